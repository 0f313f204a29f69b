"""A section in time as SEG-Y, revision 1."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noiselens.base.files.atomic import atomic
from noiselens.errors import optional

LARGEST_SHORT = 32_767  # many readers take the two-byte step and count as signed
UNITS = (("microseconds", 1e-6), ("nanoseconds", 1e-9), ("picoseconds", 1e-12))


def write_segy(
    path: Path, section: np.ndarray, step_s: float, xy_m: np.ndarray, fold: np.ndarray, text: Sequence[str]
) -> list[str]:
    """Write (time, trace), with each trace's midpoint (2, trace). Returns notes on what the format forced.

    The format holds a whole number of microseconds up to 32,767, so another step is resampled.
    """
    segyio = optional("segyio", "section")
    unit, unit_s = next((unit for unit in UNITS if step_s >= 10 * unit[1] * (1 - 1e-9)), UNITS[-1])
    exact = step_s / unit_s * (1 + 1e-9)
    step = max(1, int(exact / np.ceil(exact / LARGEST_SHORT)))
    wanted = int((len(section) - 1) * exact / step) + 1
    time = np.arange(min(wanted, LARGEST_SHORT)) * step
    notes = [f"its times are in {unit}, where the format has microseconds"] * (unit_s != 1e-6)
    notes += [f"it ends at {time[-1] * unit_s:g} s, as the format holds no more samples"] * (
        wanted > len(time)
    )
    if abs(step / exact - 1) > 1e-6:
        from scipy.interpolate import CubicSpline

        section = CubicSpline(np.arange(len(section)) * exact, section)(time)
    scale = 10 ** int(np.clip(np.log10(2e9 / max(abs(xy_m).max(), 1)), 0, 4))

    spec, field = segyio.spec(), segyio.TraceField
    spec.format, spec.samples, spec.tracecount = 5, time / 1000, section.shape[1]
    lines = [*text, f"Two-way time, every {step} {unit}", "Midpoints in metres at bytes 181 and 185"]
    with atomic(path) as scratch, segyio.create(str(scratch), spec) as file:
        plain = (line.encode("ascii", "replace").decode()[:76] for line in lines)
        file.text[0] = segyio.tools.create_text_header(dict(enumerate(plain, 1)))
        file.bin.update(hdt=step, dto=step, tsort=4, mfeet=1, rev=1, trflag=1, ntrpr=1, nart=0)
        for n, (x, y) in enumerate(np.rint(xy_m.T * scale).astype(int).tolist()):
            file.header[n] = {
                field.TRACE_SEQUENCE_LINE: n + 1,
                field.TRACE_SEQUENCE_FILE: n + 1,
                field.CDP: n + 1,
                field.TraceIdentificationCode: 1 if fold[n] else 2,
                field.NStackedTraces: min(int(fold[n]), LARGEST_SHORT),
                field.SourceGroupScalar: -scale if scale > 1 else 1,
                field.CoordinateUnits: 1,
                field.TRACE_SAMPLE_COUNT: len(time),
                field.TRACE_SAMPLE_INTERVAL: step,
                **dict.fromkeys((field.CDP_X, field.SourceX, field.GroupX), x),
                **dict.fromkeys((field.CDP_Y, field.SourceY, field.GroupY), y),
            }
            file.trace[n] = np.ascontiguousarray(section[: len(time), n], "f4")
    return [f"{path.name}: {note}" for note in notes]
