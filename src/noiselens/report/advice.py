"""What to try next with an image, from the run's own numbers. What spoils it most comes first."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Results, length_text
from noiselens.base.files.axes import read_grid
from noiselens.base.wording import counted, significant, three_digits
from noiselens.correlation.figures.quality import CONVERGED, FASTEST_SURFACE_WAVE_M_S
from noiselens.correlation.files.correlations import read_binned
from noiselens.imaging.figures.image import pulse_m, standing_db
from noiselens.report.verdict import MUTE_MARGIN, is_unmuted, mute_of, stands_out

UNRELATED = 0.05  # stacks that agree less would need twenty times the data to converge


def for_image(image: xr.Dataset, results: Results) -> Iterator[str]:
    layout, gather = results.read(results.paths("correlations")[0], read_binned)
    strongest_m_s = gather.apparent_speed_m_s(layout.lag_s)
    if is_unmuted(image, strongest_m_s):
        slower = _round(MUTE_MARGIN * (strongest_m_s or 0))
        yield f"Mute the strongest wave with `image.mute_velocity_m_s: {slower}`, and check `velocity`."
    yield from _sampling(image)
    if stands_out(image, standing_db(image)).any():
        yield from _edges(image, results)
        yield from _checks(image, results)
        return
    if stands_out(image, image.snr_db).any():
        yield from _against_clutter(image)
    else:
        yield _more_data(image, gather.agreement)
    if (strongest_m_s or 0) > FASTEST_SURFACE_WAVE_M_S:
        yield (
            f"The strongest wave ({_round(strongest_m_s or 0)} m/s) reaches all stations almost at once. Try "
            "another `band_hz`, where waves cross the array."
        )
    if not results.paths("zero_offset") and layout.roles is None:
        yield "Add `zero_offset: {}` to look for a flat reflector under each station by itself."


def _round(value: float) -> str:
    return three_digits(significant(value, 2))


def _sampling(image: xr.Dataset) -> Iterator[str]:
    last_s, needed_s = image.attrs.get("max_lag_s", np.inf), float(image.two_way_time.max())
    if needed_s > last_s:
        yield (
            f"The deepest echoes take {_round(needed_s)} s or more, and the traces end at {last_s:g} s. Set "
            f"`max_lag_s: {_round(1.3 * needed_s)}`."
        )
    thick_m, steps_m = pulse_m(image), np.diff(image.depth.values)
    if not len(steps_m):
        yield (
            "One depth cannot place an echo. Give `image.depths_m` a range with `step: "
            f"{_round(thick_m[0] / 3)}`."
        )
    elif (steps_m > thick_m[1:]).any():
        yield (
            f"An echo is about {length_text(significant(thick_m.min(), 2))} thick, and can hide between "
            f"depths that are {length_text(steps_m.max())} apart. Give `image.depths_m` a "
            f"`step: {_round(thick_m.min() / 3)}`."
        )
    step_m = max(np.diff(axis).max(initial=0) for axis in read_grid(image).lengths_m)
    if step_m > (cell_m := float(image.diffraction_limit_m.median())):
        yield (
            f"The array resolves {length_text(significant(cell_m, 2))}, and the image's points are "
            f"{length_text(step_m)} apart. Give `image.x_m` and `image.y_m` a `step: {_round(cell_m / 2)}`."
        )


def _edges(image: xr.Dataset, results: Results) -> Iterator[str]:
    for horizons in map(results.read, results.paths("horizons")):
        if at_edge := [own for own in json.loads(horizons.left_out) if "edge" in own["why"]]:
            depth = length_text(np.clip(at_edge[0]["place_m"][2], *image.depth.values[[0, -1]]))
            yield (
                f"The image's edge cuts off {counted(len(at_edge), 'bright spot')}, "
                f"{'one ' * (len(at_edge) > 1)}at {depth} depth. Widen `image.depths_m`, or `image.x_m` and "
                "`image.y_m`."
            )


def _checks(image: xr.Dataset, results: Results) -> Iterator[str]:
    low, high = image.attrs["band_hz"]
    middle = _round((low + high) / 2) if high > 1.5 * low else three_digits((low + high) / 2)
    yield (
        f"Before you publish, run with `image.band_hz: [{three_digits(low)}, {middle}]` and then "
        f"`[{middle}, {three_digits(high)}]`. A real echo stays in place."
    )
    if not results.paths("velocity_scan"):
        yield "Add `velocity_scan: {}` to see at which velocity the echoes focus best."
    yield "Draw a figure for a paper with `noiselens draw image.nc figure.pdf`."


def _against_clutter(image: xr.Dataset) -> Iterator[str]:
    if "intensity_weighted" not in image and image.attrs["split"] != "shots":
        yield "Set `image.statics: auto`, which weighs down surface waves and removes station delays."
    if mute_m_s := mute_of(image):
        yield f"Mute more of the surface waves with `image.mute_velocity_m_s: {_round(0.7 * mute_m_s)}`."
    yield "Echoes blur under wrong velocities. Add `velocity_scan: {}` to look for a better one."


def _more_data(image: xr.Dataset, agreement: float | None) -> str:
    if image.attrs["split"] == "shots":
        return "Check the shots' positions and times in the report's records, and then `velocity`."
    if agreement is not None and agreement < UNRELATED:
        return (
            f"Next to nothing repeats: two independent parts of the data correlate at {agreement:z.2f}. "
            "Check the stations' clocks, try another `band_hz`, or stack far more recordings."
        )
    if agreement is not None and agreement < CONVERGED:
        return (
            f"Stack more recordings: two independent parts of these correlate at only {agreement:z.2f}. Each "
            "doubling gains 3 dB."
        )
    return "Stack more recordings if you have them: each doubling lowers the noise by 3 dB."
