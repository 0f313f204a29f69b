"""What a job is: the function that a rule calls, with its version and what it needs of the machine.

A stage lists its jobs in `jobs/__init__.py`, which the workflow loads at every start. That list names the
functions and does not import them, so that planning loads none of the science.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from noiselens.base.keys.config import Config

# The rates of one ordinary core.
FLOPS = 3e10
BYTES_A_SECOND = 2e8  # read, worked on and written
START_S, START_BYTES = 0.3, 170e6
SNAKEMAKE_BYTES = 170e6  # which runs beside each job on a cluster


@dataclass(frozen=True)
class Size:
    """How large a run is. The defaults stand in for what only a job that has not run yet can tell."""

    stations: int = 100
    components: int = 1
    lags: int = 1001
    days: int = 0
    samples_a_day: float = 0
    windows_a_day: int = 0
    bins: int = 0
    parts: int = 2
    frequencies: int = 0
    points: int = 0
    depths: int = 0
    station_waves: float = math.inf  # independent ones that cross the array, from a mean depth
    point_waves: float = math.inf  # and the grid
    tile_side: int | str = "auto"
    terms: int = 0  # of a trace in a day's file
    term_bytes: int = 2
    summed: int = 0  # quantities in the sum of days, if they are folded into one

    @property
    def stack_bytes(self) -> float:
        """The size of one trace for every pair and component."""
        return 2.0 * self.stations * (self.stations + 1) * self.components * self.lags

    def surface_wave_mb(self, max_pairs: int) -> float:
        """What it takes to choose so many pairs among all, and to measure surface waves on them."""
        pairs = self.stations * (self.stations - 1) / 2
        held = 120 * pairs + min(pairs, max_pairs) * (60e3 + 24 * self.components * self.lags)
        return (START_BYTES + held) / 1e6


@dataclass(frozen=True)
class Cost:
    """What a job asks for, which Snakemake doubles on each retry, and any expected `seconds`."""

    mem_mb: float
    minutes: float
    seconds: float = 0.0

    @classmethod
    def of_work(cls, seconds: float, held_bytes: float) -> "Cost":
        """The request for some work: with time to start, a margin on memory, and time to spare."""
        return cls(
            (SNAKEMAKE_BYTES + START_BYTES + 1.2 * held_bytes) / 1e6,
            3 + 4 * (START_S + seconds) / 60,
            START_S + seconds,
        )


@dataclass(frozen=True)
class Run:
    """What a job's needs may depend on. `size` becomes exact once the first jobs have run."""

    config: Config
    cores: int
    size: Callable[[], Size]

    def threads_each(self, jobs: int) -> int:
        """Like jobs run side by side, so only a few of them gain from threads within one."""
        return max(1, min(4, self.cores // max(jobs, 1)))


@dataclass(frozen=True)
class Job:
    """One kind of work that a rule can ask for.

    `function` is `module:name` within noiselens. It takes the rule's named files and its arguments. `name`
    and `version` are recorded with the results, and a change to either reruns the job and what follows. So
    raise `version` with any change to its results, and keep `name` when the function moves.
    """

    name: str
    function: str
    cost: Callable[[Run], Cost]
    threads: Callable[[Run], int] = lambda run: 1
    version: int = 1


def depth_name(depth_m: float) -> str:
    """A depth as it stands in file names, such as `14000m` or `0.022m`. `depth_of` reads it back."""
    return f"{depth_m:.12f}".rstrip("0").rstrip(".") + "m"


def depth_of(wildcards: Any) -> float:
    return float(wildcards.depth.removesuffix("m"))
