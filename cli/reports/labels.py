"""Room for a picture's labels: clear of the sites, of each other and of the frame."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text

from e2e_solve.solver.model import Matrix

_DIRECTIONS = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_PADDING = 1.5  # in points, as are radii and gaps
_FARTHER_GAPS = (10, 16, 24, 34, 46, 60)


class Labels:
    """For axes whose layout is final. It works in pixels, and hides a label that has no room."""

    def __init__(self, axes: Axes, sites: Matrix, radii: Matrix) -> None:
        self.axes, self.point = axes, axes.figure.dpi / 72
        self.centres = axes.transData.transform(sites)
        self.halves = np.column_stack([radii, radii]) * self.point

    def new(self, words: str, size: float, ink: str = "black", backing: str = "#ffffffcc") -> Text:
        box = {"boxstyle": "round,pad=0.18", "color": backing, "linewidth": 0}
        return self.axes.text(
            0, 0, words, size=size, color=ink, bbox=box, ha="center", va="center", zorder=5
        )

    def beside(self, text: Text, site: Matrix, gaps: tuple[float, ...]) -> bool:
        """Move `text` to the first free place at one of the gaps from `site`, if there is one."""
        half, centre = self._half_size(text), self.axes.transData.transform(site)
        offsets = [way * (half + gap * self.point) for gap, way in product(gaps, _DIRECTIONS)]
        return self._put(text, half, centre + np.array(offsets))

    def pointing_to(self, text: Text, place: Matrix) -> None:
        """Move `text` farther off, with a line back to `place`."""
        if self.beside(text, place, _FARTHER_GAPS):
            ends = np.array([place, text.get_position()])
            leader = LineCollection([ends], colors="black", linewidths=0.4, zorder=3.5)
            self.axes.add_collection(leader, autolim=False)

    def on(self, text: Text, places: Matrix) -> bool:
        """Move `text` to the first of the places that is free, if there is one."""
        return self._put(text, self._half_size(text), self.axes.transData.transform(places))

    def _half_size(self, text: Text) -> Matrix:
        text.set_visible(True)  # or it has no size
        return np.array(text.get_window_extent().size) / 2 + _PADDING * self.point

    def _put(self, text: Text, half: Matrix, centres: Matrix) -> bool:
        frame = self.axes.bbox
        low, high = centres.min(axis=0) - half, centres.max(axis=0) + half
        overlaps = (self.centres + self.halves > low) & (self.centres - self.halves < high)
        near = overlaps.all(axis=1)
        others, reaches = self.centres[near], self.halves[near] + half
        for centre in centres:
            is_inside = (centre - half >= frame.min).all() and (centre + half <= frame.max).all()
            if is_inside and not (abs(others - centre) < reaches).all(axis=1).any():
                text.set_position(tuple(self.axes.transData.inverted().transform(centre)))
                self.centres = np.vstack([self.centres, centre])
                self.halves = np.vstack([self.halves, half])
                return True
        text.set_visible(False)
        return False
