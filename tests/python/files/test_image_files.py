import io
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw

import graphopt as go

RNG = np.random.default_rng(0)
DISC = np.hypot(*(np.mgrid[:80, :100] - [[[40]], [[45]]])) < 25
PHOTO = (
    np.where(DISC[..., None], [170, 150, 90], [70, 90, 110]) + RNG.normal(0, 4, (80, 100, 3))
).astype("u1")
LINES = {1: (35, 35, 55, 47), 2: (5, 4, 95, 11)}
TRUTH = np.where(DISC, 1, 2)


def painted(canvas, inks, scale=1):
    """With a scale, the brush has soft edges."""
    layer = Image.new("RGBA", (100 * scale, 80 * scale))
    for ends, ink in zip(LINES.values(), inks, strict=True):
        ImageDraw.Draw(layer).line([scale * x for x in ends], ink, 5 * scale)
    return Image.alpha_composite(canvas.convert("RGBA"), layer.reduce(scale))


def labels():
    picture = Image.new("L", (100, 80))
    for label, ends in LINES.items():
        ImageDraw.Draw(picture).line(ends, label, 5)
    return picture


def blank(colour):
    return Image.new("RGBA", (100, 80), colour)


INKS = ("red", "blue")
STROKES = {
    "labels.png": labels,
    "labels.tif": labels,
    "palette.png": lambda: labels().convert("P"),
    "clear.png": lambda: painted(blank(0), ("white", "black"), 4),
    "black.png": lambda: painted(blank("black"), INKS, 4).convert("RGB"),
    "white.tif": lambda: painted(blank("white"), ("#e01010", "#20c040")),
    "photo.png": lambda: painted(Image.fromarray(PHOTO), INKS, 4),
    "photo.jpg": lambda: painted(Image.fromarray(PHOTO), INKS, 4).convert("RGB"),
}


@pytest.mark.parametrize("name", STROKES)
def test_strokes_may_be_labels_or_paint(run, name):
    Image.fromarray(PHOTO).save("image.png")
    STROKES[name]().save(name)
    code, out, _ = run(f"segment image.png {name} -o - -o a.npy -o a.zip --figure a.png")
    found = np.asarray(Image.open(io.BytesIO(out)))
    assert code == 0 and np.mean(found == TRUTH) > 0.995 and Path("a.png").stat().st_size > 5000
    assert np.array_equal(np.load("a.npy"), found) and np.array_equal(
        go.load("a.zip").labels, found
    )


def test_a_painted_dot_for_each_of_many_cells_needs_no_flag(run):
    y, x = np.indices((120, 120))
    cells = 1 + y // 20 * 6 + x // 20
    Image.fromarray(np.where((y % 20 < 2) | (x % 20 < 2), 20, 200).astype("u1")).save("image.png")
    paint = np.dstack([cells * 7, 255 - cells * 7, 0 * y, 255 * ((y % 20 == 10) & (x % 20 == 10))])
    Image.fromarray(paint.astype("u1")).save("dots.png")
    assert run("segment image.png dots.png -o a.npy")[0] == 0
    assert np.array_equal(np.load("a.npy")[5::20, 5::20], 37 - cells[5::20, 5::20])


def test_strokes_of_another_size_are_refused(run):
    Image.fromarray(PHOTO[1:]).save("image.png")
    STROKES["photo.png"]().save("a.png")
    assert "(80, 100), but the image has (79, 100)" in run("segment image.png a.png -o b.png")[2]


def test_a_photograph_is_turned_as_it_is_shown(run):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(PHOTO)).save("a.jpg", exif=exif, quality=95)
    Image.fromarray(DISC).save("rough.png")
    for flags in ("--rect 15,10,60,60", "--box 10:70,15:75", "--prior rough.png"):
        assert run(f"segment a.jpg {flags} -o a.tif")[0] == 0
        assert np.mean(tifffile.imread("a.tif") == TRUTH) > 0.99


@pytest.fixture
def volume():
    seeds = np.zeros((20, 24, 6), "u1")
    seeds[10, 12, 3], seeds[0, 0, 0] = 3, 7
    values = RNG.normal(500, 50, seeds.shape).astype("i2")
    expected = go.segment(values, seeds, spacing=(1, 1, 5), mode="instances").labels
    assert not np.array_equal(expected, go.segment(values, seeds, mode="instances").labels)
    return values, seeds, expected


def test_a_scan_keeps_its_header_and_lends_its_spacing(run, volume):
    values, seeds, expected = volume
    affine = np.array([[0, -1, 0, 9], [1, 0, 0, -4], [0, 0, 5, 2], [0, 0, 0, 1.0]])
    scan = nibabel.Nifti1Image(values, affine)
    scan.header["descrip"] = "T1"
    nibabel.save(scan, "a.nii.gz")
    nibabel.save(nibabel.Nifti1Image(seeds.astype("f4"), affine), "seeds.nii")
    assert run("segment a.nii.gz seeds.nii --mode instances -o b.nii.gz -o b.pdf")[0] == 0
    found = nibabel.load("b.nii.gz")
    assert np.array_equal(found.get_fdata(), expected) and found.get_data_dtype() == "u1"
    assert np.array_equal(found.affine, affine) and found.header["descrip"] == b"T1"
    nibabel.save(nibabel.Nifti1Image(seeds, affine * [-1, 1, 1, 1]), "seeds.nii")
    assert "orientation" in run("segment a.nii.gz seeds.nii -o b.nii.gz")[2]


@pytest.mark.parametrize("kind", ["imagej", "ome"])
def test_a_stack_keeps_its_spacing(run, volume, kind):
    values, seeds, _ = (one.T for one in volume)
    metadata = {"axes": "ZYX", "spacing": 2.5, "unit": "um"}
    if kind == "ome":
        metadata = {"axes": "ZYX", "PhysicalSizeZ": 2.5, "PhysicalSizeY": 0.5, "PhysicalSizeX": 0.5}
    tifffile.imwrite("a.tif", values, **{kind: True}, resolution=(2, 2), metadata=metadata)
    np.save("seeds.npy", seeds)
    assert run("segment a.tif seeds.npy --mode instances -o b.tif")[0] == 0
    expected = go.segment(values, seeds, spacing=(2.5, 0.5, 0.5), mode="instances").labels
    with tifffile.TiffFile("b.tif") as found:
        assert np.array_equal(found.asarray(), expected)
        assert found.imagej_metadata["spacing"] == 2.5 and found.pages[0].resolution == (2, 2)
    assert "2-D" in run("segment a.tif seeds.npy -o b.png")[2] and not Path("b.png").exists()


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.npy", "a.nii"])
def test_an_image_that_is_cut_short_is_refused(run, name):
    writers = {
        "a.npy": lambda: np.save(name, PHOTO),
        "a.nii": lambda: nibabel.save(nibabel.Nifti1Image(PHOTO, np.eye(4)), name),
    }
    writers.get(name, lambda: Image.fromarray(PHOTO).save(name))()
    whole = Path(name).read_bytes()
    Path(name).write_bytes(whole[: len(whole) * 2 // 3])
    code, _, err = run(f"segment {name} --rect 15,10,60,60 -o b.npy")
    assert code == 1 and f"{name}: it is damaged" in err


def test_an_array_runs_no_code_and_claims_no_more_than_memory(run):
    np.save("a.npy", np.array([print], object))
    assert "allow_pickle" in run("segment a.npy --rect 1,1,2,2 -o b.npy")[2]
    with Path("a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    assert "GB of memory" in run("segment a.npy --rect 1,1,2,2 -o b.npy")[2]
