"""The jobs that make tomography.nc."""

from noiselens.base.jobs import Cost, Job, Run
from noiselens.base.keys.config import Config

START_MB = 330  # with the compiler
MOST_DENSE_NODES = 7000  # as in method/resolution.py, which planning must not load


def results(config: Config) -> dict[str, list[str]]:
    return {"tomography": ["tomography.nc"] * bool(config.tomography)}


def _picks(run: Run) -> int:
    """One a line."""
    text = run.config.tomography.picks.read_bytes()
    return max(text.count(b"\n"), text.count(b"\r"))


def _rays_cost(run: Run) -> Cost:
    """A ray takes 20 kB and 0.1 ms an iteration, and up to the root of their number need an eikonal field.

    The time is ten times that, since the grid's size is not known yet.
    """
    picks = _picks(run)
    seconds = run.config.tomography.iterations * (1e-4 * picks + 0.01 * picks**0.5)
    return Cost(START_MB + picks / 50, 3 + 10 * seconds / 60)


def _resolution_cost(run: Run) -> Cost:
    """Its dense matrix has a row for each free node, of which a pick brings some three."""
    picks = _picks(run)
    dense_mb = 10e-6 * min(3 * picks, MOST_DENSE_NODES) ** 2
    return Cost(START_MB + max(picks / 50, dense_mb), 3 + dense_mb / 200 + picks / 20_000)


def _collect_cost(run: Run) -> Cost:
    return Cost(250 + _picks(run) / 200, 3)


INVERT_PICKS = Job("tomography", "tomography.jobs.model:invert_picks", _rays_cost, version=4)
RESOLUTION = Job(
    "tomography_appraisal:resolution", "tomography.jobs.model:resolution", _resolution_cost, version=2
)
TRADE_OFF = Job("tomography_appraisal:trade_off", "tomography.jobs.model:trade_off", _rays_cost, version=2)
CHECKERBOARD = Job(
    "tomography_appraisal:checkerboard", "tomography.jobs.model:checkerboard", _rays_cost, version=3
)
CHARACTERISTIC = Job(
    "tomography_appraisal:characteristic", "tomography.jobs.model:characteristic", _rays_cost, version=2
)
COLLECT = Job("tomography_products", "tomography.jobs.model:collect", _collect_cost)
