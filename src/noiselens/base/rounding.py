"""Round numbers, for defaults and for messages."""

import numpy as np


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
