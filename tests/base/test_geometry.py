import numpy as np
import pytest

from noiselens.base.geometry import forms_line

ALONG = np.linspace(0, 1000, 30)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("across", "straight", "crooked"),
    [
        (20 * np.sin(ALONG), True, True),
        (200 * np.sin(ALONG / 300), False, True),
        (200 * np.sin(ALONG), False, False),
    ],
    ids=["narrow", "bent", "areal"],
)
def test_a_line_is_known_however_it_is_turned_and_listed(across, straight, crooked, seed):
    rng = np.random.default_rng(seed)
    points = rng.permutation((ALONG + 1j * across) * np.exp(2j * np.pi * rng.random()) + 5e5)
    xy_m = np.c_[points.real, points.imag]
    assert (forms_line(xy_m), forms_line(xy_m, may_bend=True)) == (straight, crooked)
