"""Damped least-squares refinement of a shear-velocity profile, and its sensitivity kernels."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.arrays import Floats
from noiselens.surface_waves.method.forward import Observations

ITERATIONS = 5
PRIOR_DEVIATION = 0.15
PERTURBATION = 0.01


@dataclass(frozen=True)
class Profile:
    """Shear velocity by layer, the curves it predicts, and kernels (datum, layer): d ln(datum) / d ln(vs)."""

    shear_m_s: Floats
    predicted_m_s: Floats
    kernels: Floats
    misfit: float


def sensitivity(observed: Observations, top_m: Floats, shear_m_s: Floats, vp_vs: float) -> Floats:
    """Kernels (datum, layer) by finite differences. Vp and density move with the shear velocity."""
    reference = observed.predict(top_m, shear_m_s, vp_vs)
    kernels = np.zeros((len(observed.velocity_m_s), len(top_m)))
    for layer in range(len(top_m)):
        # A step one way can leave a barely guided wave unguided.
        for step in (PERTURBATION, -PERTURBATION):
            moved = observed.predict(
                top_m, shear_m_s * np.exp(step * (np.arange(len(top_m)) == layer)), vp_vs
            )
            if moved is not None and reference is not None:
                kernels[:, layer] = np.log(moved / reference) / step
                break
    return kernels


def refine(observed: Observations, top_m: Floats, start_m_s: Floats, vp_vs: float) -> Profile | None:
    """Gauss-Newton on m = ln vs, damped towards the start; None if the start guides no wave.

        m <- m0 + C K' (K C K' + E)^-1 (ln d - ln g(m) + K (m - m0))

    C correlates layers over a fifth of their number, and E holds the data's relative errors. A step
    is halved until it lowers the sum of misfit and damping.
    """
    index = np.arange(len(top_m))
    prior = PRIOR_DEVIATION**2 * np.exp(-np.abs(index - index[:, None]) / (len(index) / 5))
    errors = np.diag((observed.error_m_s / observed.velocity_m_s) ** 2)

    def cost(change: Floats, curve: Floats | None) -> float:
        return len(errors) * observed.misfit(curve) ** 2 + float(change @ np.linalg.solve(prior, change))

    change: Floats = np.zeros(len(top_m))
    predicted = observed.predict(top_m, start_m_s, vp_vs)
    if predicted is None:
        return None
    kernels = sensitivity(observed, top_m, start_m_s, vp_vs)
    for _ in range(ITERATIONS):
        residual = np.log(observed.velocity_m_s / predicted) + kernels @ change
        target = prior @ kernels.T @ np.linalg.solve(kernels @ prior @ kernels.T + errors, residual)
        for fraction in (1, 0.5, 0.25, 0.1):
            trial = change + fraction * (target - change)
            curve = observed.predict(top_m, start_m_s * np.exp(trial), vp_vs)
            if curve is not None and cost(trial, curve) < 0.995 * cost(change, predicted):
                change, predicted = trial, curve
                kernels = sensitivity(observed, top_m, start_m_s * np.exp(change), vp_vs)
                break
        else:
            break
    return Profile(start_m_s * np.exp(change), predicted, kernels, observed.misfit(predicted))
