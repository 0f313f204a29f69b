import numpy as np
import pytest

from noiselens.correlation.method.components import find_component

ON_MAP, ON_PATH = ("EE", "EN", "NE", "NN"), ("RR", "RT", "TR", "TT")


@pytest.mark.parametrize(
    ("stored", "imaged"),
    [
        ((*ON_MAP, "ZZ"), "TT"),
        (("ZZ", *ON_MAP), "ZZ"),
        (("RR", "TT"), "TT"),
        (("NN", "ZZ", "EE"), "EE + NN"),
        (("NN", "ZZ"), "NN"),
        (("RR", "ZZ"), "RR"),
    ],
)
def test_what_auto_images(stored, imaged):
    assert find_component("auto", stored).name == imaged


def test_a_component_that_cannot_be_made_is_not_found():
    assert find_component("TT", ("EE", "NN")) is None and find_component("ZZ", ON_MAP) is None


@pytest.mark.parametrize("seed", range(3))
def test_components_are_turned_as_a_tensor_is_in_both_directions(seed):
    rng = np.random.default_rng(seed)
    azimuth, tensor = rng.uniform(0, 2 * np.pi, 5), rng.normal(size=(2, 2, 5, 7))
    axes = np.array([[np.sin(azimuth), np.cos(azimuth)], [np.cos(azimuth), -np.sin(azimuth)]])
    turned = np.einsum("aip,bjp,ijpl->abpl", axes, axes, tensor)
    frames = dict(zip(ON_MAP, tensor.reshape(4, 5, 7))), dict(zip(ON_PATH, turned.reshape(4, 5, 7)))
    for stored, wanted in (frames, frames[::-1]):
        for name, expected in wanted.items():
            component = find_component(name, list(stored))
            values = np.array([stored[own] for own in component.sources])
            np.testing.assert_allclose(component.combine(values, azimuth), expected, atol=1e-5)
