"""The imaging as functions of xarray datasets. docs/api.md has examples.

Each runs the same code as the workflow's step, and returns what that step's file holds. Keyword options
are the keys of the config's `image` section. Bad input raises `UserError`, a `ValueError`.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens.base.files import netcdf
from noiselens.base.files.datasets import as_file, read_dataset, to_contents, to_dataset
from noiselens.base.keys.declare import part_of, to_plain
from noiselens.base.keys.read import read_keys
from noiselens.base.layers import layers_above
from noiselens.base.log import log, warn
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.files.daily import day_traces
from noiselens.errors import UserError
from noiselens.imaging.files import in_memory
from noiselens.imaging.files.corrected import corrected_contents
from noiselens.imaging.files.focused import focused_contents
from noiselens.imaging.files.spectra import header_of
from noiselens.imaging.files.volume import LEFT_IN_DEPTH_FILES, volume_contents
from noiselens.imaging.method.focusing import focus_depth
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.trust import correct_and_judge
from noiselens.imaging.settings.image import CorrectionSettings, ImageSettings, SpectraSettings
from noiselens.imaging.settings.limits import check_lengths
from noiselens.medium.method.propagator import Medium
from noiselens.medium.settings import VelocitySettings
from noiselens.report.overlays import add_findings
from noiselens.report.printing import views
from noiselens.report.printing.fence import fence
from noiselens.report.printing.field import Style, field_of

LayerPairs = Sequence[tuple[float, float] | Mapping[str, float]]


def load(path: str | Path) -> xr.Dataset:
    """Any NetCDF file of a run, in memory. A day's file also gets its traces, as `correlation`."""
    dataset = read_dataset(Path(path))
    if "terms" in dataset and "sequences" in dataset.attrs and "correlation" not in dataset:
        dataset["correlation"] = tuple(day_traces(as_file(dataset)))
    return dataset


def save(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a result as the workflow would, so that `noiselens draw` and `export` can read it."""
    netcdf.write(Path(path), *to_contents(dataset))


def prepare_spectra(
    correlations: xr.Dataset, layers: LayerPairs, datum_m: float | None = None, **options: Any
) -> xr.Dataset:
    """All that the depths share: `spectra(part, frequency, source, receiver)`, and each station's `delay`.

    `layers` holds (top_m, velocity_m_s). The options are `statics`, `component`, `x_m`, `y_m`, `band_hz`,
    `mute_velocity_m_s`, `gain_window_s`, `taper_band` and `near_diagonal_mask`.
    """
    _refuse_unknown(SpectraSettings, options, "statics")
    image, velocity = _image({"depths_m": [1], **options}), _velocity(layers, datum_m)
    stacks = as_file(_checked(correlations))
    if band_hz := image.band_hz or read_layout(stacks).band_hz:
        check_lengths(image.x_m, image.y_m, velocity.layers, band_hz[1])
    spectra = in_memory.prepare(stacks, image, velocity)
    return spectra.assign_attrs(statics_by_default=int(options.get("statics") is None))


def redatum(
    spectra: xr.Dataset, layers: LayerPairs, depth_m: float, propagator: str = "phase_shift"
) -> xr.Dataset:
    """One depth's `focused_matrix(part, output, input)`, and its `intensity_raw(y, x)` before the statics."""
    _require(spectra, "spectra", ["spectra"])
    image = _image({"depths_m": [depth_m], "propagator": propagator})
    header, depth_m = in_memory.final_header(spectra), image.depths_m[0]
    medium = Medium(layers_above(_velocity(layers).layers, depth_m), header.datum_m)
    try:
        check_lengths(image.x_m, image.y_m, _velocity(layers).layers, header.band.high_hz, [depth_m])
    except UserError as error:  # one of many depths may rightly be that shallow
        log.warning(error)
    weighted = partial(in_memory.responses, spectra, weighted=True) if in_memory.WEIGHTED in spectra else None
    plain, statics = partial(in_memory.responses, spectra), in_memory.statics(spectra)
    focuser = header.focuser(medium, depth_m, image.propagator)
    depth = focus_depth(focuser, header.max_lag_s, plain, weighted, statics)
    warn(depth.notes)
    found = focused_contents(header, depth_m, depth, statics)
    settings = {"depth_m": depth_m, "layers": medium.layers, "propagator": image.propagator}
    return to_dataset(found, to_plain(settings))


def correct(focused: xr.Dataset, spectra: xr.Dataset, **options: Any) -> xr.Dataset:
    """One depth's `intensity`, `trusted` and `coherent` on (y, x), its gains, and each `station_delay`.

    `spectra` are those that were redatumed. The options are `correction`, `local_window_m` and
    `false_alarm_rate`.
    """
    _require(focused, "focused", ["focused_matrix"])
    _require(spectra, "spectra", ["spectra"])
    settings, made = _options(CorrectionSettings, options), json.loads(focused.attrs["settings"])
    spectra, layers = in_memory.as_redatumed(spectra, focused), _velocity(made["layers"]).layers
    if settings.correction in ("none", ()) and spectra.attrs.get("statics_by_default"):  # as in a config
        spectra = in_memory.without_statics(spectra)
        focused = redatum(spectra, made["layers"], made["depth_m"], made["propagator"])
    header, statics = header_of(as_file(focused)), in_memory.statics(spectra)
    medium = Medium(layers, header.datum_m)
    focuser = header.focuser(medium, made["depth_m"], made["propagator"]).through(statics)
    load = partial(in_memory.responses, spectra, in_memory.WEIGHTED in spectra, statics)
    plane = Plane(focuser, header.band, focused.focused_matrix.values, load)
    rest = to_contents(focused, ("focused_matrix", "floor"))
    judged = correct_and_judge(plane, focused.floor.values.ravel(), settings, "intensity_weighted" in focused)
    found = corrected_contents(header, plane, judged, rest.variables, settings.false_alarm_rate).after(
        rest.notes
    )
    return to_dataset(found, made | {"settings": to_plain(settings)})


def gather(planes: Iterable[xr.Dataset]) -> xr.Dataset:
    """Corrected depths as one volume on (depth, y, x), like image.nc."""
    planes = list(planes)
    for plane in planes:
        _require(plane, "planes", ["intensity", "frequency"])
        if not all(plane[axis].variable.equals(planes[0][axis].variable) for axis in ("x", "y", "station")):
            raise UserError("planes: do not share one grid and one array")
    if not planes or len({float(plane.depth) for plane in planes}) < len(planes):
        raise UserError("planes: give one or more, and each depth once")
    parts = [to_contents(plane, LEFT_IN_DEPTH_FILES) for plane in planes]
    return to_dataset(volume_contents(header_of(as_file(planes[0])), parts), {})


def draw_slice(volume: xr.Dataset, depth_m: float, **style: Any) -> Figure:
    """A map at the nearest depth.

    The style's keys are `variable`, `linear`, `range_db`, `normalise`, `grey`, `mask`, `smooth`, `colours`,
    `width_mm`, and `findings`, the path of a findings.csv to mark.
    """
    return views.depth_slice(_marked(volume, style), depth_m, _style(style))


def draw_profile(volume: xr.Dataset, points_m: Sequence[tuple[float, float]], **style: Any) -> Figure:
    """A vertical section through (x, y) points, with the style of `draw_slice`."""
    return views.profile(_marked(volume, style), points_m, _style(style))


def draw_overview(volume: xr.Dataset, **style: Any) -> Figure:
    """A map and a section through what stands out most, with the style of `draw_slice`."""
    return views.overview(_marked(volume, style), _style(style))


def draw_fence(volume: xr.Dataset, points_m: Sequence[tuple[float, float]] = (), **style: Any) -> Figure:
    """Sections in 3-D that cross at each (x, y) point, with the style of `draw_slice`."""
    return fence(_marked(volume, style), points_m, _style(style))


def _marked(volume: xr.Dataset, style: dict[str, Any]) -> xr.Dataset:
    if not style.get("findings"):
        return volume
    field_of(volume, style.get("variable"))
    return add_findings(volume, Path(style["findings"]))


def _image(keys: dict[str, Any]) -> ImageSettings:
    plain = {
        key: np.asarray(str(value) if isinstance(value, Path) else value).tolist()
        for key, value in keys.items()
    }
    return read_keys(ImageSettings, plain, "image")


def _refuse_unknown(kind: type, options: dict[str, Any], *more: str) -> None:
    known = [*more, *(field.name for field in fields(kind))]
    for key in options.keys() - known:
        raise UserError(f"{key}: is not an option here. Known: {', '.join(known)}")


def _options(kind: type, options: dict[str, Any]) -> Any:
    _refuse_unknown(kind, options)
    return part_of(_image({"depths_m": [1], **options}), kind)


def _style(options: dict[str, Any]) -> Style:
    _refuse_unknown(Style, options, "findings")
    return Style(**{key: value for key, value in options.items() if key != "findings"})


def _velocity(layers: LayerPairs, datum_m: float | None = None) -> VelocitySettings:
    if not isinstance(layers, Iterable):
        raise UserError(f"layers: must list (top_m, velocity_m_s), as in [(0, {layers})]")
    named = [
        item if isinstance(item, Mapping) else dict(zip(("top_m", "velocity_m_s"), np.ravel(item).tolist()))
        for item in layers
    ]
    return read_keys(VelocitySettings, {"layers": named, "datum_m": datum_m}, "velocity")


def _require(dataset: xr.Dataset, argument: str, names: Sequence[str]) -> None:
    for name in names:
        if name not in getattr(dataset, "variables", ()):
            raise UserError(f"{argument}: must be a dataset with the variable {name}")


def _checked(correlations: xr.Dataset) -> xr.Dataset:
    """The workflow's `correlations` source mends what is refused here."""
    names = ("correlation", "component", "lag", "source", "receiver", "station", "x", "y", "elevation")
    _require(correlations, "correlations", names)
    if "component" not in correlations.dims:  # as `sel(component="ZZ")` leaves it
        stacks = correlations.data_vars.keys() & {"correlation", "half_stack", "windows"}
        correlations = (
            correlations.drop_vars(stacks)
            .drop_vars("component")
            .merge(correlations[[*stacks]].expand_dims("component"), compat="override")
        )
    for name, unit in (("lag", "s"), ("x", "m"), ("y", "m"), ("elevation", "m")):
        if correlations[name].attrs.get("units", unit) != unit:
            raise UserError(f"correlations: {name} must be in {unit}")
    lag_s, ends = correlations.lag.values, np.sort([correlations.source, correlations.receiver], axis=0)
    even_s = np.linspace(-lag_s[-1], lag_s[-1], len(lag_s))
    if len(lag_s) % 2 == 0 or lag_s[-1] <= 0 or np.abs(lag_s - even_s).max() > 0.01 * (even_s[1] - even_s[0]):
        raise UserError("correlations: lag must ascend evenly, and be symmetric about a sample at zero")
    if ends.min() < 0 or ends.max() >= correlations.sizes["station"]:
        raise UserError("correlations: source and receiver must index station, from 0")
    if np.unique(ends, axis=1).size < ends.size:
        raise UserError("correlations: has a pair twice")
    if not np.isfinite(correlations.correlation).all():
        raise UserError("correlations: correlation is not finite everywhere")
    return correlations.transpose(..., "component", "pair", "lag")
