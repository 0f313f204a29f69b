"""From the days' stacks to correlations.nc."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from noiselens.base.log import progress
from noiselens.base.wording import some_days
from noiselens.correlation.files.correlations import Layout, creating_correlations, empty_pairs
from noiselens.correlation.files.daily import Daily, read_daily, read_pairs
from noiselens.correlation.method.rotation import recorded_components, rotate
from noiselens.correlation.method.stacking import STACKS
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.recordings.files.stations import Positions, read_positions


def run(days: list[Path], sites: Path, correlations: Path, settings: NoiseSettings) -> None:
    """`sites` is the plan's record of the positions, or a station file."""
    positions = (
        Positions(**json.loads(sites.read_bytes())) if sites.suffix == ".json" else read_positions(sites)
    )
    dailies = [read_daily(path) for path in days]
    live = {name for daily in dailies for name in daily.live}
    notes = _notes(dailies, live)
    if len(live) < 2:
        raise UserError(f"noise: fewer than two stations have a usable window. {'; '.join(notes[:6])}")
    stations, frame = positions.stations(live), settings.frame
    source, receiver = np.triu_indices(len(stations))
    layout = Layout(stations, settings.components, source, receiver, frame.lag_s, True, settings.band_hz)
    dailies = [daily for daily in dailies if daily.live]
    held = 2 if settings.stack == "linear" else sum(daily.parts for daily in dailies)
    chunks = layout.chunks(max(held // 2, 1) * len(recorded_components(settings.components)))
    chosen = {"noise.window_s": settings.window, "noise.rate_hz": settings.rate}
    chosen |= {"noise.whiten_smoothing_hz": settings.smoothing} if settings.whiten else {}
    totals = np.zeros((2, len(settings.components), len(source)), "i4")
    with creating_correlations(correlations, layout, notes, chosen) as file:
        for chunk in progress(chunks, len(chunks), "tiles of pairs stacked"):
            whole, halves, totals[..., chunk] = _stack(_substacks(dailies, layout, chunk), settings.stack)
            file["correlation"][:, chunk], file["half_stack"][:, :, chunk] = whole, halves
        file["windows"][:] = totals
        notes += empty_pairs(layout, totals, "noise", "window")


def _substacks(dailies: list[Daily], layout: Layout, chunk: slice) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    source, receiver, wanted = layout.source[chunk], layout.receiver[chunk], layout.components
    recorded, azimuth = recorded_components(wanted), pair_azimuth_rad(layout.stations, source, receiver)
    for daily in progress(dailies, len(dailies), "days stacked"):
        traces, windows = read_pairs(daily, layout.stations.names, source, receiver)
        if recorded != wanted:
            traces = rotate(traces, recorded, wanted, azimuth)
            windows = windows[:, [recorded.index(recorded_components([name])[0]) for name in wanted]]
        yield traces, windows


def _stack(
    days: Iterator[tuple[np.ndarray, np.ndarray]], method: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The whole stack, the halves, and the halves' windows."""
    if method == "linear":
        first, windows = next(days)
        sums = np.multiply(first, windows[..., None], dtype=float)
        for traces, counts in days:
            sums += traces * counts[..., None].astype("f4")
            windows = windows + counts
        traces = (sums / windows.clip(1)[..., None]).astype("f4")
        return STACKS[method](traces, windows), traces, windows
    traces, windows = (np.concatenate(values) for values in zip(*days))
    halves = np.array([STACKS[method](traces[n::2], windows[n::2]) for n in (0, 1)])
    return STACKS[method](traces, windows), halves, np.array([windows[n::2].sum(axis=0) for n in (0, 1)])


def _notes(dailies: list[Daily], live: set[str]) -> list[str]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    dates: dict[str, list[str]] = defaultdict(list)
    for daily in dailies:
        for name in daily.names:
            counts[name].update(daily.faults[name])
            dates[name] += [daily.path.stem] * bool(daily.faults[name])
    notes = []
    for name, faults in sorted(counts.items(), key=lambda item: (item[0] in live, item[0])):
        found = "; ".join(f"{what}: {count}" for what, count in faults.items())
        if name not in live:
            notes.append(f"{name}: is dead, with no usable window, and is left out ({found or 'no data'})")
        elif faults:
            notes.append(f"{name}: {found} ({some_days(dates[name])})")
    return notes + list(dict.fromkeys(note for daily in dailies for note in daily.notes))
