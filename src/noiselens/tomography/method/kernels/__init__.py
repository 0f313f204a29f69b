"""The inner loops of the tomography, compiled with numba. Tests hold each equal to its plain formula.

They are compiled at their first use and kept on disk: beside this file, or else in the user's cache.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

Formula = TypeVar("Formula", bound=Callable[..., Any])
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def is_ready() -> bool:
    """Without a compiler that works, the plain formulas run."""
    try:
        import numba
    except (
        ImportError,
        OSError,
    ):  # a NumPy that is too new for it, or a system that lets no process make code
        return False
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def load_compiler() -> None:
    """Load now what numba would at the first call of a loop, which takes half a second."""
    if is_ready():
        import_module("numba.core.registry").cpu_target.target_context.refresh()


def fastest(formula: Formula) -> Formula:
    """The compiled twin of a plain formula, which has the same name, in a file of the same name here."""
    if not is_ready():
        return formula
    twins = import_module(f"{__name__}.{formula.__module__.rpartition('.')[2]}")
    return cast(Formula, getattr(twins, formula.__name__))


def compiled(function: Callable[..., Any]) -> Any:
    """For a loop that Python calls. Where no folder can be written, each process compiles it anew."""
    import numba

    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """For a part of such a loop. It must stand in the loop's file, as no other file's edits are noticed."""
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, **OPTIONS)(function)
