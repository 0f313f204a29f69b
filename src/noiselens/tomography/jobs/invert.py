"""Invert first-arrival picks for a velocity model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.keys.declare import part_of
from noiselens.base.layers import SLOWEST_M_S
from noiselens.base.log import log, warn
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.errors import UserError
from noiselens.tomography.files.inversion import Inversion, write_inversion
from noiselens.tomography.files.picks import PickFile, read_picks, read_surface
from noiselens.tomography.method.forward import trace
from noiselens.tomography.method.ground import Water
from noiselens.tomography.method.inversion import OUTLIER_WEIGHT, invert
from noiselens.tomography.method.medium import Medium
from noiselens.tomography.method.start import GridSize, Unit, starting_medium
from noiselens.tomography.method.survey import Frame, Picks, Survey, choose_frame, nominal_error_s
from noiselens.tomography.settings import Controls, InversionSettings

FEWEST_PICKS = 10
FASTEST_M_S = 20_000  # Above any solid's.
QUALITY_CLASSES = 4


def run(inversion: Path, settings: InversionSettings) -> None:
    file = read_picks(settings.picks)
    notes: list[str] = list(file.notes)
    used = _usable(file, settings, notes)
    picks, chosen = _with_errors(file, used, settings, notes)
    highest_m = float(max(picks.source_m[used, 2].max(), picks.receiver_m[used, 2].max()))
    datum_m = settings.water.level_m if settings.water else highest_m
    frame = choose_frame(
        Picks(picks.source_m[used], picks.receiver_m[used], picks.time_s[used]),
        datum_m if settings.datum_m is None else settings.datum_m,
    )
    everything = frame.survey(picks)
    survey = everything.select(used)
    start = _start(survey, frame, settings, notes)
    log.debug("%d picks, and %d x %d x %d nodes in depth, y and x", used.sum(), *start.grid.shape)

    controls = part_of(settings, Controls)
    solution = invert(survey, start, controls)
    predicted_s = np.empty(used.size)
    predicted_s[used] = solution.predicted_s
    if not used.all():
        final = replace(start, velocity_m_s=solution.velocity_m_s)
        predicted_s[~used] = trace(everything.select(~used), final).time_s

    if outliers := int((solution.weight < OUTLIER_WEIGHT).sum()):
        notes.append(
            f"tomography: outliers keep under a quarter of their weight: {outliers} of {used.sum()} picks"
        )
    if not solution.converged:
        notes.append(f"tomography.iterations: the fit had not settled after {settings.iterations}")
    warn(notes)
    derived = {
        "datum_m": frame.datum_m,
        "spacing_m": start.grid.spacing_m,
        "depth_step_m": float(np.diff(start.grid.depth_m)[0]),
        "max_depth_m": float(start.grid.depth_m[-1]),
        "damping": solution.damping,
        "start": "the 1-D model that fits the picks best",
        "surface": "drawn through the sources and receivers",
    }
    chosen |= {key: value for key, value in derived.items() if getattr(settings, key) in (None, ())}
    chosen = {f"tomography.{key}": value for key, value in chosen.items()}
    log.debug("chosen: %s", chosen)
    result = Inversion(picks, used, predicted_s, frame, start, controls, solution)
    write_inversion(inversion, result, notes, chosen)


def _usable(file: PickFile, settings: InversionSettings, notes: list[str]) -> Mask:
    """The picks to invert. Each reason to leave some out gets a note."""
    picks, path = file.picks, settings.picks
    apart_m = picks.source_m - picks.receiver_m
    distance_m = np.linalg.norm(apart_m, axis=1)
    reasons = {
        "are marked as not valid": ~file.valid,
        "have source and receiver in one place": distance_m == 0,
        "have a time that is not positive": picks.time_s <= 0,
        "lie beyond tomography.max_offset_m": np.hypot(*apart_m.T[:2]) > (settings.max_offset_m or np.inf),
    }
    if file.quality is not None and picks.error_s is None:
        classes = len(settings.quality_errors_s) or QUALITY_CLASSES
        reasons[f"have a quality class above {classes - 1}"] = file.quality >= classes
    used, causes = np.ones(distance_m.size, bool), []
    for reason, rejected in reasons.items():
        if count := int((used & rejected).sum()):
            causes.append(f"{count} {reason}")
            notes.append(f"{path}: {count} of {used.size} picks are not inverted: they {reason}")
        used &= ~rejected
    if used.sum() < FEWEST_PICKS:
        raise UserError(
            "; ".join(
                [f"{path}: has {used.sum()} usable picks, and tomography needs {FEWEST_PICKS}", *causes]
            )
        )
    speed_m_s = np.median(distance_m[used] / picks.time_s[used])
    if not SLOWEST_M_S <= speed_m_s <= FASTEST_M_S:
        raise UserError(
            f"{path}: distance over time is typically {speed_m_s:.3g} m/s. "
            "Positions must be in metres, and times in seconds since the shot"
        )
    return used


def _with_errors(
    file: PickFile, used: Mask, settings: InversionSettings, notes: list[str]
) -> tuple[Picks, dict[str, Any]]:
    """The picks with an error each, and the default that this took, if any."""
    picks, path = file.picks, settings.picks
    if picks.error_s is not None:
        if file.quality is not None or settings.error_s or settings.quality_errors_s:
            notes.append(f"{path}: its own errors are used, not quality classes or the config's errors")
        return picks, {}
    if settings.quality_errors_s and file.quality is None:
        raise UserError(f"tomography.quality_errors_s: is given, but {path} has no column quality")
    base_s = settings.error_s or nominal_error_s(picks.time_s[used])
    by_class_s = np.array(settings.quality_errors_s or base_s * 2.0 ** np.arange(QUALITY_CLASSES))
    quality = np.zeros(used.size) if file.quality is None else file.quality
    error_s = by_class_s[quality.clip(max=by_class_s.size - 1).astype(int)]
    given = settings.error_s or settings.quality_errors_s
    return replace(picks, error_s=error_s), {} if given else {"error_s": base_s}


def _start(survey: Survey, frame: Frame, settings: InversionSettings, notes: list[str]) -> Medium:
    def points(path: Path) -> Floats:
        positions_m, remarks = read_surface(path, needs_y=not frame.is_line or frame.angle_rad != 0)
        notes.extend(remarks)
        found, positions = frame.from_map(positions_m), survey.positions
        reach_m = survey.distance_m.max()
        gaps_m = np.maximum(found.min(1) - positions.max(1), positions.min(1) - found.max(1))
        if gaps_m[2 if frame.is_line else 1 :].max() > reach_m:
            raise UserError(f"{path}: lies far from the survey. Give it in the picks' coordinates")
        return found

    units = [
        Unit(
            points(layer.interface) if layer.interface else layer.top_m or 0.0,
            layer.velocity_m_s,
            layer.base_velocity_m_s or layer.velocity_m_s,
        )
        for layer in settings.start
    ]
    sea = settings.water
    water = Water(sea.velocity_m_s, frame.datum_m - sea.level_m) if sea else None
    size = GridSize(settings.spacing_m, settings.depth_step_m, settings.max_depth_m)
    surface = points(settings.surface) if settings.surface else None
    start = starting_medium(survey, frame.is_line, size, surface, water, units)

    ground, cell_m = start.ground, np.diff(start.grid.depth_m)[0]
    positions = survey.positions
    cover_m = positions[0] - ground.depth_at(positions)
    if buried := int((cover_m > cell_m).sum()):
        hint = "" if water else ". If they lie on a sea floor, set tomography.water"
        notes.append(f"tomography: {buried} sources or receivers are taken to be buried{hint}")
    if aloft := int(((cover_m < -cell_m) & ~ground.in_water(positions)).sum()):
        notes.append(
            f"tomography: {aloft} sources or receivers stand well above the surface, and not in water"
        )
    if water and ground.depth_m.max() <= water.level_depth_m:
        raise UserError(
            "tomography.water: the surface is nowhere below level_m. "
            "Give the sea floor as tomography.surface, with elevations negative under the sea"
        )
    return start
