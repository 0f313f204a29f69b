"""Lists in messages."""

from collections.abc import Iterable, Sequence


def listed(names: Sequence[str], most: int = 6, between: str = ", ") -> str:
    return between.join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def some_days(days: Iterable[str]) -> str:
    ordered = sorted(set(days))
    return (
        ", ".join(ordered) if len(ordered) <= 4 else f"{len(ordered)} days from {ordered[0]} to {ordered[-1]}"
    )
