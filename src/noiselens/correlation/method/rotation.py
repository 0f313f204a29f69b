"""Turn the correlation tensor from east, north and up to radial, transverse and up."""

from collections.abc import Sequence

import numpy as np

RECORDED = {"R": "EN", "T": "EN", "E": "E", "N": "N", "Z": "Z"}


def recorded_components(wanted: Sequence[str]) -> tuple[str, ...]:
    """The ENZ components from which the wanted ones are made."""
    return tuple(
        dict.fromkeys(a + b for name in wanted for a in RECORDED[name[0]] for b in RECORDED[name[1]])
    )


def rotate(
    values: np.ndarray, components: Sequence[str], wanted: Sequence[str], azimuth_rad: np.ndarray
) -> np.ndarray:
    """From ENZ `components` to the `wanted` ones; `values` is (..., component, pair, lag).

    At both stations R points from source to receiver, and T is 90 degrees clockwise from R.
    """
    sin, cos = (function(azimuth_rad).astype(values.dtype)[:, None] for function in (np.sin, np.cos))
    weights = {"R": {"E": sin, "N": cos}, "T": {"E": cos, "N": -sin}}
    weights |= {letter: {letter: np.ones_like(sin)} for letter in "ENZ"}
    rotated = np.zeros((*values.shape[:-3], len(wanted), *values.shape[-2:]), values.dtype)
    for index, (first, second) in enumerate(map(tuple, wanted)):
        for a, weight_a in weights[first].items():
            for b, weight_b in weights[second].items():
                rotated[..., index, :, :] += weight_a * weight_b * values[..., components.index(a + b), :, :]
    return rotated


def reverse_pairs(traces: np.ndarray, component: str) -> np.ndarray:
    """Traces (..., lag) with source and receiver exchanged. R and T turn round with the pair."""
    return (-1) ** sum(letter in "RT" for letter in component) * traces[..., ::-1]
