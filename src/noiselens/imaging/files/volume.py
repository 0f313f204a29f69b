"""image.nc: all depths in one volume, with what they share."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.imaging.files.anatomy import DETAIL
from noiselens.imaging.files.spectra import Header
from noiselens.medium.files.delays import statics_of

LEFT_IN_DEPTH_FILES = ("transmission_phase", "wave_delay", "wave_x", "wave_y", "frequency")
MOST_PAIRS = 8000
OF_SPECTRA = ("slowness_", "array_power", "clutter_", "station_weight")
OF_STATICS = ("ground_", "echo_delay")


def _starting_with(file: Any, starts: tuple[str, ...]) -> dict[str, Variable]:
    return netcdf.read_variables(file, [name for name in file.variables if not name.startswith(starts)])


def volume_contents(header: Header, planes: Sequence[Contents]) -> Contents:
    """The settings recorded are the deepest plane's, whose layers include all the others'."""
    planes = sorted(planes, key=lambda plane: float(plane.variables["depth"].values))
    variables = {}
    for name, (dims, values, attrs) in planes[0].variables.items():
        if name in header.variables or name == "statics" or dims == (name,):
            variables[name] = Variable(dims, values, attrs)
        elif not name.startswith(DETAIL) and all(name in own.variables for own in planes):  # older have fewer
            stacked = np.array([plane.variables[name].values for plane in planes])
            at = dims.index("y") if "y" in dims else len(dims)  # CF puts other axes before the spatial ones
            variables[name] = Variable((*dims[:at], "depth", *dims[at:]), np.moveaxis(stacked, 0, at), attrs)
    variables |= _details(planes)
    deepest = planes[-1].attrs
    settings = json.loads(deepest["settings"]) | {"depth_m": variables["depth"].values.tolist()}
    own: dict[str, Any] = {"false_alarm_rate": deepest["false_alarm_rate"], "settings": json.dumps(settings)}
    notes = [note for plane in planes for note in json.loads(plane.attrs["notes"])]
    labels = [name for name in header.variables if name.startswith(("station_", "line_"))]
    return Contents(
        "Reflectivity image", variables, header.attributes | own | {"scale": None}, notes, {}, labels
    )


def _details(planes: Sequence[Contents]) -> dict[str, Variable]:
    """Those of the corrected depth that gained most on held-out data."""
    having = [plane.variables for plane in planes if f"{DETAIL}matrix" in plane.variables]
    if not having:
        return {}
    best = max(having, key=lambda variables: float(variables["gain_heldout_db"].values))
    depth = variable("", best["depth"].values, "m", "the depth that the details are of")
    return {name: item for name, item in best.items() if name.startswith(DETAIL)} | {f"{DETAIL}depth": depth}


def spectra_setting(settings: str, chosen: str, key: str) -> Any:
    """A key of the spectra behind an image, from two of its attributes. None if they do not say."""
    given = json.loads(settings).get("spectra", {}).get("settings", {}).get(key)
    return json.loads(chosen).get(f"image.{key}", given)


def read_plane(corrected: Path) -> Contents:
    with netcdf.reading(corrected) as file:
        return Contents("", netcdf.read_variables(file, LEFT_IN_DEPTH_FILES), file.__dict__)


def _imaged_pairs(spectra: Any) -> Variable:
    pairs = np.array(np.nonzero(np.triu(spectra[0, spectra.shape[1] // 2].any(axis=-1))), "i4")
    return variable(
        "end imaged_pair", sample_of(pairs), "1", "stations of the pairs with data, or of a sample"
    )


def sample_of(pairs: np.ndarray) -> np.ndarray:
    """Enough of (2, pair) to model the focus: their own side lobes lie near -39 dB."""
    return pairs[:, np.sort(np.random.default_rng(0).permutation(pairs.shape[1])[:MOST_PAIRS])]


def with_shared(volume: Contents, header: Header, spectra: Path, statics: Path | None) -> Contents:
    """Add the weights, the pairs and the delays, which no depth's file holds."""
    with netcdf.reading(spectra) as file:
        volume.variables.update(_starting_with(file, OF_SPECTRA), imaged_pairs=_imaged_pairs(file["spectra"]))
        settings = {"spectra": json.loads(file.settings), "depths": json.loads(volume.attrs["settings"])}
        volume.attrs.update(component=getattr(file, "component", None), settings=json.dumps(settings))
    if statics:
        with netcdf.reading(statics) as file:
            delay = variable("station", statics_of(file, header.stations).delay_s, "s", "one-way delay")
            volume.variables.update(_starting_with(file, OF_STATICS), statics=delay)
            volume.attrs["statics_summary"] = getattr(file, "summary", None)
    return volume.after(*netcdf.read_remarks(spectra, *filter(None, [statics])))
