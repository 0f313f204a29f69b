"""The names that `image.correction` takes, and the steps that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from noiselens.imaging.method.corrections.closed_loop import closed_loop
from noiselens.imaging.method.corrections.full_field import full_field, normalised
from noiselens.imaging.method.corrections.local import local
from noiselens.imaging.method.corrections.safety import Guard, carries_over, helps_elsewhere
from noiselens.imaging.method.corrections.station_delays import station_delays
from noiselens.imaging.method.scene import Step

# Any speckle that repeats can be brightened a little. Plane-wave laws can also double a curved reflector,
# or an echo whose pulse peaks late, by moving the focus to where it is not.
LEAST_DELAY_GAIN_DB, LEAST_PHASE_GAIN_DB = 1.0, 2.0


@dataclass(frozen=True)
class Stage:
    """A step, and when it is kept.

    An `optional` one must improve held-out data. With a `guard` it must pass that too, and the chain so far
    must gain `least_db`. One that `follows` is tried only if the one before it was kept. A `final` one, if
    kept, ends the chain.
    """

    name: str
    step: Step
    optional: bool = False
    guard: Guard | None = None
    least_db: float = 0.0
    follows: bool = False
    final: bool = False

    @property
    def needs_even_grid(self) -> bool:
        return self.step is not station_delays


def _shrinking(guard: Guard | None = None, least_db: float = 0.0) -> list[Stage]:
    """From nine resolution cells down to three."""
    return [
        Stage(f"local x {0.7**n:.2g}", partial(local, shrink=0.7**n), True, guard, least_db, n > 0)
        for n in range(4)
    ]


CHAINS: dict[str, list[Stage]] = {
    "none": [],
    "auto": [
        # Once delays explain the blur, free plane-wave laws on top mostly refocus echoes from other depths.
        Stage("station_delays", station_delays, True, carries_over, LEAST_DELAY_GAIN_DB, final=True),
        Stage("class", closed_loop, True, helps_elsewhere, LEAST_PHASE_GAIN_DB),
        *_shrinking(helps_elsewhere, LEAST_PHASE_GAIN_DB),
    ],
    "station_delays": [Stage("station_delays", station_delays)],
    "class": [Stage("class", closed_loop)],
    "local": [Stage("local", local)],
    "shrinking": _shrinking(),
    "full_field": [Stage("full_field", full_field)],
    "normalised": [Stage("normalised", normalised)],
    "touma2021": [Stage("full_field", full_field), Stage("normalised", normalised)],
    "touma2023": [
        Stage("class", partial(closed_loop, rounds=1)),
        Stage("local", local),
        Stage("local", local),
    ],
}


def stages_of(correction: str | Sequence[str]) -> list[Stage]:
    names = [correction] if isinstance(correction, str) else correction
    return [stage for name in names for stage in CHAINS[name]]
