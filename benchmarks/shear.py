"""One location's 2,500 layered models: the neighbourhood search beside uniform sampling through disba."""

import time

import disba
import numpy as np

from noiselens.surface_waves.method.ensemble import LayerSpace, search_layers
from noiselens.surface_waves.method.forward import Curve, Observations
from noiselens.surface_waves.settings import ShearSettings

TARGET_S = 5.0
TOP_M = np.array([0.0, 15, 45, 110])
SHEAR_M_S = np.array([500.0, 700, 950, 1250])
FREQUENCY_HZ = np.geomspace(1.5, 20, 14)


def plain_curve(top_m: np.ndarray, shear_m_s: np.ndarray, vp_vs: float, wave: str, group: bool) -> np.ndarray:
    """By disba's classes with their defaults, in km and km/s."""
    shear, solver = shear_m_s / 1e3, disba.GroupDispersion if group else disba.PhaseDispersion
    model = solver(np.append(np.diff(top_m), 0) / 1e3, vp_vs * shear, shear, 1.74 * (vp_vs * shear) ** 0.25)
    return 1e3 * model(1 / FREQUENCY_HZ[::-1], wave=wave).velocity[::-1]


def uniform_misfits(observed: Observations, size: ShearSettings, wave: str, group: bool) -> np.ndarray:
    space, misfits = LayerSpace(observed, size), []
    for point in np.random.default_rng(0).random((size.models, space.dimensions)):
        try:
            curve = plain_curve(*space.model(point), wave, group)
        except disba.DispersionError:
            curve = None
        misfits.append(observed.misfit(curve if np.size(curve) == len(FREQUENCY_HZ) else None))
    return np.sort(misfits)[: size.keep]


def main() -> None:
    print(f"Target: under {TARGET_S:g} s. Misfits are those of the best and the 500th model.")
    for wave, group in (("rayleigh", False), ("rayleigh", True), ("love", False)):
        velocity = plain_curve(TOP_M, SHEAR_M_S, 1.8, wave, group)
        observed = Observations((Curve(wave, group, FREQUENCY_HZ, velocity, 0.02 * velocity),))
        observed.predict(TOP_M, SHEAR_M_S, 1.8)  # compiles
        start = time.process_time()
        ours = search_layers(observed, ShearSettings()).misfit
        middle = time.process_time()
        plain = uniform_misfits(observed, ShearSettings(), wave, group)
        end = time.process_time()
        print(
            f"{wave} {'group' if group else 'phase'}: {middle - start:.1f} CPU s, misfits {ours[0]:.1f} to "
            f"{ours[-1]:.1f}; uniform sampling {end - middle:.1f} CPU s, {plain[0]:.1f} to {plain[-1]:.1f}"
        )
