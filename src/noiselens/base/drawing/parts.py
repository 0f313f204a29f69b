"""What a stage hands to the page. All text is plain: the page escapes it."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from noiselens.base.drawing.labels import space_ticks
from noiselens.base.files import netcdf
from noiselens.base.wording import three_digits

FONT_PT = 9
PAGE_IN = 10  # the width of the page's column
LEAD_MM = 130  # and of the picture that opens it
DPI, LEAD_DPI = 100, 170
STYLE: Any = {
    "text.parse_math": False,  # a dollar sign in a station's name is not the start of a formula
    "font.size": FONT_PT,
    "axes.titlesize": "medium",
    "axes.titley": 1.0,  # or each title searches for its place, at every draw
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.linewidth": 0.6,
}
# A decorator for whatever makes figures. It leaves a notebook's own settings alone.
styled = matplotlib.rc_context(STYLE)
# Matplotlib remembers the sizes of texts by renderer, so all figures are measured with one.
_RULERS = {dpi: RendererAgg(1, 1, dpi) for dpi in (DPI, LEAD_DPI)}


def _measured_once(axes: Any, ruler: RendererAgg) -> Callable[..., Bbox | None]:
    """The layout asks twice how far an axes' labels reach, which costs as much as drawing them."""
    measure = axes.get_tightbbox
    reach: list[np.ndarray] = []

    def tight_box(*_: Any, **__: Any) -> Bbox | None:
        if not reach:
            if (box := measure(ruler, for_layout_only=True)) is None:
                return None
            reach.append(box.get_points() - axes.bbox.get_points())
            if len(axes.xaxis.get_majorticklocs()):  # once laid out, it may have a label on either corner
                half_label = ruler.points_to_pixels(1.3 * FONT_PT)
                reach[0][:, 0] = min(reach[0][0, 0], -half_label), max(reach[0][1, 0], half_label)
        # A map may yet grow to fill its cell, so its labels get room beyond that.
        frame = axes.get_position(original=axes.get_label() != "<colorbar>")
        return Bbox(frame.transformed(axes.figure.transFigure).get_points() + reach[0])

    return tight_box


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure, and a sentence on how to read it."""

    figure: Figure
    caption: str
    dpi: int = DPI

    @cached_property
    def data_url(self) -> str:
        buffer, figure = io.BytesIO(), space_ticks(self.figure, FONT_PT)
        figure.set_dpi(self.dpi)
        for axes in figure.axes:
            axes.get_tightbbox = _measured_once(axes, _RULERS[self.dpi])  # type: ignore[method-assign]
        # `savefig` would draw it twice.
        FigureCanvasAgg(figure).print_png(buffer, metadata={"Software": None})
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


@dataclass(frozen=True)
class Lead:
    """What a result says on the first screen. In `advice`, keys and commands stand between backticks."""

    headline: str
    found: Sequence[str] = ()
    sure: Sequence[str] = ()
    advice: Sequence[str] = ()
    picture: Callable[[], Picture] | None = None  # drawn only if this result opens the page
    verdict: str = ""  # one sentence on the whole, if the headline is not that


@dataclass(frozen=True)
class Listing:
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    listings: Sequence[Listing] = ()
    explorer: dict[str, Any] | None = None  # a packed volume, on one section of a page at most
    lead: Lead | None = None


def panels(
    rows: int, columns: int, height_in: float = 3.6, width_in: float = PAGE_IN, **options: Any
) -> tuple[Figure, Any]:
    """A figure, by default as wide as the page, and its axes as a 2-D array."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def length_unit(extent_m: float) -> tuple[str, float]:
    """The unit in which to show lengths of this size, and the metres in one of it."""
    return ("km", 1e3) if extent_m >= 3000 else ("m", 1.0) if extent_m >= 1 else ("mm", 1e-3)


def length_text(length_m: float) -> str:
    unit, metres = length_unit(abs(length_m) or 1)
    return f"{three_digits(length_m / metres)} {unit}"


def time_unit(extent_s: float) -> tuple[str, float]:
    return ("s", 1.0) if extent_s >= 0.5 else ("ms", 1e-3) if extent_s >= 5e-4 else ("\u00b5s", 1e-6)


def decibels(ratio: Any) -> Any:
    """A ratio of powers in decibels, as an array or a DataArray. Zero gives -300 dB."""
    return 10 * np.log10(np.maximum(ratio, 1e-30))


@dataclass(frozen=True, eq=False)
class Results:
    """A run's result files by kind, such as "image". `truth` is a known answer to draw beside them."""

    files: Mapping[str, Sequence[Path]]
    truth: Any = None
    _read: dict[tuple[Path, Any], Any] = field(default_factory=dict, init=False)

    def read(self, path: Path, reader: Callable[[Path], Any] = netcdf.load) -> Any:
        """A file is read once, however many sections show it."""
        if (path, reader) not in self._read:
            self._read[path, reader] = reader(path)
        return self._read[path, reader]

    def paths(self, kind: str) -> Sequence[Path]:
        return self.files.get(kind, ())

    def each(self, kind: str, draw: Callable[[Any], list[Section]]) -> list[Section]:
        """The sections that `draw` makes of each dataset of a kind."""
        return [section for path in self.paths(kind) for section in draw(self.read(path))]
