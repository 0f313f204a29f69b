"""Ticks and names that never print over each other, at whatever size a figure ends up."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, Locator, MaxNLocator
from matplotlib.transforms import Bbox, IdentityTransform

DIGIT_WIDTH = 0.66  # of the font's size
MOST_STEPS = 6
SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


@lru_cache(maxsize=512)
def round_ticks(low: float, high: float, room: float, more_letters: int | None) -> tuple[float, ...]:
    """Round values whose labels fit along `room` font sizes.

    Labels that run along the axis have their digits and `more_letters`. Those across it have None.
    """
    finer = np.zeros(0)
    for steps in range(MOST_STEPS, 0, -1):
        ticks = np.asarray(MaxNLocator(steps, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high))
        step = ticks[1] - ticks[0]
        ticks = ticks[(ticks >= low - 1e-9 * step) & (ticks <= high + 1e-9 * step)]
        decimals = max(0, -int(np.floor(np.log10(step) + 1e-9)))
        digits = max((len(f"{tick:.{decimals}f}") for tick in ticks), default=0)
        letters = 1.6 if more_letters is None else 1 + DIGIT_WIDTH * (min(digits, 9) + more_letters)
        need = letters * (high - low) / max(room, 1)
        if len(ticks) < 2 <= len(finer):
            break
        if step >= need:
            return tuple(ticks)
        finer = ticks
    # A lone tick gives no scale, so some of the finer ones are kept.
    return tuple(finer[:: int(np.ceil(need / np.diff(finer).min(initial=np.inf))) or 1])


class _Roomy(Locator):
    def __init__(self, font_pt: float) -> None:
        self.font_pt = font_pt

    def __call__(self) -> Any:
        axis: Any = self.axis
        is_across, box = axis.axis_name == "x", axis.axes.bbox
        room = (box.width if is_across else box.height) * 72 / axis.axes.figure.dpi / self.font_pt
        low, high = sorted(self.nonsingular(*axis.get_view_interval()))
        return np.array(round_ticks(low, high, int(room), 0 if is_across else None))


def space_ticks(figure: Figure, font_pt: float) -> Figure:
    """Matplotlib takes any label to be three font sizes long, which a map's coordinates are not."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_locator()) is AutoLocator:
                axis.set_major_locator(_Roomy(font_pt))
    return figure


class _Names(Artist):
    def __init__(
        self, texts: Sequence[Text], places: np.ndarray, gap_pt: float, avoid: Sequence[Any]
    ) -> None:
        super().__init__()
        self.texts, self.places, self.gap_pt, self.avoid = texts, places, gap_pt, avoid
        self.set(zorder=6, in_layout=False)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        points, gap = axes.transData.transform(self.places), renderer.points_to_pixels(self.gap_pt)
        taken = [Bbox([point, point]).padded(0.6 * gap) for point in points]
        taken += [artist.get_window_extent(renderer) for artist in self.avoid]
        for text, point in zip(self.texts, points):
            half = np.divide(text.get_window_extent(renderer).size, 2)
            for centre in point + SIDES * (half + gap * (1.3 - 0.5 * SIDES.all(axis=1, keepdims=True))):
                box = Bbox([centre - half, centre + half])
                if axes.bbox.count_contains(box.corners()) == 4 and not box.padded(1).count_overlaps(taken):
                    taken.append(box)
                    text.set_position(centre)
                    text.draw(renderer)
                    break


def name_points(
    axes: Any, names: Sequence[str], places: Any, gap_pt: float = 5, avoid: Sequence[Any] = (), **style: Any
) -> None:
    """Write each name on a free side of its point, the first ones first. One with no free side is left out.

    `avoid` holds other artists to keep clear of.
    """
    texts = [Text(0, 0, name, ha="center", va="center", **style) for name in names]
    for text in texts:
        text.set(figure=axes.figure, transform=IdentityTransform())
    if texts:
        axes.add_artist(_Names(texts, np.reshape(places, (-1, 2)), gap_pt, avoid))
