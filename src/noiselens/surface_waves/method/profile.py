"""One location's shear-velocity profile: the neighbourhood search, then the linearised inversion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.base.layers import Layer
from noiselens.base.numerics.arrays import Floats
from noiselens.surface_waves.method.ensemble import Ensemble, search_layers
from noiselens.surface_waves.method.forward import Observations
from noiselens.surface_waves.method.linearised import Profile, refine
from noiselens.surface_waves.settings import ShearSettings

STARTING_MODELS = 10
DEPTHS = 24
DENSITY_BINS = 100
RESOLVED_WAVELENGTHS = 0.5
"""A profile is resolved down to this part of the longest wavelength."""


@dataclass(frozen=True)
class Inverted:
    """The shear-velocity models that fit one location's curves.

    `models_m_s` (model, depth) is the ensemble on the depth axis, best first.
    """

    ensemble: Ensemble
    models_m_s: Floats
    linearised: Profile
    resolved_depth_m: float


def depth_nodes(wavelength_m: Floats) -> Floats:
    """Depths from zero to 0.6 of the longest wavelength, further apart as resolution fades."""
    offset_m = wavelength_m.min() / 3
    return np.asarray(np.geomspace(offset_m, 0.6 * wavelength_m.max() + offset_m, DEPTHS) - offset_m)


def density_edges(observed: Observations) -> Floats:
    """Bins of shear velocity that hold the models of the array's mean curve, and of ground well unlike it."""
    return np.geomspace(0.3 * observed.velocity_m_s.min(), 4 * observed.velocity_m_s.max(), DENSITY_BINS + 1)


def density(models_m_s: Floats, edges_m_s: Floats) -> Floats:
    """The share of the models (model, depth) in each bin, (depth, bin). The outer bins take all beyond."""
    bins = np.searchsorted(edges_m_s[1:-1], models_m_s)
    return np.array([np.bincount(own, minlength=len(edges_m_s) - 1) for own in bins.T]) / len(models_m_s)


def tops_around(depth_m: Floats) -> Floats:
    """Tops of the thin layers that have one node each."""
    return np.append(0, (depth_m[1:] + depth_m[:-1]) / 2)


def invert_location(
    observed: Observations, size: ShearSettings, depth_m: Floats, seed: int = 0
) -> Inverted | None:
    """Both inversions, or None if no layered model guides the observed waves.

    The linearised one starts from the mean of the ten best models, as in the paper.
    """
    ensemble = search_layers(observed, size, seed)
    if len(ensemble.misfit) < 2:
        return None
    models = ensemble.profiles(depth_m)
    start, vp_vs = models[:STARTING_MODELS].mean(axis=0), float(ensemble.vp_vs[:STARTING_MODELS].mean())
    start[-1] = start.max()
    profile = refine(observed, tops_around(depth_m), start, vp_vs)
    if profile is None:
        return None
    return Inverted(ensemble, models, profile, RESOLVED_WAVELENGTHS * float(observed.wavelength_m.max()))


def merge_layers(top_m: Floats, velocity_m_s: Floats, base_m: float, deep: Sequence[Layer]) -> list[Layer]:
    """A profile's layers from the datum down to `base_m`, and the `deep` ones from there on."""
    shallow = [Layer(float(top), float(speed)) for top, speed in zip(top_m, velocity_m_s)]
    if not deep:
        base_m = np.inf
    edges = sorted({0.0, base_m, *(layer.top_m for layer in (*shallow, *deep))} - {np.inf})
    merged: list[Layer] = []
    for top in (edge for edge in edges if edge >= 0):
        stack = shallow if top < base_m else list(deep)
        speed = next((layer for layer in stack[::-1] if layer.top_m <= top), stack[0]).velocity_m_s
        if not merged or merged[-1].velocity_m_s != speed:
            merged.append(Layer(top, speed))
    return merged
