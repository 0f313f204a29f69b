"""correlations.nc, read and written a run of pairs at a time."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import read_stations, station_variables
from noiselens.base.files.netcdf import variable
from noiselens.base.geometry import Stations
from noiselens.correlation.method.gathers import BinnedGather
from noiselens.errors import UserError

CHUNK_BYTES = 64 << 20
MOST_PAIRS_SHOWN = 50_000
ROLES = {"traces_shot": "traces whose shot was here", "traces_recorded": "traces recorded here"}


@dataclass(frozen=True, eq=False)
class Layout:
    """Everything in a file but its traces.

    Of shot records, `roles` (2, station) counts the traces shot from each station, and recorded at it.
    """

    stations: Stations
    components: tuple[str, ...]
    source: np.ndarray
    receiver: np.ndarray
    lag_s: np.ndarray
    has_halves: bool = False
    band_hz: tuple[float, float] | None = None
    roles: np.ndarray | None = None

    @property
    def of_shots(self) -> bool | None:
        """None where the file does not say. Only correlations have halves in time."""
        return True if self.roles is not None else False if self.has_halves else None

    @property
    def receivers(self) -> Stations:
        """Without the places where only a shot stood."""
        return self.stations if self.roles is None else self.stations.take(np.flatnonzero(self.roles[1]))

    def chunks(self, copies: int = 1) -> list[slice]:
        """Runs of pairs, of which `copies` traces each fit in a modest amount of memory."""
        size = max(1, CHUNK_BYTES // (4 * len(self.lag_s) * copies))
        return [slice(n, min(n + size, len(self.source))) for n in range(0, len(self.source), size)]


def read_roles(file: netCDF4.Dataset) -> np.ndarray | None:
    return np.array([file[name][:] for name in ROLES]) if set(ROLES) <= set(file.variables) else None


def read_layout(file: netCDF4.Dataset) -> Layout:
    band = getattr(file, "band_hz", None)
    return Layout(
        read_stations(file),
        tuple(file["component"][:].tolist()),
        file["source"][:],
        file["receiver"][:],
        file["lag"][:],
        "half_stack" in file.variables,
        None if band is None else (float(band[0]), float(band[1])),
        read_roles(file),
    )


@contextmanager
def creating_correlations(
    path: Path, layout: Layout, notes: Sequence[str] = (), chosen: Mapping[str, Any] | None = None
) -> Iterator[netCDF4.Dataset]:
    """A file whose `correlation`, and with halves `half_stack` and `windows`, the caller fills.

    `notes` is read when the block ends, so the caller may add to it.
    """
    with netcdf.creating(path, "Stacked correlations") as file:
        netcdf.add_variables(
            file,
            {
                "component": variable(
                    "component", layout.components, "1", "source's and receiver's direction"
                ),
                "lag": variable("lag", np.asarray(layout.lag_s, float), "s", "receiver's time less source's"),
                "source": variable("pair", layout.source.astype("i4"), "1", "index of the first station"),
                "receiver": variable(
                    "pair", layout.receiver.astype("i4"), "1", "index of the second station"
                ),
                **station_variables(layout.stations),
            },
        )
        for (name, label), counts in zip(ROLES.items(), () if layout.roles is None else layout.roles):
            netcdf.add_variables(file, {name: variable("station", counts.astype("i4"), "1", label)})
        traces = {"correlation": ("f4", "component pair lag", "stacked correlation")}
        if layout.has_halves:
            file.createDimension("half", 2)
            traces["half_stack"] = ("f4", "half component pair lag", "stack of every other window")
            traces["windows"] = ("i4", "half component pair", "windows in the half stack")
        for name, (kind, dims, long_name) in traces.items():
            file.createVariable(name, kind, dims.split()).setncatts({"units": "1", "long_name": long_name})
        yield file
        attrs = {"band_hz": layout.band_hz, "projection": layout.stations.projection}
        netcdf.add_attributes(file, attrs, notes, chosen, ("source", "receiver", "x", "y", "elevation"))


def empty_pairs(
    layout: Layout, windows: np.ndarray, section: str, what: str, alone: bool = False
) -> list[str]:
    """Notes on the pairs that no `what` went into, from (half, component, pair). Refuses all empty.

    With `alone`, the stations' own autocorrelations are enough.
    """
    notes = []
    for component, counts in zip(layout.components, windows.sum(axis=0)):
        if alone and not counts.any():
            raise UserError(f"{section}.components: no station has any {what} of {component}")
        if not alone and not counts[layout.source != layout.receiver].any():
            raise UserError(f"{section}.components: no two stations share any {what} of {component}")
        if empty := np.count_nonzero(counts == 0):
            notes.append(f"{component}: {empty} of {len(counts)} pairs share no {what}, and are zero")
    return notes


def read_shot(path: Path, layout: Layout, station: int) -> np.ndarray:
    """The records (trace, lag >= 0) of the shot at a station, in the order of their receivers."""
    pairs = np.flatnonzero((layout.source == station) | (layout.receiver == station))
    with netcdf.reading(path) as file:
        traces = np.array([file["correlation"][0, pair] for pair in pairs])
    traces = np.where((layout.source[pairs] == station)[:, None], traces, traces[:, ::-1])
    traces = traces[:, len(layout.lag_s) // 2 :]
    live = traces[:, 1:].any(axis=1)
    return traces[live] if live.any() else traces


@cache
def read_binned(path: Path) -> tuple[Layout, BinnedGather]:
    """The correlations averaged by distance, as the report shows them.

    A large file is sampled in runs of pairs; its counts of windows say which pairs have data.
    """
    with netcdf.reading(path) as file:
        layout = read_layout(file)
        gather = BinnedGather(layout.stations, len(layout.lag_s))
        chunks, every = layout.chunks(8), 1 + len(layout.source) // MOST_PAIRS_SHOWN
        for index, chunk in enumerate(chunks):
            source, receiver = layout.source[chunk], layout.receiver[chunk]
            present = (
                file["windows"][:, 0, chunk].T if layout.has_halves else file["correlation"][0, chunk]
            ).any(axis=1)
            gather.count(source[present], receiver[present])
            if index % every == 0:
                halves = file["half_stack"][:, 0, chunk] if layout.has_halves else None
                gather.add(source, receiver, file["correlation"][0, chunk], halves)
    return layout, gather
