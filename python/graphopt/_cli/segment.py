"""The command that segments an image."""

from __future__ import annotations

import argparse
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

import graphopt as go
from graphopt import _core
from graphopt._base.errors import optional_import
from graphopt._cli.command import Command
from graphopt._cli.console import Console
from graphopt._cli.flags import (
    MAX_BYTES,
    THREADS,
    add_flags,
    choice,
    given,
    input_file,
    numbers,
    option,
)
from graphopt._cli.outputs import (
    FIGURES,
    SAVED,
    Outputs,
    UsageError,
    add_output_flags,
    prepare_figures,
    write_figure,
)
from graphopt._files import images
from graphopt._files.images import Image
from graphopt._files.saved import write_saved
from graphopt._files.streams import name_of
from graphopt._inputs.priors import is_mask
from graphopt._segment.prompt import Prompt

_VECTOR_FIGURES = (".svg", ".pdf")
_ENDINGS = (*images.ENDINGS, *_VECTOR_FIGURES, *SAVED)
_MOST_LISTED = 8  # colours


def _slices(text: str) -> tuple[slice, ...]:
    ends = (part.split(":") for part in text.split(","))
    return tuple(slice(int(a) if a else None, int(b) if b else None) for a, b in ends)


def _label_or_none(text: str) -> int:
    return False if text == "none" else int(text)


_slices.__name__, _label_or_none.__name__ = "box", "label"  # in argparse's messages

_FLAGS = (
    choice("mode", _core.SegmentMode.__members__, "what a label marks"),
    option("rect", "X,Y,W,H", numbers, "a box around one object, with X along the columns"),
    option("box", "A:B,C:D", _slices, "the same as a range along each axis, rows first"),
    option("prior_weight", "W", float, "how far to trust --prior (default: estimated)"),
    option("background", "LABEL", _label_or_none, "for instances, or none (default: found out)"),
    option("spacing", "STEPS", numbers, "between pixels, along each axis (default: the file's)"),
    option("channel_axis", "N", int, "the axis of colours or channels (default: detected)"),
    THREADS,
)
_LAYERS = (
    option("prior", "FILE", input_file, "a rough mask, label image or probability map to refine"),
    option("mask", "FILE", input_file, "an image that is not zero at the pixels to label"),
    MAX_BYTES,
)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s IMAGE [STROKES] [options]"
    parser.add_argument(
        "image",
        type=input_file,
        metavar="IMAGE",
        help="PNG, JPEG, TIFF, .npy or NIfTI; - is standard input",
    )
    parser.add_argument(
        "strokes",
        nargs="?",
        type=input_file,
        metavar="STROKES",
        help="labels, with 0 for none; or colours painted on the image or on a blank canvas",
    )
    group = add_output_flags(parser, _ENDINGS, "that of IMAGE")
    group.add_argument("--figure", metavar="FILE", help="also draw the outlines on the image")
    add_flags(parser, "segmenting", _FLAGS + _LAYERS, go.segment)
    parser.add_argument("--seeds", type=input_file, metavar="STROKES", help="the same as STROKES")


def _beside(image: Image, source: Any, limit: int | None) -> Image:
    other = images.read_image(source, limit)
    images.check_same_space(image, other, name_of(source))
    return other


def _plain_values(layer: Image) -> NDArray[Any]:
    """Of a mask or a prior, which a drawing program may have saved in colour."""
    if (opacity := layer.opacity) is not None:
        return opacity
    if layer.indices is not None and len(np.unique(layer.indices)) > 2:
        return layer.indices
    is_colour = layer.has_channels and layer.ending == ".png"
    return np.asarray(layer.pixels.max(-1)) if is_colour else layer.pixels


def _seeds(
    arguments: argparse.Namespace, image: Image, strokes: Image, console: Console
) -> tuple[NDArray[Any], dict[int, bytes]]:
    from graphopt._files.strokes import as_seeds  # SciPy's ndimage is slow to import

    is_many = getattr(arguments, "mode", None) == "instances" or hasattr(arguments, "background")
    seeds, colours = as_seeds(strokes, image, may_be_many=is_many)
    if colours:
        listing = [f"{label} is #{colour.hex()}" for label, colour in colours.items()]
        console.note(f"{len(colours)} painted colours: {', '.join(listing[:_MOST_LISTED])}")
    return seeds, colours


def _stand_in(pixels: NDArray[Any], seeds: Any, keywords: dict[str, Any]) -> NDArray[np.int64]:
    """Labels with the shape that the result will have, and its least and greatest values."""
    axis, prior = Prompt(**keywords).colour_axis(pixels, seeds), keywords.get("prior")
    shape = [n for k, n in enumerate(pixels.shape) if axis not in (k, k - pixels.ndim)]
    ends = [0, 0] if seeds is None else [seeds.min(initial=0), seeds.max(initial=0)]
    if prior is not None and not is_mask(prior):
        ends[1] = max(ends[1], prior.max())
    labels = np.zeros(shape, np.int64)
    labels.flat[:2] = [end if abs(float(end)) < 2**63 else 0 for end in ends]
    return labels


def _rehearse(outputs: Outputs, labels: NDArray[Any], image: Image) -> None:
    def draw(*_: object) -> None:
        if labels.ndim not in (2, 3):
            raise ValueError(f"a figure shows a 2-D or 3-D image, but this is {labels.ndim}-D")

    def write(stream: IO[bytes], ending: str) -> None:
        if ending in _VECTOR_FIGURES:
            draw()
        elif ending in images.ENDINGS:
            images.write_labels(labels, stream, ending, image, {})

    outputs.rehearse({"output": write, "figure": draw})


def _run(arguments: argparse.Namespace, console: Console) -> None:
    keywords, layers = given(arguments, _FLAGS), given(arguments, _LAYERS)
    limit, strokes = layers.pop("max_bytes", None), arguments.strokes or arguments.seeds
    if arguments.strokes and arguments.seeds:
        raise UsageError("give either STROKES or --seeds")
    if not (strokes or {"rect", "box", "prior"} & {*keywords, *layers}):
        raise UsageError("say what to segment, with STROKES, --rect, --box or --prior")
    image = images.read_image(arguments.image, limit)
    outputs = Outputs(arguments)
    outputs.add_main(_ENDINGS, image.ending)
    if outputs.wants(".png"):
        optional_import("PIL.Image", "images")
    outputs.add("figure", arguments.figure, FIGURES, ".png")
    if arguments.figure or outputs.wants(*_VECTOR_FIGURES):
        prepare_figures()

    if image.has_channels:
        keywords.setdefault("channel_axis", -1)
    if image.spacing and len(set(image.spacing)) > 1:
        keywords.setdefault("spacing", image.spacing)
    steps = " by ".join(f"{step:g}" for step in keywords.get("spacing", ()))
    shape = " by ".join(map(str, image.pixels.shape))
    console.note(
        f"{name_of(arguments.image)}: {shape}, {image.pixels.dtype}"
        + f"; spacing {steps}" * bool(steps)
    )
    for name, source in layers.items():
        values = _plain_values(_beside(image, source, limit))
        keywords[name] = values != 0 if name == "mask" else values
    seeds, colours = None, dict[int, bytes]()
    if strokes:
        seeds, colours = _seeds(arguments, image, _beside(image, strokes, limit), console)
    labels = _stand_in(image.pixels, seeds, keywords)
    if labels.size and (seeds is None or seeds.shape == labels.shape):  # or segment refuses them
        _rehearse(outputs, labels, image)
    result = go.segment(image.pixels, seeds, **keywords, progress=console.progress)

    def draw(stream: IO[bytes], ending: str) -> None:
        axis = keywords.get("channel_axis")
        pixels = image.pixels if axis is None else np.moveaxis(image.pixels, axis, -1)
        layers: list[Any] = [pixels, result if image.nifti is None else result.labels, seeds]
        # A scan's slices lie along its third axis.
        if image.nifti is not None and result.labels.ndim == 3:
            layers = [None if one is None else np.moveaxis(one, 2, 0) for one in layers]
        write_figure(go.plot.segmentation(*layers), stream, ending)

    def write(stream: IO[bytes], ending: str) -> None:
        if ending in _VECTOR_FIGURES:
            draw(stream, ending)
        elif ending in SAVED:
            write_saved(result, stream)
        else:
            images.write_labels(result.labels, stream, ending, image, colours)

    outputs.write(result, {"output": write, "figure": draw})
    found, counts = np.unique(result.labels, return_counts=True)
    shares = (
        f"{k} has {n / counts.sum():.1%}"
        for k, n in zip(found[:_MOST_LISTED], counts, strict=False)
    )
    console.note(f"mode {result.mode}; {len(found)} labels: {', '.join(shares)}")


SEGMENT = Command(
    "segment",
    "segment an image or a volume from strokes or a box",
    "Segment an image or a volume. The result is a label image, with the spacing and header of a "
    "NIfTI or TIFF input. Painted colours are numbered from 1, red before green before blue. With "
    "a box, 1 is the object and 2 the rest. It calls graphopt.segment.",
    (
        "photo.jpg strokes.png -o labels.png --figure outlines.png",
        "photo.jpg --rect 40,30,200,160 -o labels.png",
        "scan.nii.gz scribbles.nii.gz -o organs.nii.gz",
        "scan.nii.gz --prior network.nii.gz -o refined.nii.gz",
        "nuclei.tif dots.tif --mode instances -o cells.tif",
    ),
    _add_arguments,
    _run,
)
