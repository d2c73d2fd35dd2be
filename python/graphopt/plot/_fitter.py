"""Sizes a network's nodes and names to its axes. Importing this imports Matplotlib."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist

from graphopt._base.checks import Floats
from graphopt.plot._names import extent_of, offsets_of

# In points.
_FONTS = (9, 8, 7, 6.5, 6)
_LARGEST_DISC, _LARGEST_DOT = 16.0, 7.0

_MOST_STRETCH = 1.35  # of a computed layout, to fill its axes


class Fitter(Artist):
    """It draws nothing. It acts first in each drawing, when the axes have their final size."""

    def __init__(
        self,
        nodes: Any,
        edges: Any,
        names: dict[int, Any],
        bulk: Floats,
        *,
        key: Any,
        legend: Any,
        sets_limits: bool,
        stretches: bool,
    ) -> None:
        super().__init__()
        self.set(zorder=-np.inf, in_layout=False)
        self._nodes, self._edges, self._names, self._bulk = nodes, edges, names, bulk
        self._key, self._legend = key, legend
        self._places = np.ma.filled(nodes.get_offsets(), np.nan)
        self._extents = np.array([extent_of(text.get_text()) for text in names.values()]).reshape(
            -1, 2
        )
        self._sets_limits, self._stretch = sets_limits, _MOST_STRETCH if stretches else 1
        self._fitted: tuple[Any, Any] | None = None

    def _state(self) -> tuple[Any, Any]:
        ax = self._nodes.axes
        return tuple(ax.bbox.size / ax.figure.dpi), ax.viewLim.bounds

    def draw(self, renderer: Any) -> None:
        if self._fitted != self._state():
            self.fit(renderer)

    def fit(self, renderer: Any = None) -> None:
        ax = self._nodes.axes
        if self._fitted and self._fitted[1] != ax.viewLim.bounds:
            self._sets_limits = False  # someone has zoomed
        per_pixel = 72 / ax.figure.dpi
        size = ax.bbox.size * per_pixel
        frame = np.array([[0, 0], size])
        if self._key is not None:
            frame[0, 1] = min(
                self._key.get_window_extent(renderer).height * per_pixel + 4, size[1] / 2
            )
        if self._legend is not None:
            frame[1, 0] -= min(
                self._legend.get_window_extent(renderer).width * per_pixel + 4, size[0] / 2
            )

        def in_points(places: Floats) -> Any:
            return (ax.transData.transform(places) - ax.bbox.p0) * per_pixel

        self._set_limits(size, frame, np.full(2, _LARGEST_DISC + 1))
        if not self._name_inside(in_points(self._places)):
            # Names at the rim can go above or below, and then need half their width.
            widest = np.quantile(self._extents, 0.8, axis=0) if self._names else np.zeros(2)
            self._set_limits(size, frame, _LARGEST_DOT + 7 * widest * [0.45, 1])
            self._name_beside(in_points, frame)
        self._fitted = self._state()

    def _set_limits(self, size: Floats, frame: Floats, margin: Floats) -> None:
        if not self._sets_limits:
            return
        low, high = self._places.min(axis=0), self._places.max(axis=0)
        span = np.maximum(high - low, 1e-3 * (high - low).max() or 1)
        room = np.ptp(frame, axis=0)
        scale = np.maximum(room - 2 * margin, room / 2) / span
        scale = np.minimum(scale, self._stretch * scale.min())
        start = (low + high) / 2 - frame.mean(axis=0) / scale
        end = start + size / scale
        self._nodes.axes.set(xlim=(start[0], end[0]), ylim=(start[1], end[1]))

    @staticmethod
    def _spacing(points: Floats) -> float:
        from scipy.spatial import KDTree  # which is slow to import

        nearest = KDTree(points).query(points, k=2)[0][:, 1]
        return float(np.quantile(np.minimum(nearest, 1e3), 0.05))

    def _name_inside(self, points: Floats) -> bool:
        if len(self._names) < len(points):
            return False
        radius = min(0.36 * self._spacing(points), _LARGEST_DISC)
        font = min(1.85 * radius / np.hypot(*(self._extents * [1, 0.7]).T).max(), 10)
        if font < _FONTS[-1]:
            return False
        radius = min(radius, max(0.55 * font * self._extents[:, 0].max() + 3, 15))
        self._nodes.set(sizes=[4 * radius**2], linewidth=0.8)
        for text in self._names.values():
            text.set(position=(0, 0), fontsize=font)
            text.get_bbox_patch().set_visible(False)
        return True

    def _name_beside(self, in_points: Any, frame: Floats) -> None:
        points, named = in_points(self._places), list(self._names)
        least = np.clip(70 / np.sqrt(len(points)), 1, 3)
        radii = np.clip(0.28 * self._spacing(points), least, _LARGEST_DOT) * self._bulk
        radii = np.minimum(radii, _LARGEST_DOT)
        outlines = np.minimum(0.12 * radii, 0.6)
        if len(named) < len(points):
            outlines[named] = 1.3
        self._nodes.set(sizes=4 * radii**2, linewidth=outlines)
        if not named:
            return
        ends = in_points(np.reshape(self._edges.get_segments(), (-1, 2))).reshape(-1, 2, 2)[-500:]
        along = np.linspace(0.05, 0.95, 12)[:, None, None]
        areas = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / len(along)
        areas *= np.asarray(self._edges.get_linewidths())[-500:]
        spots = ends[:, 0] + along * (ends[:, 1] - ends[:, 0])
        ink = np.c_[spots.reshape(-1, 2), np.tile(areas, len(along))]
        # In a crowd a name must cover some nodes, and a smaller font would not help.
        for font in _FONTS if len(named) == len(points) else _FONTS[1:2]:
            offsets, clash = offsets_of(
                points[named], font * self._extents, points, (radii[named], radii), ink, frame
            )
            if clash < 1:
                break
        for text, offset in zip(self._names.values(), offsets, strict=True):
            text.set(position=tuple(offset), fontsize=font)
            text.get_bbox_patch().set_visible(True)
