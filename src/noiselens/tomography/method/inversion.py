"""Iterated, damped and smoothed least squares for the logarithm of velocity.

With m = ln(v / v_start) and r the residuals over their errors, it minimises

    sum(c^2 ln(1 + r^2 / c^2)) + m' P m

where P is the penalty of `smoothing` on the model's size and roughness.
The first term is r^2 for small residuals, and lets outliers go (Cauchy's loss).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.errors import UserError
from noiselens.tomography.method.forward import Rays, earliest, follow, sensitivities, trace
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.normal_equations import solve_normal, weighted_kernel
from noiselens.tomography.method.smoothing import Penalty, Weights, likeliest
from noiselens.tomography.method.survey import Survey
from noiselens.tomography.settings import Controls

OUTLIER_WEIGHT = 0.25  # a pick that keeps less of its weight is called an outlier
MARGIN_NODES = 2  # around the rays, which are free to change too
CAUCHY_WIDTH = 3.0  # In standard deviations: a residual this large gets half its weight.
FORWARD_ERROR = 1e-3  # Of the median time. No fit closer than this means anything.
RETRACE_CHANGE = 0.05  # Of ln v, at one node in twenty. After it, rays may have changed branch.
CONVERGED = 0.01  # Relative gain of the objective over two iterations.
UNSTEADY_STEPS = 4  # Where steps are restrained, each of so many may gain as much, on average.
MOST_TRIALS = 3
SCOUTING_SHARE = 0.25  # Of the eikonal grid's nodes, in the search for new branches after a step.


@dataclass(frozen=True)
class Solution:
    """The inverted model, and how the fit went.

    `weight` is each pick's robust weight, 0 to 1. The histories start with the starting model. `rays` are
    those of the final model, and None in a file that has not kept them.
    """

    velocity_m_s: Floats
    predicted_s: Floats
    weight: Floats
    free: Mask
    weights: Weights
    converged: bool
    data_variance_s2: Floats
    model_variance_m2_s2: Floats
    rays: Rays | None = None

    @property
    def damping(self) -> float:
        return self.weights.damping

    def pinned(self, controls: Controls, factor: float = 1.0) -> Controls:
        """Controls that keep this solution's weights, with `factor` times its damping."""
        return replace(
            controls, damping=factor * self.damping, surface_roughness=self.weights.surface_roughness
        )


@dataclass(frozen=True)
class _State:
    """A model m on every node, its medium and its rays, and the model last given to the eikonal solver.

    It `is_checked` if its own rays have competed with those of the full eikonal grid.
    """

    model: Floats
    medium: Medium
    rays: Rays
    traced: Floats
    is_checked: bool = False


@dataclass(frozen=True)
class _Linearised:
    """The problem about one state, over the free nodes. `width` is the loss's c.

    `derivatives` are the state's own, unweighted and over all nodes.
    """

    free: Mask
    width: float
    derivatives: sparse.csr_array
    kernel: sparse.csr_array
    data: Floats
    penalty: Penalty


@dataclass(frozen=True)
class _Step:
    """An iteration: the objective's relative gain, under which weights, and whether it set out restrained."""

    gain: float
    weights: Weights
    was_restrained: bool


def invert(
    survey: Survey,
    start: Medium,
    controls: Controls,
    rays: Rays | None = None,
    resume: Solution | None = None,
) -> Solution:
    """Fit the picks, setting out from `start` or from `resume`, with that model's `rays` if known."""
    medium = replace(start, velocity_m_s=resume.velocity_m_s) if resume else start
    rays = rays or (resume.rays if resume else None)
    model = np.log(medium.velocity_m_s / start.velocity_m_s)
    # A finished model has its fine features already, and a coarse grid would miss the branches through them.
    share = 1.0 if resume else SCOUTING_SHARE
    state = _State(model, medium, rays or trace(survey, medium, share=share), model)
    free, restraint = resume.free if resume else np.zeros(model.shape, dtype=bool), 0.0
    weights = wanted = Weights(controls.damping or 0.0, controls.surface_roughness or 1.0)
    misfits, sizes, steps = [_data_variance(survey, state)], [0.0], list[_Step]()
    converged, problem, is_finishing = False, None, False
    while len(steps) < controls.iterations and not converged:
        problem = _linearise(survey, start, state, free, controls, problem)
        free = problem.free
        if weights.damping:
            # Moving slowly lets the broad features settle before the fine ones are allowed.
            damping = np.clip(wanted.damping, weights.damping / 2.5, weights.damping * 2.5)
        else:
            unit = problem.penalty.matrix(replace(weights, damping=1.0))
            damping = 3 * np.sqrt((problem.kernel.data**2).sum() / unit.diagonal().sum())
        weights = wanted = replace(wanted, damping=float(damping))
        penalty = problem.penalty.matrix(weights)
        downhill = problem.kernel.T @ problem.data - penalty @ state.model[free]
        change = solve_normal(problem.kernel, penalty, downhill)
        fit = state.model[free] + change, problem.data - problem.kernel @ change
        wanted = likeliest(problem.kernel, problem.penalty, weights, controls, *fit, _least_noise(survey))

        # Rays leave whatever a step slows down, so a rough step often undoes itself. Levenberg's
        # restraint, weighted by roughness, shortens the fine part of a step and keeps the broad part.
        gain, was_restrained = 0.0, restraint > 0
        for _ in range(MOST_TRIALS):
            if restraint:
                change = solve_normal(problem.kernel, (1 + restraint) * penalty, downhill)
            model = _stepped(state, free, change, controls)
            trial = _advance(survey, start, state, model, free, share, is_finishing)
            before, after = (_objective(survey, s, problem, penalty) for s in (state, trial))
            if after > before:
                # The trial may only have found faster branches that the present model has too.
                state = replace(state, rays=earliest(state.rays, follow(survey, state.medium, trial.rays)))
                before = _objective(survey, state, problem, penalty)
            promised = change @ downhill + restraint * change @ penalty @ change
            if before - after < 0.25 * promised:
                restraint = 3 * restraint + 1
            elif before - after > 0.6 * promised:
                restraint = restraint / 3 if restraint > 1 else 0.0
            if after < before:
                state, gain = trial, 1 - after / before
                break
        steps.append(_Step(gain, weights, was_restrained))
        misfits.append(_data_variance(survey, state))
        sizes.append(float(np.mean((state.medium.velocity_m_s - start.velocity_m_s)[free] ** 2)))
        converged = gain < 2 * CONVERGED if is_finishing else _has_settled(steps, wanted)
        if converged and not state.is_checked:
            # A fit that leans on rays which are no longer the first to arrive is not finished.
            # It goes on with every step checked, until one gains less than may be lost here.
            before = _objective(survey, state, problem, penalty)
            state = _checked(survey, state)
            misfits[-1] = _data_variance(survey, state)
            converged = _objective(survey, state, problem, penalty) < (1 + 2 * CONVERGED) * before
            is_finishing = True

    if not state.is_checked:
        state = _checked(survey, state)
        misfits[-1] = _data_variance(survey, state)
    return Solution(
        state.medium.velocity_m_s,
        state.rays.time_s,
        _robust_weights(survey, state)[0],
        free,
        weights,
        converged,
        np.array(misfits),
        np.array(sizes),
        state.rays,
    )


def _has_settled(steps: list[_Step], wanted: Weights) -> bool:
    """Where rays keep changing branch, gains and weights jump about, and two quiet steps would be luck."""
    if len(steps) < 2:
        return False
    if not steps[-2].was_restrained:
        return steps[-2].gain + steps[-1].gain < CONVERGED and wanted.is_near(steps[-1].weights)
    last = steps[-UNSTEADY_STEPS:]
    return sum(step.gain for step in last) < len(last) * CONVERGED and wanted.is_near(
        last[0].weights, len(last)
    )


def _linearise(
    survey: Survey,
    start: Medium,
    state: _State,
    free: Mask,
    controls: Controls,
    earlier: _Linearised | None,
) -> _Linearised:
    derivatives, lengths = sensitivities(state.rays, state.medium)
    weight, width = _robust_weights(survey, state)
    dws = (weight @ lengths).reshape(free.shape) / state.medium.grid.spacing_m
    # A node stays free once freed, so those still fixed at the end hold their starting values.
    free = free | maximum_filter((dws >= controls.min_dws) & (dws > 0), 2 * MARGIN_NODES + 1)
    if not free.any():
        raise UserError(
            f"tomography.min_dws: is {controls.min_dws:g}, but the best sampled node has {dws.max():.3g}, "
            "so there is nothing to invert. Lower it, or give more picks through the ground"
        )
    # Where two branches arrive together, rays flip from one to the other. A step has to move both.
    blend = derivatives if earlier is None else (derivatives + earlier.derivatives) / 2
    kernel = weighted_kernel(blend, weight, survey.error_s, free)
    data = np.sqrt(weight) * _residual(survey, state)
    penalty = (
        earlier.penalty if earlier and (earlier.free == free).all() else Penalty.over(start, free, controls)
    )
    return _Linearised(free, width, derivatives, kernel, data, penalty)


def _stepped(state: _State, free: Mask, change: Floats, controls: Controls) -> Floats:
    """The model after a step, cut to the limits node by node."""
    bound = np.full(change.size, controls.max_step_percent / 100)
    if controls.max_step_m_s is not None:
        bound = np.minimum(bound, controls.max_step_m_s / state.medium.velocity_m_s[free])
    model = state.model.copy()
    model[free] += change.clip(-np.log1p(bound), np.log1p(bound))
    return model


def _advance(
    survey: Survey, start: Medium, state: _State, model: Floats, free: Mask, share: float, check: bool
) -> _State:
    """The state of a new model. After a large change, new branches are sought on a `share` of the grid."""
    medium = replace(start, velocity_m_s=start.velocity_m_s * np.exp(model))
    if check:
        return _checked(survey, replace(state, model=model, medium=medium))
    if np.quantile(np.abs(model - state.traced)[free], 0.95) > RETRACE_CHANGE:
        return _State(model, medium, trace(survey, medium, state.rays, share), model, is_checked=share == 1)
    return _State(model, medium, follow(survey, medium, state.rays), state.traced)


def _checked(survey: Survey, state: _State) -> _State:
    return _State(state.model, state.medium, trace(survey, state.medium, state.rays), state.model, True)


def _least_noise(survey: Survey) -> float:
    return FORWARD_ERROR * float(np.median(survey.time_s / survey.error_s))


def _residual(survey: Survey, state: _State) -> Floats:
    return (survey.time_s - state.rays.time_s) / survey.error_s


def _data_variance(survey: Survey, state: _State) -> float:
    return float(np.mean((survey.time_s - state.rays.time_s) ** 2))


def _robust_weights(survey: Survey, state: _State) -> tuple[Floats, float]:
    """The weights 1 / (1 + r^2 / c^2) under which least squares descends the loss, and c."""
    residual = _residual(survey, state)
    width = CAUCHY_WIDTH * max(robust_deviation(residual), _least_noise(survey))
    return 1 / (1 + (residual / width) ** 2), width


def _objective(survey: Survey, state: _State, problem: _Linearised, penalty: sparse.csr_array) -> float:
    model = state.model[problem.free]
    loss = problem.width**2 * np.log1p((_residual(survey, state) / problem.width) ** 2).sum()
    return float(loss + model @ penalty @ model)


def predict_all(everything: Survey, used: Mask, start: Medium, solution: Solution) -> Floats:
    """Every pick's time through the final model, also where it was not inverted."""
    predicted_s = np.empty(used.size)
    predicted_s[used] = solution.predicted_s
    if not used.all():
        final = replace(start, velocity_m_s=solution.velocity_m_s)
        predicted_s[~used] = trace(everything.select(~used), final).time_s
    return predicted_s
