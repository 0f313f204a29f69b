"""Checks that several sections share."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from noiselens.base.layers import SLOWEST_M_S, Layer
from noiselens.errors import UserError


def check_speed(key: str, speed_m_s: float | None) -> None:
    if speed_m_s is not None and speed_m_s < SLOWEST_M_S:
        raise UserError(f"{key}: {speed_m_s:g} looks like km/s. Give m/s")


def check_tops(key: str, tops_m: Iterable[float]) -> None:
    for upper_m, lower_m in pairwise(tops_m):
        if lower_m <= upper_m:
            raise UserError(f"{key}: top_m must increase, but {lower_m:g} follows {upper_m:g}")


def check_layers(key: str, layers: Sequence[Layer]) -> None:
    check_tops(key, (layer.top_m for layer in layers))
    if layers and layers[0].top_m > 0:
        raise UserError(f"{key}: the first top_m must be 0; depths count from the datum")
    for n, layer in enumerate(layers):
        check_speed(f"{key}[{n}].velocity_m_s", layer.velocity_m_s)
