"""Passive seismic matrix imaging. The functions named in `__all__` are those of `noiselens.api`."""

TYPE_CHECKING = False  # `typing` would take a third of the start of each job's client
if TYPE_CHECKING:
    from typing import Any

__version__ = "0.6.0"
__all__ = [
    "correct",
    "draw_fence",
    "draw_overview",
    "draw_profile",
    "draw_slice",
    "gather",
    "load",
    "prepare_spectra",
    "redatum",
    "save",
]


def __getattr__(name: str) -> "Any":
    """The API loads on first use, since every job imports this package and needs none of it."""
    if name not in __all__:
        raise AttributeError(f"module 'noiselens' has no attribute {name!r}")
    from noiselens import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
