"""Cut-outs from strokes and boxes, beside OpenCV. The photographs are not bundled."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import data

import graphopt as go
from label_cases import roughened
from measure import Row, best_time, cost, peak_memory, speedup


@dataclass(frozen=True)
class Photo:
    image: np.ndarray
    seeds: np.ndarray
    truth: np.ndarray  # 255 is the object, 0 the background, and 128 is not scored
    box: tuple[slice, slice] | None
    is_grabcuts: bool

    def errors(self, found: np.ndarray) -> np.ndarray:
        return (found != (self.truth == 255)) & (self.truth != 128)

    def overlap(self, found: np.ndarray) -> float:
        shared = np.sum(found & (self.truth == 255))
        return float(shared / (shared + self.errors(found).sum()))


def read_photos(folder: Path) -> Iterator[Photo]:
    boxes = json.loads((folder / "boxes.json").read_text())
    for path in sorted((folder / "images").iterdir()):
        sides, name = boxes.get(path.stem), f"{path.stem}.png"
        yield Photo(
            np.array(Image.open(path).convert("RGB")),
            np.array(Image.open(folder / "scribbles" / name)),
            np.array(Image.open(folder / "truth" / name).convert("L")),
            sides and np.s_[sides[1] : sides[3], sides[0] : sides[2]],
            bool(sides) or path.stem == "cross",  # the one of theirs that has no box
        )


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work(*arguments)
    return time.perf_counter() - start, answer


def by_us(photo: Photo, from_box: bool) -> np.ndarray:
    prompt: dict[str, Any] = {"box": photo.box} if from_box else {"seeds": photo.seeds}
    return go.segment(photo.image, **prompt).labels == 1


def by_opencv(photo: Photo, from_box: bool) -> np.ndarray:
    marks = np.full(photo.seeds.shape, cv2.GC_BGD if from_box else cv2.GC_PR_BGD, np.uint8)
    if from_box:
        marks[photo.box] = cv2.GC_PR_FGD
    else:
        marks[photo.seeds == 1], marks[photo.seeds == 2] = cv2.GC_FGD, cv2.GC_BGD
    cv2.setRNGSeed(0)
    cv2.grabCut(photo.image, marks, None, None, None, 5, cv2.GC_INIT_WITH_MASK)
    return np.isin(marks, (cv2.GC_FGD, cv2.GC_PR_FGD))


def compared(case: str, photos: list[Photo], from_box: bool, target: float) -> Iterator[Row]:
    runs = [[timed(method, photo, from_box) for method in (by_us, by_opencv)] for photo in photos]
    seconds = np.mean([[run[0] for run in pair] for pair in runs], axis=0)
    overlaps = [[p.overlap(run[1]) for run in pair] for p, pair in zip(photos, runs, strict=True)]
    ours, theirs = np.mean(overlaps, axis=0)
    yield Row(
        case, f"{ours:.3f}", f"OpenCV, {theirs:.3f}", "overlap", f"≥ {target}", ours >= target
    )
    yield speedup(case, seconds[0], "OpenCV", seconds[1], 5)


def correction(photo: Photo, box: Any) -> list[float]:
    """After a dab amid the largest error: the times of an update and of a fresh call, and then the
    overlaps before any dab and after three."""
    tool, seeds = go.Segmenter(photo.image, box=box), photo.seeds * (box is None)
    found, times = tool.update(seeds).labels == 1, []
    first = photo.overlap(found)
    for _ in range(3):
        errors = photo.errors(found)
        y, x = np.unravel_index(ndimage.distance_transform_cdt(errors).argmax(), errors.shape)
        dab = np.s_[y : y + 2, x : x + 8]
        seeds[dab][photo.truth[dab] == photo.truth[y, x]] = 1 if photo.truth[y, x] == 255 else 2
        seconds, result = timed(tool.update, seeds)
        found = result.labels == 1
        times.append(seconds)
    fresh = timed(partial(go.segment, box=box), photo.image, seeds)[0]
    return [np.mean(times), fresh, first, photo.overlap(found)]


def corrected(case: str, runs: list[list[float]]) -> Iterator[Row]:
    update, fresh, before, after = np.mean(runs, axis=0)
    yield speedup(f"`Segmenter.update`, {case}", update, "a fresh call", fresh, 5)
    yield Row(f"three corrections, {case}", f"{after:.3f}", f"none, {before:.3f}", "overlap")


def snapped(photos: list[Photo]) -> Row:
    masks = [roughened(photo.truth == 255, 0.1, seed) for seed, photo in enumerate(photos)]
    after, before = np.mean(
        [
            (p.overlap(go.segment(p.image, prior=mask).labels == 1), p.overlap(mask))
            for p, mask in zip(photos, masks, strict=True)
        ],
        axis=0,
    )
    return Row("a roughened outline as `prior`", f"{after:.3f}", f"itself, {before:.3f}", "overlap")


def enlarged_photograph(side: int) -> tuple[np.ndarray, np.ndarray]:
    seeds = np.zeros((512, 512), np.uint8)
    seeds[80:420, 220:224], seeds[30:200, 320:324], seeds[30:200, 110:114] = 1, 2, 2
    size = (side, side)
    return cv2.resize(data.astronaut(), size), cv2.resize(
        seeds, size, None, 0, 0, cv2.INTER_NEAREST
    )


def noisy_ball(side: int) -> tuple[np.ndarray, np.ndarray]:
    radius = np.sqrt(sum(np.square(axis - side / 2) for axis in np.ogrid[:side, :side, :side]))
    seeds = np.zeros(radius.shape, np.uint8)
    seeds[side // 2] = (radius[side // 2] < side / 20) + 2 * (radius[side // 2] > 0.65 * side)
    return np.random.default_rng(0).normal(60 * (radius < side / 3), 30).astype(np.int16), seeds


def scaling(case: str, small: tuple[Any, Any], large: tuple[Any, Any]) -> Iterator[Row]:
    used, seconds, result = peak_memory(partial(go.segment, *large))
    seconds = min(seconds, best_time(partial(go.segment, *large))[0])
    yield cost(case, seconds, "a tenth of it", best_time(partial(go.segment, *small))[0], 13)
    each = used / result.labels.size
    yield Row(f"{case}, memory", "", "", f"{each:.0f} bytes a pixel", "≤ 100", each <= 100)


def rows() -> Iterator[Row]:
    if folder := os.environ.get("GRAPHOPT_PHOTOS"):
        photos = list(read_photos(Path(folder)))
        boxed = [p for p in photos if p.box]
        own, others = ([p for p in photos if p.is_grabcuts == wanted] for wanted in (True, False))
        yield from compared(f"strokes, GrabCut's {len(own)}", own, False, 0.85)
        yield from compared(f"strokes, {len(others)} others", others, False, 0.68)
        yield from compared(f"{len(boxed)} boxes", boxed, True, 0.88)
        yield snapped(photos)
        yield from corrected("from strokes", [correction(p, None) for p in photos])
        yield from corrected("from a box", [correction(p, p.box) for p in boxed])
    yield from scaling("12 megapixels", enlarged_photograph(1095), enlarged_photograph(3464))
    yield from scaling("256³ voxels", noisy_ball(119), noisy_ball(256))
