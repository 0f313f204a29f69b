"""Choose the component to image, and make it from those that the stacks hold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.correlation.method.rotation import recorded_components, rotate
from noiselens.errors import UserError

HORIZONTAL = frozenset("ENRT")
# The turn from east and north to radial and transverse is its own inverse, so it serves both ways.
OTHER_FRAME = str.maketrans("ENRT", "RTEN")


@dataclass(frozen=True)
class Component:
    """The direction of motion that is imaged, such as TT.

    `name` is made from the stored `sources`: turned if `turned`, and otherwise their sum.
    """

    name: str
    sources: tuple[str, ...]
    turned: bool = False

    def combine(self, values: np.ndarray, azimuth_rad: np.ndarray) -> np.ndarray:
        """Make its traces (..., pair, lag) from those of its sources (source, ..., pair, lag)."""
        if not self.turned:
            return values.sum(axis=0)
        names = [self.name, *self.sources]
        if set("RT") & set("".join(self.sources)):
            names = [name.translate(OTHER_FRAME) for name in names]
        return rotate(np.moveaxis(values, 0, -3), names[1:], names[:1], azimuth_rad)[..., 0, :, :]


def find_component(name: str, stored: Sequence[str]) -> Component | None:
    """None if the stacks neither hold it nor can be turned to it. `auto` is always found.

    There the first stored component says whether the horizontals are imaged. Of those, the transverse one
    holds no Rayleigh or P waves. Without it, the horizontals' sum has the echoes with less noise than either.
    """
    if name == "auto":
        if not set(stored[0]) <= HORIZONTAL:
            return Component(stored[0], (stored[0],))
        alike = tuple(own for own in ("EE", "NN") if own in stored) or (
            "RR" if "RR" in stored else stored[0],
        )
        return find_component("TT", stored) or Component(" + ".join(alike), alike)
    if name in stored:
        return Component(name, (name,))
    from_map = recorded_components([name])
    from_path = tuple(
        own.translate(OTHER_FRAME) for own in recorded_components([name.translate(OTHER_FRAME)])
    )
    return next(
        (Component(name, needed, True) for needed in (from_map, from_path) if set(needed) <= set(stored)),
        None,
    )


def imaged_component(stored: Sequence[str], name: str) -> Component:
    if component := find_component(name, stored):
        return component
    needed = ", ".join(recorded_components([name]))
    raise UserError(
        f"image.component: the stacks hold {', '.join(stored)}, which cannot be turned to {name}. "
        f"Add {needed} to the source's components"
    )
