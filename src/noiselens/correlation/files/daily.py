"""A day's file: the stacks of that day's pairs, in parts that alternate between the two halves.

Format 2 holds each trace as the terms of a `Basis`, and format 1 held its samples. Both are read.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Variable, variable
from noiselens.correlation.files.faults import read_rows
from noiselens.correlation.method.band import Basis
from noiselens.correlation.method.tiles import pair_number
from noiselens.correlation.settings.noise import NoiseSettings

TRACES = "mean over the part's windows"


@dataclass(frozen=True, eq=False)
class Daily:
    """What one day's file holds besides its traces.

    `windows` counts those that each station kept, and `faults` by station what was wrong. A day that is to be
    folded into a sum has `folded`: see `folded.py`.
    """

    path: Path
    windows: dict[str, int]
    components: tuple[str, ...]
    parts: int
    faults: Mapping[str, Mapping[str, int]]
    notes: Sequence[str]
    folded: dict[str, Any] = field(default_factory=dict)

    @property
    def date(self) -> str:
        return self.path.stem

    @property
    def names(self) -> list[str]:
        return list(self.windows)

    @property
    def live(self) -> list[str]:
        return [name for name, count in self.windows.items() if count]


@contextmanager
def creating_daily(
    daily: Daily, settings: NoiseSettings, near: tuple[np.ndarray, np.ndarray] | None = None
) -> Iterator[netCDF4.Dataset]:
    """A file of all pairs, or of the `near` ones, whose `terms`, `scale` and `windows` the caller fills."""
    source, receiver = near or np.triu_indices(len(daily.names))
    basis, rate_hz = settings.basis, settings.rate
    title = "One day's stacked correlations" + (", of near pairs only" if near else "")
    with netcdf.creating(daily.path, title) as file:
        counts = np.array([*daily.windows.values()], "i4")
        netcdf.add_variables(
            file,
            {
                "station": variable("station", np.array(daily.names, str), "1", "station name"),
                "station_windows": variable("station", counts, "1", "windows kept"),
                "component": variable(
                    "component", daily.components, "1", "source's and receiver's direction"
                ),
                "lag": variable("lag", settings.frame.lag_s, "s", "receiver's time less source's"),
                "source": variable("pair", source.astype("i4"), "1", "index of the first station"),
                "receiver": variable("pair", receiver.astype("i4"), "1", "index of the second station"),
            },
        )
        file.createDimension("part", daily.parts)
        file.createDimension("term", basis.terms)
        for name, kind, dims, long_name in (
            ("terms", settings.term_type, "part component pair term", f"{TRACES}, on Slepian sequences"),
            ("scale", "f4", "part component pair", "factor of the terms"),
            ("windows", "i4", "part component pair", "windows in the part"),
        ):
            file.createVariable(name, kind, dims.split()).setncatts({"units": "1", "long_name": long_name})
        yield file
        attrs = {
            "block_lags": np.int32(basis.block_lags),
            "sequences": np.int32(basis.sequences),
            "centre_hz": basis.centre * rate_hz,
            "width_hz": basis.width * rate_hz,
            "faults": json.dumps(daily.faults),
            "folded": json.dumps(daily.folded) if daily.folded else None,
        }
        netcdf.add_attributes(file, attrs, daily.notes)


def read_daily(path: Path) -> Daily:
    with netcdf.reading(path) as file:
        return Daily(
            path,
            dict(zip(file["station"][:].tolist(), file["station_windows"][:].tolist())),
            tuple(file["component"][:].tolist()),
            len(file.dimensions["part"]),
            json.loads(file.faults),
            json.loads(file.notes),
            json.loads(getattr(file, "folded", "{}")),
        )


def pair_rows(
    own: Sequence[str], names: Sequence[str], source: np.ndarray, receiver: np.ndarray
) -> np.ndarray:
    """For pairs that index `names`, their places among all pairs of the `own` stations, or else -1."""
    numbers = {name: number for number, name in enumerate(own)}
    first, second = np.array([numbers.get(name, -1) for name in names])[np.array([source, receiver])]
    return np.where((first >= 0) & (second >= 0), pair_number(len(own), first, second), -1)


def read_pairs(
    daily: Daily,
    names: Sequence[str],
    source: np.ndarray,
    receiver: np.ndarray,
    components: Sequence[str] = (),
    as_terms: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Traces (part, component, pair, lag) and their windows for pairs that index `names`; zero if absent.

    A day of format 2 can give them `as_terms`.
    """
    rows, count = pair_rows(daily.names, names, source, receiver), len(daily.names)
    chosen = [daily.components.index(name) for name in components or daily.components]
    with netcdf.reading(daily.path) as file:
        if len(file.dimensions["pair"]) < count * (count + 1) // 2:
            held = pair_number(count, file["source"][:].astype(int), file["receiver"][:])
            rows = np.where(np.isin(rows, held), np.searchsorted(held, rows), -1)

        def read(name: str) -> np.ndarray:
            if chosen == list(range(len(daily.components))):
                return read_rows(file[name], (slice(None), slice(None)), rows)
            return np.stack([read_rows(file[name], (slice(None), index), rows) for index in chosen], axis=1)

        if "correlation" in file.variables:
            return read("correlation"), read("windows")
        terms = read("terms") * read("scale")[..., None]
        return terms if as_terms else _basis(file).to_traces(terms), read("windows")


def day_traces(file: Any) -> Variable:
    """All traces of a day of format 2, as the variable `correlation` of format 1."""
    traces = _basis(file).to_traces(file["terms"][:] * file["scale"][:][..., None])
    return variable("part component pair lag", traces, "1", TRACES)


def _basis(file: Any) -> Basis:
    lag_s = file["lag"][:]
    step_s = float(lag_s[-1]) / (len(lag_s) // 2)
    sizes = len(lag_s), int(file.block_lags), int(file.sequences)
    return Basis(*sizes, float(file.centre_hz) * step_s, float(file.width_hz) * step_s)
