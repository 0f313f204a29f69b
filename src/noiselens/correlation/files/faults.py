"""Check a survey's stations for faults, act on them, and keep the evidence in correlations.nc."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Stations
from noiselens.base.log import warn
from noiselens.base.wording import some_days, three_digits
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.method.faults.mending import Faults, heading_deg, mend
from noiselens.correlation.method.faults.neighbours import Neighbours
from noiselens.correlation.method.faults.search import Search, agreement
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.errors import UserError
from noiselens.recordings.files.names import Names

KEPT_BYTES = 300e6  # of the near pairs' days, which are read several times
DONE = {"correct": "This is corrected", "drop": "It is left out", "warn": "It is stacked as it is"}
# The compared traces (component, pair, lag) of one day, for these components and these pairs' two stations.
Reader = Callable[[int, Sequence[str], tuple[np.ndarray, np.ndarray]], np.ndarray]


@dataclass(frozen=True, eq=False)
class Checked:
    """Each day's faults by its date, the action on them, and what correlations.nc keeps of them."""

    action: str = "none"
    by_day: dict[str, Faults] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    variables: dict[str, Variable] = field(default_factory=dict)

    def act(
        self,
        date: str,
        traces: np.ndarray,
        components: Sequence[str],
        ends: tuple[np.ndarray, np.ndarray],
        step_s: float,
    ) -> np.ndarray:
        """Mend or empty a day's traces (..., component, pair, lag) in place. Returns which pairs are kept."""
        kept = np.ones(len(ends[0]), bool)
        if date in self.by_day and self.action == "correct":
            mend(traces, components, ends, self.by_day[date], step_s)
        elif date in self.by_day and self.action == "drop":
            bad = self.by_day[date].wrong | self.by_day[date].silent
            kept = ~(bad[ends[0]] | bad[ends[1]])
            traces[..., ~kept, :] = 0
        return kept


def check_stations(
    stations: Stations,
    components: tuple[str, ...],
    lag_s: np.ndarray,
    dates: Sequence[str],
    read: Reader,
    settings: FaultSettings,
) -> Checked:
    """`dates` name the days; a stack that has none has one empty name."""
    near, sound = Neighbours(stations, components), _listed(stations, settings.sound)
    if settings.action == "none" or not near.groups or len(lag_s) < 3:
        return Checked()
    day_bytes = 4 * len(near.compared) * len(near.ends[0]) * len(lag_s)
    kept = lru_cache(max(1, int(KEPT_BYTES / (day_bytes or 1))))(
        lambda day: read(day, near.compared, near.ends)
    )
    search = Search(near, kept, len(dates), float(lag_s[1] - lag_s[0]), sound)
    found, could_tell = search.run() if len(near.viewer) else ([], False)
    faulty = np.flatnonzero(
        np.reshape([own.wrong | own.silent for own in found], (-1, len(stations))).any(axis=0)
    )
    summary = variable("", could_tell, "1", "the stations agree enough for a lasting fault to show")
    if not len(faulty):
        return Checked(variables={"faults_checked": summary})
    notes = [_note(stations.names[n], n, dict(zip(dates, found)), settings.action) for n in faulty.tolist()]
    warn(notes)
    variables = _evidence(search, found, faulty, dates, notes) | {"faults_checked": summary}
    return Checked(settings.action, dict(zip(dates, found)), notes, variables)


def check_stack(file: netCDF4.Dataset, layout: Layout, settings: FaultSettings) -> list[str]:
    """Check a correlations.nc that is being written, and act in place. Returns the notes."""
    count, step_s = len(layout.stations), float(layout.lag_s[1] - layout.lag_s[0])
    place = np.full((count, count), -1)
    place[layout.source, layout.receiver] = np.arange(len(layout.source))

    def read(_: int, names: Sequence[str], ends: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        rows = [
            read_rows(file["correlation"], (layout.components.index(name),), place[ends]) for name in names
        ]
        return np.array(rows)

    checked = check_stations(layout.stations, layout.components, layout.lag_s, [""], read, settings)
    copies = 6 * len(layout.components)
    for run in layout.chunks(copies) if checked.action in ("correct", "drop") else ():
        for name in ("correlation", "half_stack")[: 1 + layout.has_halves]:
            traces = np.array(file[name][..., run, :])
            kept = checked.act(
                "", traces, layout.components, (layout.source[run], layout.receiver[run]), step_s
            )
            file[name][..., run, :] = traces
        if layout.has_halves:
            file["windows"][..., run] = file["windows"][..., run] * kept
    netcdf.add_variables(file, checked.variables)
    return checked.notes


def read_rows(stored: netCDF4.Variable, before: tuple[int | slice, ...], rows: np.ndarray) -> np.ndarray:
    """Scattered pairs of a variable, on the axis that follows `before`. Row -1 is missing, and zero."""
    axis = sum(isinstance(index, slice) for index in before)
    wanted = np.unique(rows[rows >= 0])
    if not len(wanted):
        shape = list(np.broadcast_to(0, stored.shape)[before].shape)
        return np.zeros([*shape[:axis], len(rows), *shape[axis + 1 :]], stored.dtype)
    if wanted[-1] - wanted[0] < 10 * len(wanted):  # one read of them all is quicker than one each
        values = stored[(*before, slice(wanted[0], wanted[-1] + 1))]
        wanted = np.arange(wanted[0], wanted[-1] + 1)
    else:
        values = stored[(*before, wanted)]
    if np.array_equal(wanted, rows):
        return np.asarray(values)
    values = np.asarray(values).take(np.searchsorted(wanted, rows), axis)
    np.moveaxis(values, axis, 0)[rows < 0] = 0
    return values


def _listed(stations: Stations, names: Sequence[str]) -> np.ndarray:
    known = Names(stations.names)
    for name in names:
        if not known.find(name):
            raise UserError(f"station_faults.sound: {name} is not one of the stations with data")
    return np.isin(stations.names, [known.find(name) or "" for name in names])


def _kinds(faults: Faults, station: int) -> list[tuple[str, float]]:
    """Each fault of a station in words, with a place for its size."""
    late_s, turn, kinds = faults.late_s[station], faults.turn[station], []
    if late_s:
        kinds.append(
            (f"its clock is wrong, so that signals come {{}} s {'late' if late_s > 0 else 'early'}", late_s)
        )
    if turn[2, 2] < 0:
        kinds.append(("the polarity of its vertical is reversed", 0))
    heading = float(heading_deg(turn))
    if np.linalg.det(turn[:2, :2]) < 0:
        plain = {0: "its east channel is reversed", 180: "its north channel is reversed"}
        plain[90] = "its horizontal channels are swapped"
        text = plain.get(round(heading) % 360, "a horizontal channel is reversed, and its heading is off too")
        kinds.append((text, 0))
    elif abs(heading) == 180:
        kinds.append(("its heading is off by 180 degrees, or both horizontals are reversed", 0))
    elif heading:
        side = "clockwise" if heading > 0 else "anticlockwise"
        kinds.append((f"its heading is off: the north channel points {{}} degrees {side} of north", heading))
    if faults.silent[station]:
        kinds.append(
            ("it shares no signal with its neighbours, as if it were off the ground or far off in time", 0)
        )
    return kinds


def _note(name: str, station: int, by_day: dict[str, Faults], action: str) -> str:
    sizes: dict[str, dict[str, float]] = defaultdict(dict)
    for date, faults in by_day.items():
        for text, size in _kinds(faults, station):
            sizes[text][date] = abs(size)
    parts = []
    for text, own in sizes.items():
        ends = dict.fromkeys(three_digits(float(f"{end(own.values()):.2g}")) for end in (min, max))
        parts.append(text.format(" to ".join(ends)) + (f" ({some_days(own)})" if any(own) else ""))
    mendable = any(faults.wrong[station] for faults in by_day.values())
    done = DONE["warn" if action == "correct" and not mendable else action]
    return f"{name}: {'; '.join(parts)}. {done}; see the key station_faults"


def _evidence(
    search: Search, found: Sequence[Faults], faulty: np.ndarray, dates: Sequence[str], notes: Sequence[str]
) -> dict[str, Variable]:
    """Each faulty station's agreement day by day, and its clearest pair on the day that gains most."""
    near, none = search.near, Faults.none(len(search.near.stations))
    levels, gains = np.zeros((len(faulty), 3, len(dates)), "f4"), np.full(len(faulty), -np.inf)
    traces = np.zeros((len(faulty), 3, search.read(0).shape[-1]), "f4")
    partners, shown = [""] * len(faulty), [""] * len(faulty)
    for day, faults in enumerate(found):
        recorded, mended = search.views(day, none), search.views(day, faults)
        views = np.array([recorded, mended, near.expected(mended)])
        before, after = (agreement(near, own, views[2])[0] for own in views[:2])
        levels[:, :, day] = np.c_[before[faulty], after[faulty], np.full(len(faulty), np.median(after))]
        gain = np.where(faults.silent, 1 - after, after - before)[faulty]
        for row in np.flatnonzero((gain > gains) & (faults.wrong | faults.silent)[faulty]):
            own = np.flatnonzero(near.viewer == faulty[row])
            clearness = ((views[2] - recorded)[:, own] * views[2][:, own]).sum(axis=2)
            component, view = np.unravel_index(clearness.argmax(), clearness.shape)
            gains[row], traces[row] = gain[row], views[:, component, own[view]]
            partners[row] = near.stations.names[near.partner[own[view]]]
            shown[row] = f"{near.compared[component]} {dates[day]}".strip()
    late_s, turns = (np.array([getattr(own, name)[faulty] for own in found]) for name in ("late_s", "turn"))
    names = [near.stations.names[station] for station in faulty]
    return {
        "fault_station": variable("fault", np.array(names), "1", "a station with a fault"),
        "fault_note": variable("fault", np.array(notes), "1", "what is wrong, and what was done"),
        "fault_date": variable("fault_day", np.array(dates), "1", "UTC day"),
        "fault_late": variable("fault fault_day", late_s.T, "s", "signals' recorded less true time"),
        "fault_turn": variable(
            "fault fault_day true_axis recorded_axis",
            turns.swapaxes(0, 1),
            "1",
            "from recorded to true E, N, Z",
        ),
        "fault_agreement": variable(
            "fault fault_view fault_day",
            levels,
            "1",
            "with like pairs: recorded, corrected, a typical station",
        ),
        "fault_trace": variable(
            "fault fault_view lag", traces, "1", "one pair: recorded, corrected, expected"
        ),
        "fault_partner": variable("fault", np.array(partners), "1", "the source of that pair"),
        "fault_shown": variable("fault", np.array(shown), "1", "its component and day"),
    }
