"""The job that makes a line's section."""

from noiselens.base.jobs import Cost, Job, Run
from noiselens.base.keys.config import Config


def results(config: Config) -> dict[str, list[str]]:
    stems = [f"section-{name}" for name in config.section.lines] or ["section"] if config.section else []
    return {"section": [f"{stem}.nc" for stem in stems]}


def _cost(run: Run) -> Cost:
    component_bytes = run.size().stack_bytes / run.size().components
    return Cost(1000 + 12 * component_bytes / 1e6, 10 + component_bytes / 1e8)


MAKE_SECTION = Job("section", "section.jobs.line:make_section", _cost, version=3)
