"""Round numbers and short lists, for defaults and for messages."""

from collections.abc import Iterable, Sequence

import numpy as np


def listed(names: Sequence[str], most: int = 6, between: str = ", ") -> str:
    return between.join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def degrees_text(degrees: float, hemispheres: str, decimals: int = 4) -> str:
    """`hemispheres` is "NS" or "EW". A longitude may be given from 0 to 360."""
    degrees = round(180 - (180 - float(degrees)) % 360, decimals)
    side = "" if abs(degrees) in (0, 180) else hemispheres[degrees < 0]
    return f"{abs(degrees):.{decimals}f}\u00b0{side}"


def place_text(latitude: float, longitude: float, decimals: int = 4) -> str:
    return f"{degrees_text(latitude, 'NS', decimals)} {degrees_text(longitude, 'EW', decimals)}"


def some_days(days: Iterable[str]) -> str:
    ordered = sorted(set(days))
    return (
        ", ".join(ordered) if len(ordered) <= 4 else f"{len(ordered)} days from {ordered[0]} to {ordered[-1]}"
    )


def round_up(value: float) -> float:
    """The least of 1, 2, 2.5, 4, 5, 8 times a power of ten that is not below `value`."""
    power = 10.0 ** np.floor(np.log10(value))
    return significant(
        next(n * power for n in (1, 2, 2.5, 4, 5, 8, 10) if n * power >= value * (1 - 1e-9)), 6
    )


def three_digits(value: float) -> str:
    """For messages: rounded, and with no exponent."""
    return np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def size_text(count_bytes: float) -> str:
    power = min(4, max(1, (len(f"{count_bytes:.0f}") - 1) // 3))
    return f"{count_bytes / 1000**power:,.1f} {' kMGT'[power]}B"
