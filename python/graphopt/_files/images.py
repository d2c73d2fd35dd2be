"""Reads images and volumes, and writes label images that lie over them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.errors import optional_import
from graphopt._files.streams import all_bytes, damaged_unless_read, first_bytes, reading

ENDINGS = (".png", ".tif", ".tiff", ".npy", ".nii")
_VALUE_BYTES = 16  # as read, and as floats
# Tol's (2021) bright scheme, which colour-blind readers can tell apart.
_COLOURS = ("ee6677", "4477aa", "228833", "ccbb44", "66ccee", "aa3377", "bbbbbb")


@dataclass(frozen=True)
class Image:
    pixels: NDArray[Any]
    ending: str  # of a label image like it
    has_channels: bool | None = None  # as its last axis; None if the file does not say
    spacing: tuple[float, ...] | None = None
    alpha: NDArray[Any] | None = None
    indices: NDArray[Any] | None = None  # into a palette
    is_lossy: bool = False
    nifti: Any = None
    tiff_options: dict[str, Any] = field(default_factory=dict)  # that keep its spacing

    @property
    def opacity(self) -> NDArray[Any] | None:
        """From 0 to 1, or None if it is the same everywhere."""
        if self.alpha is None or self.alpha.min() == self.alpha.max():
            return None
        return np.asarray(self.alpha / self.alpha.max())


def _require_values(shape: Any) -> None:
    purpose = f"an image of shape {tuple(shape)}"
    _core.require_memory(_VALUE_BYTES * float(math.prod(shape)), purpose, "crop or reduce it")


def _read_picture(stream: IO[bytes]) -> Image:
    pillow = optional_import("PIL.Image", "images")
    with damaged_unless_read("a PNG, JPEG, TIFF, .npy or NIfTI image"):
        picture = pillow.open(stream, formats=["PNG", "JPEG", "BMP", "GIF", "WEBP", "PPM"])
        _require_values((*picture.size, len(picture.getbands())))
        is_lossy = picture.format in ("JPEG", "MPO", "WEBP")
        # Strokes are painted on a photograph as it is shown, and not as it is stored.
        picture = optional_import("PIL.ImageOps", "images").exif_transpose(picture)
        indices = np.asarray(picture) if picture.mode == "P" else None
        has_alpha = picture.mode[-1] == "A" or (
            indices is not None and "transparency" in picture.info
        )
        alpha = np.asarray(picture.convert("RGBA"))[..., 3] if has_alpha else None
        is_grey = picture.mode[0] in "1LIF"
        plain = picture.convert("L") if picture.mode == "LA" else picture
        pixels = np.asarray(plain if is_grey or picture.mode == "RGB" else picture.convert("RGBA"))
    pixels = pixels if is_grey else pixels[..., :3]
    return Image(pixels, ".png", not is_grey, alpha=alpha, indices=indices, is_lossy=is_lossy)


def _tiff_spacing(file: Any, axes: int) -> tuple[tuple[float, ...] | None, dict[str, Any]]:
    """From the metadata of OME or ImageJ, and the options that write it again."""
    page, imagej = file.pages.first, file.imagej_metadata or {}
    steps = [imagej.get("spacing"), *(1 / (one or 1) for one in reversed(page.resolution))]
    unit = imagej.get("unit", "pixel")
    if file.is_ome:
        ome = optional_import("tifffile", "images").xml2dict(file.ome_metadata)["OME"]["Image"]
        sizes = (ome[0] if isinstance(ome, list) else ome)["Pixels"]
        steps, unit = [sizes.get(f"PhysicalSize{axis}") for axis in "ZYX"], "um"
    known = tuple(x for x in steps[-axes:] if isinstance(x, (int, float)) and 0 < x < math.inf)
    spacing = known if len(known) == axes else None
    if spacing is None or not (imagej or file.is_ome):
        return spacing, {"resolution": page.resolution, "resolutionunit": page.resolutionunit}
    metadata = {"axes": "ZYX"[-axes:], "spacing": spacing[0], "unit": unit}
    resolution = 1 / spacing[-1], 1 / spacing[-2]
    return spacing, {"imagej": True, "resolution": resolution, "metadata": metadata}


def _read_tiff(stream: IO[bytes]) -> Image:
    tifffile = optional_import("tifffile", "images")
    with damaged_unless_read("a TIFF image"), tifffile.TiffFile(stream) as file:
        series, page = file.series[0], file.pages.first
        # Pages that were appended one by one are each a series.
        is_stack = len(file.series) > 1 and all(one.shape == page.shape for one in file.series)
        _require_values((len(file.series) if is_stack else 1, *series.shape))
        pixels = np.stack([one.asarray() for one in file.series]) if is_stack else series.asarray()
        axes = "Z" * is_stack + series.axes
        channels = [k for k, axis in enumerate(axes) if axis in "CS"]
        spatial = [k for k in range(len(axes)) if k not in channels]
        spacing, options = _tiff_spacing(file, len(spatial))
        has_alpha = bool(page.extrasamples) and page.extrasamples[0] > 0 and "S" in axes
    if len(spatial) > 3:
        raise ValueError(f"its axes are {axes}, but only three may be spatial; save one volume")
    shape = [pixels.shape[k] for k in spatial]
    pixels = pixels.transpose(spatial + channels).reshape(shape + [-1] * bool(channels))
    may_be_colour = len(shape) == 3 and shape[2] <= 4
    return Image(
        pixels[..., :-1] if has_alpha else pixels,
        ".tif",
        None if may_be_colour and not channels else bool(channels),
        spacing,
        alpha=pixels[..., -1] if has_alpha else None,
        tiff_options=options,
    )


def _read_array(stream: IO[bytes]) -> Image:
    with damaged_unless_read("an array of numbers in a .npy file"):
        header = np.lib.format.read_array_header_2_0
        if np.lib.format.read_magic(stream) == (1, 0):
            header = np.lib.format.read_array_header_1_0
        _require_values(header(stream)[0])
        stream.seek(0)
        return Image(np.load(stream, allow_pickle=False), ".npy")


def _read_nifti(stream: IO[bytes], version: int) -> Image:
    kind = getattr(optional_import("nibabel", "images"), f"Nifti{version}Image")
    with damaged_unless_read("a NIfTI image"):
        volume = kind.from_bytes(all_bytes(stream))
        _require_values(volume.shape)
        pixels = np.asarray(volume.dataobj)
    if pixels.dtype.names:  # red, green and blue
        pixels = np.stack([pixels[name] for name in pixels.dtype.names], -1)
    shape = [size for size in volume.shape[:3] if size > 1]
    zooms = zip(volume.header.get_zooms()[:3], volume.shape, strict=False)
    spacing = tuple(float(step) for step, size in zooms if size > 1)
    has_channels = pixels.size > math.prod(shape)
    pixels = pixels.reshape(shape + [-1] * has_channels)
    is_known = all(0 < step < math.inf for step in spacing)
    return Image(pixels, ".nii", has_channels, spacing if is_known else None, nifti=volume)


def read_image(path: Any, max_bytes: int | None = None) -> Image:
    with reading(path, max_bytes) as stream:
        head = first_bytes(stream, 348)
        if head.startswith(b"\x93NUMPY"):
            return _read_array(stream)
        if head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return _read_tiff(stream)
        if head[344:] == b"n+1\0" or head[4:8] == b"n+2\0":
            return _read_nifti(stream, 1 if head[344:] == b"n+1\0" else 2)
        return _read_picture(stream)


def check_same_space(image: Image, other: Image, name: str) -> None:
    """Even with one shape, two scans may be flipped or shifted against each other."""
    if image.has_channels is not None and other.has_channels is not None:
        own, given = (
            one.pixels.shape[: -1 if one.has_channels else None] for one in (image, other)
        )
        if len(own) == len(given) and own != given:
            raise ValueError(f"{name} has the shape {given}, but the image has {own}")
    if image.nifti is not None and other.nifti is not None:
        is_placed = all(
            one.header["sform_code"] or one.header["qform_code"]
            for one in (image.nifti, other.nifti)
        )
        if is_placed and not np.allclose(image.nifti.affine, other.nifti.affine, atol=1e-2):
            raise ValueError(
                f"{name} does not have the image's orientation and position (its affine); resample "
                "it, or save it with the image's header"
            )


def _write_png(labels: NDArray[Any], stream: IO[bytes], colours: dict[int, bytes]) -> None:
    if labels.ndim != 2 or labels.dtype not in (np.uint8, np.uint16):
        raise ValueError("a PNG holds a 2-D image of labels from 0 to 65535; write .tif or .npy")
    picture = optional_import("PIL.Image", "images").fromarray(labels)
    if labels.dtype == np.uint8:  # the values stay labels, and a viewer shows colours
        usual = (bytes.fromhex(_COLOURS[k % len(_COLOURS)]) for k in range(255))
        picture.putpalette(
            b"".join([b"\0\0\0", *(colours.get(k, c) for k, c in enumerate(usual, 1))])
        )
    picture.save(stream, "PNG")


def _write_nifti(labels: NDArray[Any], stream: IO[bytes], like: Image) -> None:
    if like.nifti is None:
        affine = np.diag([*(like.spacing or ()), 1.0, 1.0, 1.0, 1.0][:4])
        volume = optional_import("nibabel", "images").Nifti1Image(
            labels, affine, dtype=labels.dtype
        )
    else:
        volume = type(like.nifti)(labels.reshape(like.nifti.shape[:3]), None, like.nifti.header)
        volume.set_data_dtype(labels.dtype)
        volume.header["cal_min"] = volume.header["cal_max"] = 0  # the scan's display window
    stream.write(volume.to_bytes())


def write_labels(
    labels: NDArray[Any], stream: IO[bytes], ending: str, like: Image, colours: dict[int, bytes]
) -> None:
    """In the narrowest type that holds them."""
    extremes = (np.min_scalar_type(int(one)) for one in (labels.min(), labels.max()))
    labels = labels.astype(np.result_type(*extremes))
    if ending == ".png":
        _write_png(labels, stream, colours)
    elif ending == ".nii":
        _write_nifti(labels, stream, like)
    elif ending == ".npy":
        np.save(stream, labels, allow_pickle=False)
    elif labels.ndim < 2:
        raise ValueError("a TIFF holds an image of two or more axes; write .npy")
    else:
        options = like.tiff_options if labels.dtype in (np.uint8, np.uint16, np.int16) else {}
        tifffile = optional_import("tifffile", "images")
        tifffile.imwrite(stream, labels, photometric="minisblack", **options)
