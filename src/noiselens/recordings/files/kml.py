"""Stations as the points of a KML or KMZ file."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from noiselens.base.files.text import read_text
from noiselens.base.files.workbooks import zipped_names
from noiselens.errors import UserError


def _document(path: Path) -> str | bytes:
    if names := [name for name in zipped_names(path) if name.lower().endswith(".kml")]:
        with zipfile.ZipFile(path) as archive:
            return archive.read(min(names, key=lambda name: name.count("/")))
    return re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path))


def is_kml(path: Path) -> bool:
    if names := zipped_names(path):
        return any(name.lower().endswith(".kml") for name in names)
    return bool(re.match(r"\s*(<[?!][^>]*>\s*)*<(\w+:)?kml\b", read_text(path)))


def read_points(path: Path, notes: list[str]) -> list[tuple[str, tuple[float, float, float]]]:
    """Each point's name, with its longitude, latitude and altitude."""
    try:
        placemarks = ElementTree.fromstring(_document(path)).findall(".//{*}Placemark")
    except (ElementTree.ParseError, zipfile.BadZipFile, EOFError) as error:
        raise UserError(f"{path}: cannot be read as KML: {error}") from None
    points, relative = [], 0
    for number, placemark in enumerate(placemarks, 1):
        if not (own := placemark.findall(".//{*}Point")):
            continue
        name, text = (placemark.findtext("{*}name") or "").strip(), own[0].findtext("{*}coordinates") or ""
        if not name or len(own) > 1:
            raise UserError(f"{path}: placemark {number} needs a name and a single point, to be a station")
        try:
            longitude, latitude, *rest = map(float, text.split(","))
            if not (abs(longitude) <= 360 and abs(latitude) <= 90 and len(rest) <= 1):
                raise ValueError
        except ValueError:
            raise UserError(f"{path}: {name}: {text.strip()!r} is not longitude,latitude,altitude") from None
        above_ground = (own[0].findtext("{*}altitudeMode") or "").strip().startswith("relative")
        relative += above_ground
        points.append((name, (longitude, latitude, rest[0] if rest and not above_ground else 0.0)))
    if relative:
        notes.append(
            f"{path}: {relative} altitudes count from the ground, so their elevations are taken as 0"
        )
    if len(points) < len(placemarks):
        notes.append(f"{path}: {len(placemarks) - len(points)} placemarks are not points, and are not used")
    return points
