"""What a stage hands to the page. All text is plain: the page escapes it."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from noiselens.base.files import netcdf

FONT_PT = 9
# A decorator for whatever makes figures. It leaves a notebook's own settings alone.
# A dollar sign in a station's name is not the start of a formula.
styled = matplotlib.rc_context({"text.parse_math": False, "font.size": FONT_PT})


@dataclass(frozen=True)
class Picture:
    """A figure, and a sentence on how to read it."""

    figure: Figure
    caption: str

    @property
    def data_url(self) -> str:
        buffer = io.BytesIO()
        self.figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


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


def panels(rows: int, columns: int, height_in: float = 3.6, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes as a 2-D array."""
    figure = Figure(figsize=(10, height_in), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def length_unit(extent_m: float) -> tuple[str, float]:
    """The unit in which to show lengths of this size, and the metres in one of it."""
    return ("km", 1e3) if extent_m >= 3000 else ("m", 1.0) if extent_m >= 1 else ("mm", 1e-3)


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

    def paths(self, kind: str) -> Sequence[Path]:
        return self.files.get(kind, ())

    def each(self, kind: str, draw: Callable[[Any], list[Section]]) -> list[Section]:
        """The sections that `draw` makes of each dataset of a kind."""
        return [section for path in self.paths(kind) for section in draw(netcdf.load(path))]
