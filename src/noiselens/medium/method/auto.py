"""`statics: auto`: which delays the surface waves and the echoes support, and how to tell the user."""

import numpy as np

from noiselens.correlation.method.responses import Responses
from noiselens.medium.method.delay_fit import NOTHING_PERIODS
from noiselens.medium.method.delay_map import DelayMap, Statics
from noiselens.medium.method.refinement import Refined, refine


def choose_statics(
    responses: Responses, max_lag_s: float, top_m_s: float, ground: DelayMap | None
) -> tuple[Statics, np.ndarray, list[str]]:
    """The delays, the part of them that the echoes added to the map `ground`, and sentences that say why."""
    xy_m, story = responses.stations.xy_m, []
    if ground and ground.vertical_s(xy_m).std() < NOTHING_PERIODS / responses.band.centre_hz:
        ground = None
        story.append("That is too little to blur the focus, so they are left out.")
    found = refine(responses, max_lag_s, top_m_s, ground)
    if ground and not found.ground:
        story.append("The echoes focus far better without them, so they are left out.")
    statics = Statics(found.local_s + (found.ground.vertical_s(xy_m) if found.ground else 0), found.ground)
    story += [_echo_story(found), *["No station delays are applied."] * (not statics.delay_s.any())]
    return statics, found.local_s, story


def _echo_story(found: Refined) -> str:
    if found.objection:
        return f"Delays fitted on the brightest echoes are not kept: {found.objection}."
    return (
        f"The brightest echoes give {'further ' * bool(found.ground)}delays of "
        f"{found.local_s.std():.2g} s rms. These are real: they brighten pairs that they were not fitted "
        f"to by {found.heldout_db:.1f} dB or more."
    )
