"""A survey's days together: their faults, and their traces as they go into the stack."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.wording import some_days
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.daily import Daily, read_pairs
from noiselens.correlation.files.faults import Checked, check_stations
from noiselens.correlation.method.rotation import recorded_components, rotate
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError


def all_pairs(stations: Stations, settings: NoiseSettings) -> Layout:
    source, receiver = np.triu_indices(len(stations))
    return Layout(
        stations, settings.components, source, receiver, settings.frame.lag_s, True, settings.band_hz
    )


def pair_chunks(layout: Layout, settings: NoiseSettings, substacks: int) -> list[slice]:
    """Runs of pairs, of which so many substacks are worked on at once."""
    copies = substacks / 2 if settings.stack == "robust" else 2 * substacks * settings.summed
    return layout.chunks(int(copies) * len(recorded_components(settings.components)))


def check_days(dailies: list[Daily], layout: Layout, settings: FaultSettings) -> Checked:
    """Look for faulty stations in each day's stack of the near pairs."""

    def read(day: int, components: Sequence[str], ends: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        if not dailies[day].folded.get("searched", True):
            raise UserError(
                f"{dailies[day].path}: kept no pairs for station_faults. Remove it, and run again"
            )
        own = (read_pairs(dailies[day], layout.stations.names, *ends, [name]) for name in components)
        return np.concatenate([np.einsum("scpl,scp->cpl", traces, n.astype("f4")) for traces, n in own])

    dates, recorded = [daily.date for daily in dailies], recorded_components(layout.components)
    return check_stations(layout.stations, recorded, layout.lag_s, dates, read, settings)


def read_substacks(
    daily: Daily, layout: Layout, chunk: slice, checked: Checked
) -> tuple[np.ndarray, np.ndarray]:
    traces, windows = read_pairs(daily, layout.stations.names, layout.source[chunk], layout.receiver[chunk])
    return treated(traces, windows, daily.date, layout, chunk, checked)


def treated(
    traces: np.ndarray, windows: np.ndarray, date: str, layout: Layout, chunk: slice, checked: Checked
) -> tuple[np.ndarray, np.ndarray]:
    """From the recorded components to the layout's, with that date's faults acted on."""
    ends, wanted = (layout.source[chunk], layout.receiver[chunk]), layout.components
    recorded, step_s = recorded_components(wanted), float(layout.lag_s[1] - layout.lag_s[0])
    windows = windows * checked.act(date, traces, recorded, ends, step_s)
    if recorded == wanted:
        return traces, windows
    counted = [recorded.index(recorded_components([name])[0]) for name in wanted]
    return rotate(traces, recorded, wanted, pair_azimuth_rad(layout.stations, *ends)), windows[:, counted]


def fault_notes(dailies: list[Daily], live: set[str]) -> list[str]:
    """What was wrong with each station's recordings, and on which days. The dead stations come first."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    dates: dict[str, list[str]] = defaultdict(list)
    for daily in dailies:
        for name in daily.names:
            counts[name].update(daily.faults[name])
            dates[name] += [daily.date] * bool(daily.faults[name])
    notes = []
    for name, faults in sorted(counts.items(), key=lambda item: (item[0] in live, item[0])):
        found = "; ".join(f"{what}: {count}" for what, count in faults.items())
        if name not in live:
            notes.append(f"{name}: is dead, with no usable window, and is left out ({found or 'no data'})")
        elif faults:
            notes.append(f"{name}: {found} ({some_days(dates[name])})")
    return notes + list(dict.fromkeys(note for daily in dailies for note in daily.notes))
