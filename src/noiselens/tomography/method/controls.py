"""The choices that steer an inversion."""

from dataclasses import dataclass

OUTLIER_WEIGHT = 0.25  # a pick that keeps less of its weight is called an outlier


@dataclass(frozen=True)
class Controls:
    """`damping` of None is estimated from the picks. `min_dws` is in horizontal node spacings."""

    damping: float | None = None
    smoothing_nodes: float = 20.0
    iterations: int = 30
    max_step_percent: float = 25.0
    max_step_m_s: float | None = None
    min_dws: float = 1.0
    margin_nodes: int = 2
