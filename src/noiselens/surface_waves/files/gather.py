"""The pairs and components of correlations.nc that surface waves are measured on."""

from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.correlation.files.correlations import Layout, read_layout
from noiselens.correlation.method.rotation import recorded_components, rotate
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.settings import require_array
from noiselens.errors import UserError
from noiselens.surface_waves.method.gather import RAYLEIGH_COMPONENTS, Gather, Pairs, choose_pairs, waves_in

FEWEST_PAIRS = 3


@dataclass(frozen=True)
class GatherFile:
    gather: Gather
    layout: Layout
    notes: list[str]


def read_gather(path: Path, max_pairs: int, key: str) -> GatherFile:
    with netcdf.reading(path) as file:
        return gather_of(file, max_pairs, key)


def gather_of(file: netCDF4.Dataset, max_pairs: int, key: str) -> GatherFile:
    """Read at most about `max_pairs` pairs, turned to R and T where the file allows it.

    `key` is the config key that asked for them, which messages name.
    """
    layout = read_layout(file)
    require_array(layout.stations.names, key)
    stored = layout.components
    turned = [
        name
        for name in (*RAYLEIGH_COMPONENTS, "TT")
        if name not in stored and set(recorded_components([name])) <= set(stored)
    ]
    waves = waves_in([*stored, *turned])
    if not waves:
        raise UserError(
            f"{key}: surface waves need one of the components ZZ, RR, TT, EE or NN, "
            f"but the correlations have only {', '.join(stored)}"
        )
    wanted = [name for wave in waves.values() for name in wave.components]
    turned = [name for name in turned if name in wanted]
    needed = dict.fromkeys([*(name for name in wanted if name in stored), *recorded_components(turned)])
    every = Pairs(layout.stations.xy_m, layout.source, layout.receiver)
    chosen = np.zeros(len(layout.source), bool)
    chosen[choose_pairs(every, max_pairs)] = True
    traces = {
        name: np.concatenate(
            [file["correlation"][stored.index(name), run][chosen[run]] for run in layout.chunks()]
        )
        for name in needed
    }
    pairs = every.take(chosen)
    if turned:
        azimuth = pair_azimuth_rad(layout.stations, pairs.source, pairs.receiver)
        traces |= zip(turned, rotate(np.stack([*traces.values()]), [*traces], turned, azimuth))

    notes = []
    if layout.roles is not None:
        notes.append("Surface waves: their phase includes that of the shots, which can bias their speeds.")
    if chosen.sum() < (apart := np.count_nonzero(every.distance_m)):
        notes.append(f"Surface waves: {chosen.sum()} of {apart} pairs are used, the nearest first.")
    live = np.any([traces[wave.lead].any(axis=1) for wave in waves.values()], axis=0)
    if not live.all():
        notes.append(f"Surface waves: {np.sum(~live)} pairs hold only zeros and are left out.")
    if live.sum() < FEWEST_PAIRS:
        raise UserError(
            f"{key}: needs {FEWEST_PAIRS} or more pairs of stations at different places, "
            f"but the correlations have {live.sum()}"
        )
    # One scale for all, so that squares of physical units neither overflow nor vanish in single precision.
    scale = max(float(np.abs(traces[name]).max()) for name in wanted)
    kept = {name: traces[name][live] / scale for name in wanted}
    return GatherFile(Gather(pairs.take(live), np.asarray(layout.lag_s, float), kept), layout, notes)
