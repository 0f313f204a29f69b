"""The starting model, from the config's layers and the tables of surfaces that it names."""

from pathlib import Path

import numpy as np

from noiselens.base.numerics.arrays import Floats
from noiselens.errors import UserError
from noiselens.tomography.files.picks import read_surface
from noiselens.tomography.method.ground import Medium, Water
from noiselens.tomography.method.start import GridSize, Unit, starting_medium
from noiselens.tomography.method.survey import Frame, Survey
from noiselens.tomography.settings import InversionSettings


def read_start(survey: Survey, frame: Frame, settings: InversionSettings, notes: list[str]) -> Medium:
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
