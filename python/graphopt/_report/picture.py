"""The geometry of the page's pictures, in the units of their SVG."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt._base.checks import Floats
from graphopt._precision.results.network import Network
from graphopt.plot._drawing import MOST_NAMED, Pen, above_cutoff, hubs_all_over, places_for
from graphopt.plot._groups import Groups

MOST_LINES = 10_000  # more make a browser slow, and a picture no clearer
_WIDTH, _HEIGHT, _MARGIN = 1000, 720, 56
_BEND = 0.07  # of an arrow's length, if another runs back
_LONGEST_INSIDE = 4  # characters of a name that fit in its node


@dataclass(frozen=True)
class Picture:
    """One layout and one scale for all panels."""

    places: Floats
    pen: Pen
    radius: float
    named: set[int]

    @classmethod
    def of(cls, networks: list[Network], positions: Any) -> Picture:
        each = [above_cutoff(network._weights, 0) for network in networks]
        together = sum(map(abs, each[1:]), abs(each[0]))
        places = places_for(together, networks[0].names, positions)
        shown = np.flatnonzero(np.isfinite(places).all(axis=1))
        named = shown
        if len(shown):
            places = (places - places[shown].min(axis=0)) * [1, -1]
            spans = np.maximum(np.ptp(places[shown], axis=0), 1e-300)
            room = np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN
            places = (places - spans * [0.5, -0.5]) * np.min(room / spans) + room / 2 + _MARGIN
        if len(shown) > MOST_NAMED:
            named = shown[hubs_all_over(places[shown], np.diff(together.indptr)[shown])]
        pen = Pen.for_weights(max(each, key=lambda w: np.abs(w.data).max(initial=0)), None)
        radius = float(np.clip(105 / math.sqrt(max(len(shown), 1)), 2, 22))
        return cls(places, pen, radius, set(named.tolist()))

    @property
    def view_box(self) -> str:
        return f"0 0 {_WIDTH} {_HEIGHT}"

    def nodes(self, labels: list[str], groups: Groups) -> list[dict[str, Any]]:
        colours = groups.colours()
        is_inside = self.radius >= 14 and max(map(len, labels)) <= _LONGEST_INSIDE
        return [
            {
                "index": k,
                "x": round(x, 1),
                "y": round(y, 1),
                "label": labels[k],
                "colour": colours[groups.of_node[k]],
                "is_named": k in self.named,
                "lift": 0 if is_inside else round(self.radius + 9, 1),
            }
            for k, (x, y) in enumerate(self.places.tolist())
            if math.isfinite(x + y)
        ]

    def lines(self, network: Network) -> list[dict[str, Any]]:
        """Weakest first, so that the strong lie on top."""
        listed: list[Any] = [np.flip(part[:MOST_LINES]) for part in network._listed()]
        first, second, weights = listed
        opacities, widths = self.pen.fading(weights)
        starts, ends = self.places[first], self.places[second]
        arrows = 0.4 * starts + 0.6 * ends
        count = len(self.places)
        is_mutual = np.isin(first * np.int64(count) + second, second * np.int64(count) + first)
        arrows += _BEND * is_mutual[:, None] * (ends - starts)[:, ::-1] * [1, -1]
        points = np.hstack([starts, arrows, ends]).round(1)
        return [
            {
                "source": first[k],
                "target": second[k],
                "weight": f"{weights[k]:.6g}",
                "is_negative": weights[k] < 0,
                "points": " ".join(f"{x:g}" for x in points[k]),
                "opacity": f"{opacities[k]:.2f}",
                "width": f"{1.6 * widths[k]:.2f}",
            }
            for k in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist()
        ]
