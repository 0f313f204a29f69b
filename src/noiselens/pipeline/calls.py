"""How a rule calls its job, and how Snakemake learns what that job needs."""

import base64
import json
import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from noiselens.base.jobs import Job, Run
from noiselens.base.keys.declare import to_plain


@dataclass(frozen=True, eq=False)
class Call:
    """A job with its arguments, any of which may be a function of the rule's wildcards.

    `watch` is not passed on: it holds the fingerprints of the user's files. `unrecorded` arguments are passed
    on and rerun nothing, so they may decide whether the job refuses its input, but never its results.
    """

    job: Job
    watch: Any
    arguments: dict[str, Any]
    unrecorded: dict[str, Any]

    def _resolved(self, wildcards: Any) -> dict[str, Any]:
        return {
            name: value(wildcards) if callable(value) else value for name, value in self.arguments.items()
        }

    def __call__(self, wildcards: Any) -> str:
        """What Snakemake records. It reruns the job when this text changes."""
        watch = self.watch(wildcards) if callable(self.watch) else self.watch
        recorded = {"step": self.job.name, "version": self.job.version, "watch": watch}
        return json.dumps(to_plain(recorded | {"arguments": self._resolved(wildcards)}))

    def files(self, wildcards: Any, input: Any, output: Any) -> str:
        """What the job's process needs. Snakemake does not record it, since it depends on the rule's files.

        The settings go as they are, pickled, so that no job has to check them or load the checker.
        """

        def named(group: Any) -> dict[str, Any]:
            return {
                name: str(item) if isinstance(item, str) else [*map(str, item)]
                for name, item in group.items()
                if item
            }

        arguments = base64.b64encode(pickle.dumps(self._resolved(wildcards) | self.unrecorded)).decode()
        return json.dumps(
            {
                "function": self.job.function,
                "input": named(input),
                "output": named(output),
                "arguments": arguments,
            }
        )


def call(
    job: Job, watch: Any = None, unrecorded: dict[str, Any] | None = None, **arguments: Any
) -> dict[str, Callable[..., str]]:
    """The `params` of a rule. Pass only the settings that the job uses: a change to any of them reruns it."""
    made = Call(job, watch, arguments, unrecorded or {})
    return {"call": made, "files": made.files}


def needs(workflow: Any, run: Run, amount: str) -> Callable[..., int]:
    """For any rule, its job's `threads`, or a field of its cost, which doubles with each retry."""

    def resource(wildcards: Any, attempt: int, rulename: str) -> int:
        job = workflow.get_rule(rulename).params.call.job
        return (
            job.threads(run)
            if amount == "threads"
            else math.ceil(getattr(job.cost(run), amount)) * 2 ** (attempt - 1)
        )

    return resource


def name_logs(workflow: Any) -> None:
    """Give each job a log named as its first output. No rule could inherit one, as their wildcards differ."""
    for rule in workflow.rules:
        if rule.shellcmd:
            rule.set_log(f"logs/{rule.output[0].rpartition('.')[0] if rule.output else rule.name}.log")
