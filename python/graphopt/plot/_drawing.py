"""Draws weighted edges, nodes, their names and the keys."""

from __future__ import annotations

import importlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, Names, as_count, as_floats, as_number
from graphopt._inputs.matrices import one_for_each
from graphopt.plot._canvas import (
    NEGATIVE,
    PLAIN_TEXT,
    POSITIVE,
    as_plain_text,
    axes_or_new,
    legible,
    matplotlib_part,
)
from graphopt.plot._groups import Groups
from graphopt.plot._layout import spring_places
from graphopt.plot._names import wrapped

MOST_NAMED = 64
_HUBS = 16
_KEY_STYLE = {"frameon": False, "fontsize": 8, "borderaxespad": 0, "borderpad": 0.2}


@dataclass(frozen=True)
class Pen:
    """How a weight becomes a line."""

    full: float  # the weight of the widest line
    width: float
    colours: tuple[str, str] = (POSITIVE, NEGATIVE)

    @classmethod
    def for_weights(cls, weights: sparse.csr_array, max_weight: Any, *colours: str) -> Pen:
        full = float(np.abs(weights.data).max(initial=0)) or 1.0
        if max_weight is not None and not 0 < (full := as_number(max_weight, "max_weight")) < 1e300:
            raise ValueError(f"max_weight must be positive and finite, but is {max_weight}")
        width = float(np.clip(34 / math.sqrt(weights.shape[0]), 1.5, 6.5))
        return cls(full, width, (colours[0], colours[1])) if colours else cls(full, width)

    def fading(self, weights: Floats) -> tuple[Floats, Floats]:
        """Opacities and widths. Weak edges fade."""
        strength = np.minimum(np.abs(weights), self.full) / self.full
        return np.minimum(0.15 + 1.5 * strength, 0.92), 0.3 + self.width * strength

    def strokes(self, weights: Floats) -> tuple[Floats, Floats]:
        """Colours and widths."""
        rgba = matplotlib_part("colors").to_rgba_array(self.colours)[(weights < 0).astype(int)]
        rgba[:, 3], widths = self.fading(weights)
        return rgba, widths

    def lines(self, weights: sparse.csr_array, places: Floats) -> Any:
        edges = sparse.triu(weights, k=1, format="coo")
        ends = np.stack([places[edges.row], places[edges.col]], axis=1)
        order = np.argsort(np.abs(edges.data), kind="stable")
        order = order[~np.isnan(ends[order]).any(axis=(1, 2))]
        colours, widths = self.strokes(edges.data[order])
        return matplotlib_part("collections").LineCollection(
            ends[order], colors=colours, linewidths=widths, zorder=1.5
        )

    def arrowheads(self, ax: Any, arrows: sparse.csr_array, places: Floats) -> None:
        """One past the middle of each edge, where no node hides it."""
        edges = arrows.tocoo()
        steps = places[edges.col] - places[edges.row]
        self.heads_at(ax, places[edges.row] + 0.6 * steps, steps, edges.data)

    def heads_at(self, ax: Any, points: Floats, directions: Floats, weights: Floats) -> None:
        lengths = np.linalg.norm(directions, axis=1, keepdims=True)
        shown = lengths[:, 0] > 0
        if shown.any():
            side = (5 + 1.6 * self.width) / 72  # inches
            ax.quiver(
                *points[shown].T,
                *(directions[shown] / lengths[shown]).T,
                color=self.strokes(weights[shown])[0],
                angles="xy",
                pivot="mid",
                units="inches",
                width=side / 10,
                scale_units="inches",
                scale=1 / side,
                headwidth=9,
                headlength=10,
                headaxislength=8,
                zorder=1.6,
            )

    def samples(self, weights: Floats) -> list[tuple[Any, str]]:
        """Lines of round weights, of the signs that occur."""
        unit = 10.0 ** math.floor(math.log10(max(self.full, 1e-300)))
        top = math.floor(self.full / unit + 1e-9) * unit
        signs = [sign for sign in (-1, 1) if np.any(sign * weights > 0)]
        values = sorted(sign * value for sign in signs for value in (float(f"{top / 4:.1g}"), top))
        line = matplotlib_part("lines").Line2D
        return [
            (
                line([], [], color=colour, linewidth=width, solid_capstyle="butt"),
                f"{value:+.2g}".replace("-", "\N{MINUS SIGN}"),
            )
            for value, colour, width in zip(values, *self.strokes(np.array(values)), strict=True)
        ]


def above_cutoff(weights: sparse.csr_array, cutoff: Any) -> sparse.csr_array:
    if not 0 <= as_number(cutoff, "cutoff") < math.inf:
        raise ValueError(f"cutoff must be finite and not negative, but is {cutoff}")
    edges = weights.tocoo()
    kept = (np.abs(edges.data) >= cutoff) & (edges.row != edges.col)
    return sparse.csr_array((edges.data[kept], (edges.row[kept], edges.col[kept])), edges.shape)


def places_for(weights: sparse.csr_array, names: Names, positions: Any) -> Floats:
    size = weights.shape[0]
    if positions is None:
        return spring_places(weights, isolated=size <= MOST_NAMED)
    places = as_floats(
        one_for_each(positions, names, size, "positions", "the network"), "positions"
    )
    if np.any(np.abs(places) > 1e100):
        raise ValueError("positions must be finite, or NaN to leave a node out")
    if places.shape != (size, 2):
        raise ValueError(f"positions must have shape ({size}, 2), but has {places.shape}")
    return places


def canvas_for(ax: Any, places: Floats, groups: Groups) -> Any:
    side = float(np.clip(1.05 * math.sqrt(np.isfinite(places[:, 0]).sum()), 4.4, 8))
    return axes_or_new(ax, (1.2 * side + 1.3 * bool(groups.titles), side + 0.3))


def legend_of(owner: Any, groups: Groups, place: str = "center right") -> Any:
    dot = {
        "marker": "o",
        "linestyle": "",
        "markersize": 9,
        "markeredgecolor": "0.25",
        "markeredgewidth": 0.6,
    }
    line = matplotlib_part("lines").Line2D
    dots = [line([], [], color=colour, **dot) for colour in groups.colours()[:-1]]
    legend = owner.legend(
        dots,
        [" "] * len(dots),
        loc=place,
        handletextpad=0.2,
        labelspacing=0.8,
        ncols=1 + len(dots) // 25,
        **{**_KEY_STYLE, "fontsize": 9},
    )
    return as_plain_text(legend, groups.titles)


def _key_of(ax: Any, samples: list[tuple[Any, str]], title: str) -> Any:
    lines, labels = zip(*samples, strict=True)
    key = matplotlib_part("legend").Legend(
        ax,
        lines,
        labels,
        loc="lower left",
        ncols=len(lines),
        title=title,
        title_fontsize=8,
        alignment="left",
        handlelength=1.8,
        handletextpad=0.4,
        columnspacing=1.1,
        labelspacing=0.3,
        **_KEY_STYLE,
    )
    return ax.add_artist(as_plain_text(key, labels))


def hubs_all_over(places: Floats, degree: Any) -> Any:
    """The best-connected nodes share one cluster, so each choice counts against those near it."""
    merit, reach = degree.astype(float), 0.15 * np.ptp(places, axis=0).max() or 1
    chosen: list[int] = []
    while len(chosen) < _HUBS and merit.max() > 0:
        chosen.append(merit.argmax())
        merit *= np.minimum(np.linalg.norm(places - places[chosen[-1]], axis=1) / reach, 1) ** 0.7
    return np.array(chosen, int)


def draw_graph(
    ax: Any,
    weights: sparse.csr_array,
    names: Names,
    places: Floats,
    pen: Pen,
    groups: Groups,
    *,
    n_hubs: Any,
    key_title: str | None,
    has_legend: bool = True,
    stretches: bool = False,
    if_empty: str = "no edges",
    arrows: sparse.csr_array | None = None,
) -> Any:
    """`key_title` None leaves out the key."""
    shown = np.flatnonzero(~np.isnan(places).any(axis=1))
    degree = np.diff(weights.indptr)[shown]
    is_small = len(shown) <= MOST_NAMED
    if n_hubs is None and is_small:
        named = np.arange(len(shown))
    elif n_hubs is None:
        named = hubs_all_over(places[shown], degree)
    else:
        count = as_count(n_hubs, "n_hubs", 0)
        named = np.argsort(-degree, kind="stable")[: min(count, np.count_nonzero(degree))]
    is_fresh = not ax.has_data()  # or the network lies over a map, whose limits stay
    edges = ax.add_collection(pen.lines(weights, places))
    if arrows is not None:
        pen.arrowheads(ax, weights * arrows, places)
    colours = matplotlib_part("colors").to_rgba_array(groups.colours())[groups.of_node[shown]]
    nodes = ax.scatter(*places[shown].T, facecolors=colours, edgecolors="0.2", zorder=2)
    texts = {
        int(k): ax.annotate(
            wrapped(legible(shown[k] if names is None else names[shown[k]])),
            places[shown[k]],
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            linespacing=1.15,
            **PLAIN_TEXT,
            in_layout=False,
            bbox={
                "boxstyle": "round,pad=0.1",
                "facecolor": "white",
                "linewidth": 0,
                "alpha": 0.6 if is_small else 0.85,
            },
        )
        for k in named
    }
    key = None
    if not weights.nnz:
        ax.text(0, 0, if_empty, va="bottom", fontsize=9, transform=ax.transAxes)
    elif key_title is not None and (samples := pen.samples(weights.data)):
        hidden = len(places) - len(shown)
        key = _key_of(
            ax,
            samples,
            key_title + f"; {hidden:,} of {len(places):,} nodes not shown" * bool(hidden),
        )
    legend = legend_of(ax, groups) if groups.titles and has_legend else None
    ax.set_axis_off()
    if not is_fresh:
        ax.set_aspect("equal", adjustable="datalim")
    if len(shown):
        bulk = np.ones(len(shown)) if is_small else 0.7 + 0.7 * degree / max(degree.max(), 1)
        fitter = importlib.import_module("graphopt.plot._fitter").Fitter(
            nodes,
            edges,
            texts,
            bulk,
            key=key,
            legend=legend,
            sets_limits=is_fresh,
            stretches=stretches,
        )
        ax.add_artist(fitter).fit()
    return ax
