"""Fold days into one sum as they finish, and put that sum right once the station faults are known.

A folded day's own file keeps only its near pairs, for the search for faults. The whole day waits in the
folder until a job adds all that wait to `sum.nc`. That file lists its days, each with a key to what it was
made from, and is replaced atomically. So whenever a job dies, no day is added twice, and a day that the sum
lacks is known and is correlated again.
"""

import json
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.atomic import PARTIAL
from noiselens.base.files.netcdf import variable
from noiselens.base.log import log
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.daily import Daily, creating_daily, pair_rows, read_daily, read_pairs
from noiselens.correlation.files.days import all_pairs, pair_chunks, read_substacks, treated
from noiselens.correlation.files.faults import Checked, read_rows
from noiselens.correlation.files.folding import Folding
from noiselens.correlation.files.survey import read_sites
from noiselens.correlation.method.band import packed
from noiselens.correlation.method.faults.mending import Faults
from noiselens.correlation.method.faults.neighbours import Neighbours
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.method.stacking import Sums, added, summed
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.stations import Positions

SUM = "sum.nc"


@contextmanager
def scratch_folder(within: Path) -> Iterator[Path]:
    within.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(PARTIAL, ".", within) as name:
        yield Path(name)


def fold_day(whole: Daily, path: Path, source: Path, folding: Folding) -> None:
    """Leave the near pairs of the `whole` day in `path`, and the rest in the folder."""
    positions = read_sites(folding.sites, folding.settings.band_hz)
    folding.mark(source).touch()
    _write_near_pairs(whole, path, positions, folding)
    if whole.live:
        whole.path.replace(folding.folder / path.name)
    # A folder serves as a lock on every file system. The next run clears one that a killed job has left.
    lock = folding.folder / f".adding{PARTIAL}"
    try:
        lock.mkdir()
    except FileExistsError:
        return  # the next job to finish adds this day too
    try:
        _add_waiting(folding.folder, positions, folding.settings)
    finally:
        lock.rmdir()


def _write_near_pairs(whole: Daily, path: Path, positions: Positions, folding: Folding) -> None:
    """The search adds up a day's parts, so one will do."""
    settings, layout = folding.settings, _layout(positions, whole.live, folding.settings)
    near = Neighbours(layout.stations, whole.components)
    ends = near.possible_ends if folding.searched and near.groups else np.zeros((2, 0), int)
    source, receiver = np.searchsorted(whole.names, whole.live)[ends]
    kept = replace(whole, path=path, parts=1, components=tuple(near.compared) or whole.components)
    with creating_daily(kept, settings, (source, receiver)) as file:
        for c, name in enumerate(kept.components if len(source) else ()):
            terms, windows = (
                values[:, 0] for values in read_pairs(whole, whole.names, source, receiver, [name], True)
            )
            mean = np.einsum("spt,sp->pt", terms, (windows / windows.sum(axis=0).clip(1)).astype("f4"))
            file["terms"][0, c], file["scale"][0, c] = packed(mean, settings.term_type)
            file["windows"][0, c] = windows.sum(axis=0)


def _layout(positions: Positions, names: Iterable[str], settings: NoiseSettings) -> Layout:
    """Of a sum. Its stations are placed as in the whole array, whichever of them it has so far.

    A linear sum keeps the recorded components, so that it can still be mended.
    """
    wanted = set(names)
    every = positions.stations({*positions.sites, *wanted})
    stations = every.take(np.flatnonzero([name in wanted for name in every.names]))
    is_linear = settings.stack == "linear"
    components = recorded_components(settings.components) if is_linear else settings.components
    return replace(all_pairs(stations, settings), components=components)


@dataclass(frozen=True, eq=False)
class _Sum:
    """A file of sums, which need not exist yet. `days` gives each one's key by its date."""

    path: Path
    names: list[str]
    days: dict[str, str]

    @classmethod
    def at(cls, path: Path) -> "_Sum":
        if not path.exists():
            return cls(path, [], {})
        with netcdf.reading(path) as file:
            return cls(path, file["station"][:].tolist(), json.loads(file.days))

    def read(self, layout: Layout, chunk: slice) -> Iterator[Sums]:
        if self.days:
            rows = pair_rows(self.names, layout.stations.names, layout.source[chunk], layout.receiver[chunk])
            with netcdf.reading(self.path) as file:
                sums = read_rows(file["sums"], (slice(None),) * 3, rows)
                windows = read_rows(file["windows"], (slice(None),) * 2, rows)
            yield Sums(sums, windows)

    def plus(
        self,
        layout: Layout,
        settings: NoiseSettings,
        days: list[Daily],
        more: Callable[[slice], Iterable[Sums]],
    ) -> "_Sum":
        """Replace the file by one that also has `more`, the sums of these days by runs of pairs."""
        keys, names = self.days | {day.date: day.folded["key"] for day in days}, list(layout.stations.names)
        with netcdf.creating(self.path, "The sum of the days so far") as file:
            netcdf.add_variables(file, {"station": variable("station", names, "1", "station name")})
            dims = ("quantity", "half", "component", "pair", "lag")
            sizes = settings.summed, 2, len(layout.components), len(layout.source), len(layout.lag_s)
            for dim, size in zip(dims, sizes):
                file.createDimension(dim, size)
            # Without whitening, a faulty day that is taken out again may dwarf all the others.
            sums = file.createVariable("sums", "f4" if settings.whiten else "f8", dims)
            windows = file.createVariable("windows", "i4", dims[1:4])
            sums.setncatts({"units": "1", "long_name": "sum over windows of traces, and of any phasors"})
            windows.setncatts({"units": "1", "long_name": "windows in the sum"})
            for chunk in pair_chunks(layout, settings, settings.parts):
                sums[..., chunk, :], windows[..., chunk] = added(chain(self.read(layout, chunk), more(chunk)))
            netcdf.add_attributes(file, {"days": json.dumps(keys)})
        return _Sum(self.path, names, keys)


def _waiting(folder: Path) -> list[Daily]:
    return [read_daily(path) for path in sorted(folder.glob("????-??-??.nc"))]


def _add_waiting(folder: Path, positions: Positions, settings: NoiseSettings) -> None:
    total, waiting = _Sum.at(folder / SUM), _waiting(folder)
    if any(total.days.get(day.date, day.folded["key"]) != day.folded["key"] for day in waiting):
        total = _Sum(total.path, [], {})  # it holds a day as it no longer is, which cannot be taken out
    if new := [day for day in waiting if day.date not in total.days]:
        layout = _layout(positions, set(total.names).union(*(day.live for day in new)), settings)

        def more(chunk: slice) -> Iterator[Sums]:
            return (summed(*read_substacks(day, layout, chunk, Checked()), settings.stack) for day in new)

        total.plus(layout, settings, new, more)
    for day in waiting:
        day.path.unlink()


@dataclass(frozen=True, eq=False)
class Unfolded:
    """A survey's days, ready to be stacked: the `whole` ones, and the sums of the others.

    `total` is as it was folded, and still needs `usual`, each station's most common fault. `mending` is what
    the days with other faults add to that, and all of any day that `total` lacks.
    """

    whole: list[Daily]
    total: _Sum
    usual: Checked
    mending: _Sum
    layout: Layout
    method: str

    def sums(self, chunk: slice) -> Iterator[Sums]:
        for total in self.total.read(self.layout, chunk):
            if self.method == "linear":
                means = total.values[0] / total.windows.clip(1).astype("f4")[..., None]
                total = summed(
                    *treated(means, total.windows, "", self.layout, chunk, self.usual), self.method
                )
            yield total
        yield from self.mending.read(self.layout, chunk)


def unfold(
    dailies: list[Daily],
    layout: Layout,
    positions: Positions,
    checked: Checked,
    settings: NoiseSettings,
    scratch: Path,
    again: Callable[[Daily, Path], None],
) -> Unfolded:
    """`again(day, path)` correlates a folded day once more. The result reads from the folder `scratch`."""
    folded = [day for day in dailies if day.folded]
    keys = {day.date: day.folded["key"] for day in folded}
    folder = folded[-1].path.with_name(folded[-1].folded["folder"]) if folded else scratch
    total, mending = _Sum.at(folder / SUM), _Sum(scratch / SUM, [], {})
    if not total.days.items() <= keys.items():
        total = _Sum(total.path, [], {})
    unsummed = keys.items() - total.days.items()
    waiting = [day for day in _waiting(folder) if (day.date, day.folded["key"]) in unsummed]
    usual = Checked()
    if settings.stack == "linear":
        usual = _usual([day for day in folded if day.date in total.days], layout, checked)
    elif folded:
        layout = replace(layout, stations=_layout(positions, layout.stations.names, settings).stations)

    lost = keys.keys() - total.days.keys() - {day.date for day in waiting}
    odd = [
        day
        for day in folded
        if day.date in lost or (day.date in total.days and _differs(day, layout, checked, usual))
    ]
    for number, day in enumerate(odd, 1):
        why = "is not in the sum" if day.date in lost else "has station faults to mend"
        log.info("%s %s, and is correlated again (%d of %d)", day.date, why, number, len(odd))
        again(day, path := scratch / day.path.name)
        before = replace(usual, by_day={day.date: usual.by_day[""]} if usual.by_day else {})
        changes = _changes(read_daily(path), layout, settings, checked, None if day.date in lost else before)
        mending = mending.plus(layout, settings, [day], changes)
        path.unlink()
    whole = [day for day in dailies if not day.folded] + waiting
    return Unfolded(whole, total, usual, mending, layout, settings.stack)


def _changes(
    day: Daily, layout: Layout, settings: NoiseSettings, checked: Checked, before: Checked | None
) -> Callable[[slice], Iterator[Sums]]:
    """The day as it should be stacked, less the day as it is in the sum."""

    def changes(chunk: slice) -> Iterator[Sums]:
        yield summed(*read_substacks(day, layout, chunk, checked), settings.stack)
        if before:
            values, windows = summed(*read_substacks(day, layout, chunk, before), settings.stack)
            yield Sums(-values, -windows)

    return changes


def _treatment(checked: Checked, date: str, count: int) -> np.ndarray:
    """(station, 11): all that decides what is done to a station's pairs on a day."""
    faults = checked.by_day.get(date) if checked.action in ("correct", "drop") else None
    faults, rest = faults or Faults.none(count), Faults.none(count)
    if checked.action == "drop":
        return np.c_[rest.late_s, rest.turn.reshape(-1, 9), faults.wrong | faults.silent]
    return np.c_[faults.late_s, faults.turn.reshape(-1, 9), rest.silent]


def _usual(days: Sequence[Daily], layout: Layout, checked: Checked) -> Checked:
    """Each station's treatment on most of its days, under the date ""."""
    names, usual = layout.stations.names, _treatment(Checked(), "", len(layout.stations))
    counts: list[Counter[tuple[float, ...]]] = [Counter() for _ in names]
    for day in days if checked.by_day else ():
        for name, own, row in zip(names, counts, _treatment(checked, day.date, len(names)).tolist()):
            own[tuple(row)] += bool(day.windows.get(name))
    for row, own in zip(usual, counts):
        row[:] = own.most_common(1)[0][0] if own else row
    faults = Faults(usual[:, 0], usual[:, 1:10].reshape(-1, 3, 3), usual[:, 10] > 0)
    return Checked(checked.action, {"": faults})


def _differs(day: Daily, layout: Layout, checked: Checked, usual: Checked) -> bool:
    own, common = (_treatment(*pair, len(layout.stations)) for pair in ((checked, day.date), (usual, "")))
    return bool((own != common)[np.isin(layout.stations.names, day.live)].any())
