"""A correlations.nc, whether noiselens or a user's script wrote it."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files.netcdf import reading
from noiselens.base.files.tables import UNITS
from noiselens.correlation.files.correlations import read_roles
from noiselens.correlation.files.imports.offer import COMPONENTS, Offer
from noiselens.correlation.method.lags import centre_lags, reach
from noiselens.errors import UserError
from noiselens.recordings.files.stations import Positions

AXES = ("component", "pair", "lag")


def read_native(path: Path) -> Offer:
    with reading(path) as file:
        for name in ("correlation", "component", "lag", "source", "receiver", "station"):
            if name not in file.variables:
                raise UserError(f"{path}: has no variable {name}; see docs/formats.md for correlations.nc")
        if sorted(file["correlation"].dimensions) != sorted(AXES):
            raise UserError(f"{path}: correlation must have the dimensions {', '.join(AXES)}")
        names, components = _strings(file["station"]), [n.upper() for n in _strings(file["component"])]
        source, receiver = (np.asarray(file[name][:]).astype(int) for name in ("source", "receiver"))
        lag_s = _in_si(path, file["lag"], "s")
        positions = _positions(path, file, names)
        has_halves = {"half_stack", "windows"} <= set(file.variables)
        windows = file["windows"][:].reshape(2, -1) if has_halves else None
        roles = read_roles(file)
        band = getattr(file, "band_hz", None)
    if len(set(names)) < len(names):
        raise UserError(f"{path}: station has a name twice")
    if unknown := set(components) - set(COMPONENTS):
        raise UserError(f"{path}: component {unknown.pop()!r} is not two of the letters ENZ or RTZ")
    if not len(source) or min(source.min(), receiver.min()) < 0:
        raise UserError(f"{path}: source and receiver must index station, from 0")
    if max(source.max(), receiver.max()) >= len(names):
        raise UserError(f"{path}: source and receiver must index station from 0, so stay below {len(names)}")
    order = 1 if lag_s[-1] > lag_s[0] else -1
    lag_s = lag_s[::order]
    step_s = float(np.ptp(lag_s) / max(len(lag_s) - 1, 1))
    if not step_s or abs(lag_s - lag_s[0] - step_s * np.arange(len(lag_s))).max() > 0.02 * step_s:
        raise UserError(f"{path}: lag must be evenly spaced")
    half = reach(lag_s[0] / step_s, len(lag_s))
    if half < 2:
        raise UserError(f"{path}: lag does not span zero")
    notes = [f"{path}: has no negative lags: it is taken as symmetrised"] * int(abs(lag_s[0]) < step_s / 2)

    def read(numbers: np.ndarray) -> np.ndarray:
        component, pair = np.divmod(numbers, len(source))
        with reading(path) as file:
            file.set_auto_mask(False)
            stacks: list[tuple[netCDF4.Variable, dict[str, int]]] = [(file["correlation"], {})]
            stacks += [(file["half_stack"], {"half": n}) for n in (0, 1) if has_halves]
            parts = [
                np.stack([_rows(item, {**at, "component": n}, pair[component == n]) for item, at in stacks])
                for n in np.unique(component)
            ]
        traces = np.concatenate(parts, axis=1)[..., ::order]
        broken = ~np.isfinite(traces).all(axis=(0, 2))
        traces[:, broken] = 0
        for n in pair[broken]:
            notes.append(f"{path}: {names[source[n]]} to {names[receiver[n]]} is not finite, and is left out")
        return centre_lags(traces, lag_s[0] / step_s, half)

    count = len(components)
    return Offer(
        names,
        components,
        np.tile(source, count),
        np.tile(receiver, count),
        np.repeat(np.arange(count), len(source)),
        np.ones(count * len(source)),
        step_s,
        half,
        read,
        positions,
        notes,
        windows,
        None if band is None else (float(band[0]), float(band[1])),
        roles,
    )


def _rows(stored: netCDF4.Variable, at: dict[str, Any], pairs: np.ndarray) -> np.ndarray:
    """Ascending pairs as (pair, lag), read in runs: netCDF4 is slow at lists of indices."""
    rows = []
    for run in np.split(pairs, np.flatnonzero(np.diff(pairs) > 4) + 1):
        index = at | {"pair": slice(run[0], run[-1] + 1), "lag": slice(None)}
        block = stored[tuple(index[name] for name in stored.dimensions)]
        transposed = stored.dimensions.index("lag") < stored.dimensions.index("pair")
        rows.append((block.T if transposed else block)[run - run[0]])
    return np.concatenate(rows).astype("f4", copy=False)


def _strings(stored: netCDF4.Variable) -> list[str]:
    values = np.asarray(stored[:])
    return [str(value) for value in (netCDF4.chartostring(values) if values.ndim == 2 else values)]


def _in_si(path: Path, stored: netCDF4.Variable, unit: str) -> np.ndarray:
    given, values = str(getattr(stored, "units", unit)).lower(), np.ma.filled(stored[:].astype(float), np.nan)
    if given not in UNITS[unit]:
        raise UserError(f"{path}: {stored.name} has the unit {given!r}; give it in {unit}")
    if not np.isfinite(values).all():
        raise UserError(f"{path}: {stored.name} is not finite everywhere")
    return values * UNITS[unit][given]


def _positions(path: Path, file: netCDF4.Dataset, names: list[str]) -> Positions:
    has = set(file.variables)
    elevation = _in_si(path, file["elevation"], "m") if "elevation" in has else np.zeros(len(names))
    if {"x", "y"} <= has:
        sites = zip(_in_si(path, file["x"], "m"), _in_si(path, file["y"], "m"), elevation)
        return Positions(
            str(path), dict(zip(names, sites)), False, projection=getattr(file, "projection", None)
        )
    if {"latitude", "longitude"} <= has:
        return Positions(
            str(path), dict(zip(names, zip(file["longitude"][:], file["latitude"][:], elevation)))
        )
    return Positions(str(path), {})
