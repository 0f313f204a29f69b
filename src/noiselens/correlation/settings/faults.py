"""The `station_faults` section."""

from dataclasses import dataclass
from typing import Literal

from noiselens.base.keys.declare import Keys, Words


@dataclass(frozen=True)
class FaultSettings(Keys):
    """What is done about sensors with a wrong clock, polarity or heading. Noise and imported stacks are
    checked for them without this section too."""

    action: Literal["correct", "drop", "warn", "none"] = "correct"
    """`correct` the fault, `drop` the station on those days, only `warn`, or `none` to look for no faults."""
    sound: Words = ()
    """Stations that are taken as they are, whatever their correlations show. Default: none."""
