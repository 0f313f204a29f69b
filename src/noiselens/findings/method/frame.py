"""The frame of the search. Under a line that runs at an angle, its first axis follows the line."""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.geometry import Grid, Stations, principal_axes


@dataclass(frozen=True, eq=False)
class Frame:
    """`grid` is the image's own."""

    grid: Grid

    def turned(self, stations: Stations) -> tuple[Stations, Grid]:
        """The array and the grid in this frame. The grid keeps its shape."""
        if self.grid.line_m is None:
            return stations, self.grid
        along_m, across_m = self._axes @ self.grid.line_m.T
        own_m = self._axes @ stations.xy_m.T
        own_m[1] -= np.interp(own_m[0], along_m, across_m)
        x_m, y_m = own_m[self._order]
        return replace(stations, x_m=x_m, y_m=y_m), Grid(*((along_m, np.zeros(1))[n] for n in self._order))

    def place_m(self, place_m: np.ndarray) -> np.ndarray:
        """A place in this frame, as east, north and depth."""
        if self.grid.line_m is None:
            return place_m
        along_m = self.grid.line_m @ self._axes[0]
        return np.r_[
            [np.interp(place_m[self._order[0]], along_m, own) for own in self.grid.line_m.T], place_m[2]
        ]

    def error_m(self, error_m: np.ndarray) -> np.ndarray:
        if self.grid.line_m is None:
            return error_m
        return np.r_[np.sqrt(error_m[self._order] ** 2 @ self._axes**2), error_m[2]]

    @property
    def _axes(self) -> np.ndarray:
        return principal_axes(self.grid.xy_m)

    @property
    def _order(self) -> list[int]:
        """Which of x and y runs along the line, and which across."""
        return [0, 1] if len(self.grid.x_m) > 1 else [1, 0]
