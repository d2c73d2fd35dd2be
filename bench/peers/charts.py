"""Draws the chart at the head of a benchmark page, from that page's own tables."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

LEAD, LOSS, PEER = "#2471a3", "#c0392b", "#999999"
SPEED = re.compile(r"([\d.e+]+)× (faster|slower)(?:; at worst ([\d.]+)×)?")
SCORE = re.compile(r"F1$|overlap|Dice|accuracy|average precision")
NUMBER = re.compile(r"\d\.\d+")
NO_PEER = re.compile(r"$|our |a cold|a fresh|none|itself")


def rows_of(text: str) -> Iterator[tuple[str, str, str, str]]:
    """Those that have a peer, with "the same" spelt out."""
    case = ""
    for line in text.replace("`", "").splitlines():
        if line.startswith("| ") and not line.startswith("| Case"):
            name, ours, beside, result = (cell.strip() for cell in line.split("|")[1:-1])
            if name.startswith("the same"):
                name = case + name.removeprefix("the same")
            else:
                case = re.sub(r", \w+_\w+$|, [\d.]+ MB$", "", name)
            if not NO_PEER.match(beside):
                yield re.sub(r" \(.*?\)|, [\d.]+ MB", "", name), ours, beside, result


def axes_for(labels: list[str]) -> Axes:
    ax = Figure(figsize=(9, 1 + 0.24 * len(labels)), layout="constrained").subplots()
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.tick_params(left=False)
    ax.spines[["left", "top", "right"]].set_visible(False)
    return ax


def speeds(text: str) -> Axes:
    """A family of shapes has a bar for its median, and one for its worst if that is a loss."""
    bars: list[tuple[str, float]] = []
    for case, _, beside, result in rows_of(text):
        if found := SPEED.match(result):
            peer, ratio = re.split(r", \d|, to within", beside)[0], float(found[1])
            bars.append((f"{case} · {peer}", ratio if found[2] == "faster" else 1 / ratio))
            if found[3] and float(found[3]) < 1:
                bars.append((f"the worst of those · {peer}", float(found[3])))
    ax, ratios = axes_for([label for label, _ in bars]), [ratio for _, ratio in bars]
    colours = [LEAD if ratio >= 1 else LOSS for ratio in ratios]
    drawn = ax.barh(range(len(bars)), [ratio - 1 for ratio in ratios], left=1, color=colours)
    ax.bar_label(
        drawn, [f"{x:.3g}×" if x >= 1 else f"{1 / x:.2g}× slower" for x in ratios], padding=3
    )
    least, most = min(*ratios, 1), max(ratios)
    room = (most / least) ** 0.15
    ax.set(xscale="log", xlim=(least / room ** (2.2 * (least < 1)), most * room))
    ax.set_xlabel("the peer's time over graphopt's")
    ax.xaxis.set_major_formatter("{x:g}×")
    ax.minorticks_off()
    ax.axvline(1, color="black", linewidth=0.8)
    return ax


def scores(text: str) -> Axes:
    """Where a cell has two of our methods, the last is the default. The peer is the best one."""
    points, measures = [], {}
    for case, ours, beside, result in rows_of(text):
        if (measure := SCORE.match(result)) and NUMBER.search(beside):
            parts = re.split(r"[;,] (?=\D)", beside)
            theirs, best = max((float(NUMBER.findall(part)[-1]), part) for part in parts)
            peer = re.split(r",? \d\.", best)[0]
            points.append((f"{case} · {peer}", float(NUMBER.findall(ours)[-1]), theirs))
            measures[measure[0]] = None
    labels, own, others = zip(*points, strict=True)
    ax, places = axes_for(list(labels)), range(len(points))
    colours = [LEAD if a >= b else LOSS for a, b in zip(own, others, strict=True)]
    ax.hlines(places, others, own, colours, zorder=1)
    ax.scatter(others, places, color=PEER)
    ax.scatter(own, places, color=colours)
    for label, colour in {"graphopt ahead": LEAD, "graphopt behind": LOSS, "beside": PEER}.items():
        ax.scatter([], [], color=colour, label=label)
    ax.figure.legend(loc="outside upper right", ncols=3, frameon=False)
    ax.set(xlim=(-0.02, 1.02), xlabel=" or ".join(measures))
    return ax


def draw_chart(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    settings = {"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "graphopt"}
    with matplotlib.rc_context(settings):
        ax = speeds(text) if "![Speed" in text else scores(text)
        ax.figure.savefig(page.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    for name in sys.argv[1:]:
        draw_chart(Path(name))
