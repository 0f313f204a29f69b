"""The names that `image.correction` takes, and the steps that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from noiselens.imaging.method.corrections.closed_loop import closed_loop
from noiselens.imaging.method.corrections.full_field import full_field, normalised, patches
from noiselens.imaging.method.corrections.local import local
from noiselens.imaging.method.corrections.safety import Guard, carries_over, helps_elsewhere
from noiselens.imaging.method.corrections.station_delays import delays_under_waves, station_delays
from noiselens.imaging.method.corrections.wave_delays import wave_delays
from noiselens.imaging.method.scene import Step

# Any speckle that repeats can be brightened a little. Plane-wave laws can also double a curved reflector,
# or an echo whose pulse peaks late, by moving the focus to where it is not.
LEAST_DELAY_GAIN_DB, LEAST_PHASE_GAIN_DB = 1.0, 2.0


@dataclass(frozen=True)
class Stage:
    """A step, and when it is kept.

    An `optional` one must improve held-out data. With a `guard` it must pass that too, and the steps of its
    kind, at the stations or in plane waves, must together gain `least_db`. One with `after` is tried only if
    the stage of that name was kept.
    """

    name: str
    step: Step
    optional: bool = False
    guard: Guard | None = None
    least_db: float = 0.0
    after: str | None = None

    @property
    def in_plane_waves(self) -> bool:
        return self.step is not station_delays


def _shrinking() -> list[Stage]:
    """From nine resolution cells down to three."""
    names = [f"local x {0.7**n:.2g}" for n in range(4)]
    return [
        Stage(name, partial(local, shrink=0.7**n), True, after=names[n - 1] if n else None)
        for n, name in enumerate(names)
    ]


_CLASS, _WAVE_DELAYS, _LOCAL = (
    Stage("class", closed_loop),
    Stage("wave_delays", wave_delays),
    Stage("local", local),
)
_FULL_FIELD, _NORMALISED = Stage("full_field", full_field), Stage("normalised", normalised)


def _guarded(stage: Stage) -> Stage:
    return replace(stage, optional=True, guard=helps_elsewhere, least_db=LEAST_PHASE_GAIN_DB)


CHAINS: dict[str, list[Stage]] = {
    "none": [],
    "auto": [
        Stage("station_delays", station_delays, True, carries_over, LEAST_DELAY_GAIN_DB),
        _guarded(_CLASS),
        _guarded(Stage("patches", patches, after="class")),
        # These three sharpen echoes that have passed the guard.
        replace(_WAVE_DELAYS, optional=True, after="class"),
        Stage("station_delays under waves", delays_under_waves, True, after="class"),
        Stage("wave_delays again", wave_delays, True, after="station_delays under waves"),
        *map(_guarded, _shrinking()),
    ],
    "station_delays": [Stage("station_delays", station_delays)],
    "class": [_CLASS],
    "wave_delays": [_WAVE_DELAYS],
    "local": [_LOCAL],
    "shrinking": _shrinking(),
    "full_field": [_FULL_FIELD],
    "normalised": [_NORMALISED],
    "touma2021": [_FULL_FIELD, _NORMALISED],
    "touma2023": [_CLASS, _WAVE_DELAYS, _LOCAL, _LOCAL],
}


def stages_of(correction: str | Sequence[str]) -> list[Stage]:
    names = [correction] if isinstance(correction, str) else correction
    return [stage for name in names for stage in CHAINS[name]]
