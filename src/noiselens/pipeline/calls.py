"""How a rule calls its step."""

import json
import math
from collections.abc import Callable
from typing import Any

from noiselens.base.keys.declare import to_plain

# Raise a step's number with any change to its results: that reruns the step and what follows it.
# A step that is not listed is at version 1.
VERSIONS = {
    "correct": 3,
    "dispersion": 2,
    "gather_image": 2,
    "redatum": 2,
    "report": 3,
    "spectra": 2,
    "surface_statics": 3,
}


def call(step: str, watch: Any = None, **arguments: Any) -> Callable[[Any], str]:
    """The `call` param of a rule. The job reruns when anything in it changes.

    `step` is a module of `noiselens.steps`, whose `run` is called, or `module:function`. `watch` is
    not passed on: it holds fingerprints of outside files. Any value may be a function of the wildcards.
    """

    def encode(wildcards: Any) -> str:
        def resolve(value: Any) -> Any:
            return to_plain(value(wildcards) if callable(value) else value)

        values = {name: resolve(value) for name, value in arguments.items()}
        version = VERSIONS.get(step, 1)
        return json.dumps({"step": step, "version": version, "watch": resolve(watch), "arguments": values})

    return encode


def files(wildcards: Any, input: Any, output: Any) -> str:
    """The `files` param of a rule: its named inputs and outputs. An empty list is left out."""

    def named(group: Any) -> dict[str, Any]:
        return {
            name: str(item) if isinstance(item, str) else [*map(str, item)]
            for name, item in group.items()
            if item
        }

    return json.dumps({"input": named(input), "output": named(output)})


def growing(amount: float | Callable[[Any], float]) -> Callable[..., int]:
    """A resource that doubles with each retry. `amount` may be a function of the wildcards."""

    def resource(wildcards: Any, attempt: int) -> int:
        return math.ceil(amount(wildcards) if callable(amount) else amount) * 2 ** (attempt - 1)

    return resource


def depth_name(depth_m: float) -> str:
    """A depth as it stands in file names, such as `14000m` or `0.022m`. `depth_of` reads it back."""
    return f"{depth_m:.12f}".rstrip("0").rstrip(".") + "m"


def depth_of(wildcards: Any) -> float:
    return float(wildcards.depth.removesuffix("m"))
