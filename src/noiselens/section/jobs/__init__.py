"""The jobs that make a line's section, and each station's own echoes."""

from noiselens.base.jobs import BYTES_A_SECOND, Cost, Job, Run
from noiselens.base.keys.config import Config

SAMPLES_A_SECOND = 1e7  # decoded, transformed and whitened


def results(config: Config) -> dict[str, list[str]]:
    stems = [f"section-{name}" for name in config.section.lines] or ["section"] if config.section else []
    return {
        "section": [f"{stem}.nc" for stem in stems],
        "zero_offset": ["zero_offset.nc"] * bool(config.zero_offset),
    }


def _cost(run: Run) -> Cost:
    component_bytes = run.size().stack_bytes / run.size().components
    return Cost(1000 + 12 * component_bytes / 1e6, 10 + component_bytes / 1e8)


def _day_cost(run: Run) -> Cost:
    """One station is in memory at a time."""
    size = run.size()
    return Cost.of_work(size.samples_a_day / SAMPLES_A_SECOND, 100 * size.samples_a_day / size.stations)


def _events_cost(run: Run) -> Cost:
    return Cost(2000, 60)


def _traces_cost(run: Run) -> Cost:
    size = run.size()
    held_bytes = 200.0 * size.stations * size.components * size.lags
    return Cost.of_work(10 + size.days * held_bytes / BYTES_A_SECOND, held_bytes)


_OWN = "section.jobs.own_echoes"
AUTOCORRELATE_DAY = Job("autocorrelate_day", f"{_OWN}:autocorrelate_day", _day_cost)
AUTOCORRELATE_DOWNLOAD = Job("download:autocorrelate_day", f"{_OWN}:autocorrelate_download", _day_cost)
AUTOCORRELATE_EVENTS = Job("autocorrelate_events", f"{_OWN}:autocorrelate_events", _events_cost)
WHITEN_STACKS = Job("whiten_stacks", f"{_OWN}:whiten_stacks", _traces_cost)
FIND_ECHOES = Job("zero_offset", f"{_OWN}:find_echoes", _traces_cost)
MAKE_SECTION = Job("section", "section.jobs.line:make_section", _cost, version=4)
