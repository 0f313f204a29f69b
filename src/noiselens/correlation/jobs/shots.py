"""From shot records to correlations.nc."""

from pathlib import Path

from noiselens.base.log import warn
from noiselens.correlation.files.correlations import creating_correlations
from noiselens.correlation.files.shots.responses import fill_pairs, uphole_times_s
from noiselens.correlation.files.shots.survey import open_survey, plan_pairs
from noiselens.correlation.settings.shots import ShotSettings


def gather_shots(
    correlations: Path, stations: Path | None, settings: ShotSettings, top_m_s: float | None = None
) -> None:
    """`top_m_s` is the top layer's speed, for buried shots that have no uphole time."""
    survey = open_survey(settings, stations, Path.cwd())
    layout, pair = plan_pairs(survey, settings)
    uphole_s, chosen = uphole_times_s(survey, layout, settings, top_m_s)
    with creating_correlations(correlations, layout, survey.notes, chosen) as file:
        fill_pairs(file["correlation"], survey, layout, pair, uphole_s)
        file.shots = survey.shots
    warn(survey.notes)
