"""What surrounds a picture: the sheet, the colour bar, the key, the scale bar and the degrees."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerPatch
from matplotlib.patches import Ellipse

from noiselens.base.drawing.colours import FADED
from noiselens.base.drawing.labels import round_ticks, space_ticks
from noiselens.base.drawing.parts import STYLE
from noiselens.base.projection import unproject
from noiselens.base.wording import degrees_text
from noiselens.report.printing.field import Field

FONT_PT = 8  # journals ask for 7 to 9 at the printed size
INK = "0.12"
for_print = matplotlib.rc_context(STYLE | {"font.size": FONT_PT, "axes.titlelocation": "left"})


def wrapped(text: str, width_in: float) -> str:
    return textwrap.fill(text, max(20, int(width_in * 72 / (0.56 * FONT_PT))))


class Sheet:
    """A figure that is laid out in inches from its top left, so that panels have their sizes exactly.

    `height_in` is that of the panels with their labels. The colour bar and the key get more.
    """

    def __init__(self, width_in: float, height_in: float) -> None:
        self.width_in, self.height_in = width_in, height_in
        self.figure = Figure(figsize=(width_in, height_in))
        self.figure.set_layout_engine("none")
        self._boxes: list[tuple[Any, Sequence[float]]] = []

    def panel(self, left: float, top: float, width: float, height: float) -> Any:
        self._boxes.append((axes := self.figure.add_axes((0, 0, 1, 1)), (left, top, width, height)))
        return axes

    def finish(self, field: Field) -> Figure:
        """Add the colour bar, and a key to whatever marks were drawn."""
        figure = self.figure
        key = {label: own for axes in figure.axes for own, label in zip(*axes.get_legend_handles_labels())}
        rows = -(-len(key) // max(1, int(self.width_in / 1.02)))
        whole_in = self._colour_bar(field) + 0.16 * rows + 0.06
        if key:
            figure.legend(
                key.values(),
                key,
                loc="lower center",
                ncols=-(-len(key) // rows),
                frameon=False,
                fontsize=FONT_PT - 1,
                borderaxespad=0.1,
                handlelength=1.5,
                handletextpad=0.4,
                columnspacing=1.2,
                handler_map={Ellipse: HandlerPatch(_small_ellipse)},
            )
        figure.set_size_inches(self.width_in, whole_in)
        for axes, (left, top, width, height) in self._boxes:
            axes.set_position(
                np.array([left, whole_in - top - height, width, height]) / ([self.width_in, whole_in] * 2)
            )
            # Ticks are made as the figure is saved, which may be under another style.
            axes.tick_params(labelsize=FONT_PT, length=2.5, width=0.6)
        return space_ticks(figure, FONT_PT)

    def _colour_bar(self, field: Field) -> float:
        """Returns where it ends. Its lower half shows the colours as they are when faded."""
        width, height = min(2.6, 0.5 * self.width_in), 0.2 if field.meanings else 0.11
        axes = self.panel(
            (self.width_in - width) / 2 - 0.2 * (self.width_in < 3), self.height_in + 0.06, width, height
        )
        scale = ScalarMappable(Normalize(field.look["vmin"], field.look["vmax"]), field.look["cmap"])
        label = wrapped(field.label, self.width_in - 0.5)
        self.figure.colorbar(scale, axes, orientation="horizontal", label=label)
        if field.meanings:
            axes.axhspan(0, 0.5, color="white", alpha=1 - FADED, lw=0, zorder=2)
            for place, meaning in zip((0.8, 0.2), field.meanings):
                axes.text(1.03, place, meaning, va="center", size=FONT_PT - 1, transform=axes.transAxes)
        return self.height_in + height + 0.42 + 0.13 * label.count("\n")


def beside_in(ends: np.ndarray) -> float:
    """The room for the ticks and the label of an upright axis with these ends."""
    ticks = round_ticks(*ends, 100, None)
    return 0.34 + 0.072 * max(3, *(len(f"{tick:z.8g}") for tick in ticks))


def _small_ellipse(width: float, height: float, **_: Any) -> Ellipse:
    return Ellipse((width / 2, height / 2), 1.3 * height, 1.3 * height)


def resolution_cell(axes: Any, size: np.ndarray, is_high: bool = False) -> list[Any]:
    """In a right corner, unless it is as large as the picture."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()[:: -1 if is_high else 1]
    inward = np.array([left - right, top - bottom])
    if (size > 0.9 * abs(inward)).any():
        return []
    centre = (right, bottom) + np.sign(inward) * size / 2 + 0.02 * inward
    style: Any = {"fc": "none", "ec": INK, "lw": 0.7, "ls": (0, (3, 1.5)), "zorder": 4}
    return [axes.add_patch(Ellipse(tuple(centre), *size, label="resolution", **style))]


def scale_bar(axes: Any, unit: str, is_high: bool) -> list[Any]:
    """In a left corner of a map."""
    left, right = axes.get_xlim()
    most = (right - left) / 3.5
    length = max(own for n in (1, 2, 5) if (own := n * 10 ** np.floor(np.log10(most))) <= most)
    start, height, place = left + 0.05 * (right - left), 0.96 if is_high else 0.04, axes.get_xaxis_transform()
    axes.plot(
        [start, start + length],
        [height] * 2,
        color=INK,
        lw=2,
        solid_capstyle="butt",
        transform=place,
        zorder=5,
    )
    words = {"va": "top" if is_high else "bottom", "size": FONT_PT - 1, "zorder": 5}
    plate = {"boxstyle": "square,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}
    shift = (0, -3 if is_high else 3)
    return [
        axes.annotate(
            f"{length:g} {unit}", (start, height), shift, place, "offset points", bbox=plate, **words
        )
    ]


def degree_ticks(axes: Any, projection: str, metres: float, size_in: tuple[float, float]) -> None:
    """Where meridians cross a map's top edge, and parallels its right one."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    x, y = np.linspace(left, right, 50), np.linspace(bottom, top, 50)
    longitude = np.unwrap(unproject(projection, x * metres, np.full(50, top * metres))[1], period=360)
    latitude = unproject(projection, np.full(50, right * metres), y * metres)[0]
    edges: list[tuple[Callable, str, np.ndarray, np.ndarray, str]] = [
        (axes.secondary_xaxis, "top", x, longitude, "EW"),
        (axes.secondary_yaxis, "right", y, latitude, "NS"),
    ]
    for (add, side, places, degrees, hemispheres), length_in in zip(edges, size_in):
        order = degrees.argsort()
        if len(set(np.sign(np.diff(degrees)))) > 1:  # near a pole
            continue
        room = length_in * 72 / (FONT_PT - 1)
        ticks = np.array(round_ticks(degrees.min(), degrees.max(), room, 2))
        decimals = next((n for n in range(8) if np.allclose(ticks.round(n), ticks, 0, 1e-9)), 8)
        edge = add(side)
        edge.set_ticks(
            np.interp(ticks, degrees[order], places[order]),
            [degrees_text(tick, hemispheres, decimals) for tick in ticks],
        )
        edge.tick_params(labelsize=FONT_PT - 1, length=2.5, width=0.6, labelrotation=90 * (side == "right"))
        for label in edge.get_yticklabels() if side == "right" else ():
            label.set_verticalalignment("center")
