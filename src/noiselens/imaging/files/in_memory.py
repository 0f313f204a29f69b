"""The Python API's `spectra`: one dataset for what the workflow keeps in spectra/ and statics/."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.files.datasets import as_file, read_dataset, to_dataset
from noiselens.base.keys.declare import part_of, to_plain
from noiselens.base.layers import layers_above
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.responses import Responses
from noiselens.errors import UserError
from noiselens.imaging.files.preparing import spectra_contents
from noiselens.imaging.files.spectra import Header, header_of
from noiselens.imaging.files.statics import from_echoes, from_guides, from_table
from noiselens.imaging.files.volume import OF_SPECTRA, OF_STATICS
from noiselens.imaging.settings.image import Guides, ImageSettings, SpectraSettings
from noiselens.medium.files.delays import statics_of
from noiselens.medium.files.surface_delays import surface_statics
from noiselens.medium.method.delay_map import Statics
from noiselens.medium.method.propagator import Medium
from noiselens.medium.settings import VelocitySettings

WEIGHTED = "weighted_spectra"


def prepare(stacks: Any, image: ImageSettings, velocity: VelocitySettings) -> xr.Dataset:
    """Run the workflow's steps from correlations.nc up to the depths."""
    settings, layout, top = part_of(image, SpectraSettings), read_layout(stacks), velocity.layers[0]
    made = to_plain({"settings": settings, "layers": [top], "datum_m": velocity.datum_m})

    def spectra_of(weighted: bool) -> xr.Dataset:
        arguments = stacks, layout, settings, top.velocity_m_s, velocity.datum_m, weighted
        return to_dataset(spectra_contents("correlations", *arguments), made)

    plain, weighted = spectra_of(False), None
    header = header_of(as_file(plain))
    if image.statics == "none":
        return plain
    if isinstance(image.statics, Path):
        found = from_table(image.statics, header)
    elif isinstance(image.statics, Guides):
        media = {
            z: Medium(layers_above(velocity.layers, z), header.datum_m) for z in image.statics.guide_depths_m
        }
        found = from_guides(header, responses(plain), media, image.propagator)
    else:
        weighted = spectra_of(True)
        found = surface_statics(
            stacks, None, top.velocity_m_s, image.component, image.band_hz, image.statics != "auto"
        )
        if image.statics == "auto":
            ground, summary = (
                statics_of(as_file(to_dataset(found, {})), header.stations).ground,
                found.attrs["summary"],
            )
            found = from_echoes(header, responses(weighted), top.velocity_m_s, ground, summary)._replace(
                notes=found.notes
            )
    return _joined(plain, weighted, to_dataset(found, {}))


def _joined(plain: xr.Dataset, weighted: xr.Dataset | None, delays: xr.Dataset) -> xr.Dataset:
    def named(dataset: xr.Dataset, starts: tuple[str, ...]) -> dict[Any, xr.Variable]:
        return {name: item for name, item in dataset.variables.items() if str(name).startswith(starts)}

    parts = [part for part in (plain, weighted, delays) if part is not None]
    joined = plain.assign(named(delays, ("delay", *OF_STATICS))).assign_attrs(
        statics_summary=delays.attrs.get("summary", ""),
        notes=json.dumps(list(dict.fromkeys(note for part in parts for note in json.loads(part.notes)))),
        chosen=json.dumps({key: value for part in parts for key, value in json.loads(part.chosen).items()}),
    )
    if weighted is None:
        return joined
    joined = joined.assign(named(weighted, OF_SPECTRA) | {WEIGHTED: weighted.spectra.variable})
    return joined.assign_attrs(weighted_scale=weighted.scale)


def without_statics(spectra: xr.Dataset) -> xr.Dataset:
    return spectra.drop_vars([WEIGHTED, "delay"], errors="ignore")


def as_redatumed(spectra: xr.Dataset, focused: xr.Dataset) -> xr.Dataset:
    """`spectra` as `focused` was made from them. A run's weights and statics are read from its folder."""
    inputs = json.loads(focused.attrs.get("inputs", "{}"))
    if "medium" in inputs:
        raise UserError("focused: was made with a derived velocity model. Correct it in the workflow")
    if "statics" in inputs and "delay" not in spectra:
        folder = Path(focused.encoding.get("source", "focused/")).parent.parent
        paths = [folder / inputs[name] for name in ("plain", "spectra", "statics")]
        if missing := [path for path in paths if not path.exists()]:
            raise UserError(
                f"focused: was made with {missing[0]}, which is not there. Load it from its run's folder"
            )
        plain, final, delays = map(read_dataset, paths)
        if spectra.attrs["scale"] in (plain.scale, final.scale):
            spectra = _joined(plain, final if paths[1] != paths[0] else None, delays)
            spectra.attrs["statics_by_default"] = int(paths[2].stem == "auto")
    if focused.attrs["scale"] != final_header(spectra).scale:
        raise UserError("spectra: are not those from which `focused` was made")
    return spectra


def final_header(spectra: xr.Dataset) -> Header:
    """The header of the spectra that are imaged: the weighted ones, where there are any."""
    header = header_of(as_file(spectra))
    return replace(header, scale=float(spectra.weighted_scale)) if WEIGHTED in spectra else header


def statics(spectra: xr.Dataset) -> Statics | None:
    return statics_of(as_file(spectra), final_header(spectra).stations) if "delay" in spectra else None


def responses(spectra: xr.Dataset, weighted: bool = False, delays: Statics | None = None) -> Responses:
    """The response matrices in a dataset, as a copy that may be changed."""
    header = final_header(spectra) if weighted else header_of(as_file(spectra))
    values = np.array(spectra[WEIGHTED if weighted else "spectra"])
    found = Responses(header.stations, header.band, header.frequency_hz, values, header.scale)
    if delays:
        found.remove_delays(delays.delay_s)
    return found
