"""The manual's examples run, and every public function is documented."""

import doctest
import functools
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import graphopt as go

ROOT = Path(__file__).resolve().parents[3]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
RELEASED = json.loads((ROOT / "tests/python/stored/releases/5083cae-manual.json").read_bytes())
MODULES = (go, go.datasets, go.metrics, go.plot, go.estimators)
PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}
PUBLIC = {name: item for name, item in PUBLIC.items() if not inspect.ismodule(item)}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_every_parameter_and_its_examples_hold(name):
    item = PUBLIC[name]
    assert item.__doc__
    if inspect.isfunction(item):
        headings = " ".join(
            re.findall(
                r"^[*\w][\w, *]*", inspect.getdoc(item).partition("----------")[2], re.MULTILINE
            )
        )
        assert set(inspect.signature(item).parameters) <= set(re.findall(r"\w+", headings))
        assert "See Also" in item.__doc__ or item is go.show_config
    assert not re.search(r"[Aa]s in `", item.__doc__), "describe it in place"
    examples = doctest.DocTestParser().get_doctest(item.__doc__, {}, name, None, None)
    assert doctest.DocTestRunner().run(examples).failed == 0


@functools.cache
def files_made_by(code):
    """Code that two manuals share runs once."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        exec(code, {})
        plt.close("all")
        return {path.name: path.stat().st_size for path in Path(folder).iterdir()}


def check_code(page, lines):
    files = files_made_by("\n".join(lines))
    if page.parent.name == "examples":
        assert files[f"{page.stem}.png"] > 10_000


@pytest.mark.parametrize("page", RELEASED)
def test_the_code_of_the_released_manual_runs(page):
    check_code(Path(page), RELEASED[page])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_code_runs_and_its_links_resolve(page):
    text = page.read_text(encoding="utf-8")
    check_code(page, "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)).splitlines())
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_reference_lists_every_public_name():
    listed = set((ROOT / "docs" / "reference.rst").read_text().split())
    assert {name.removeprefix("graphopt.") for name in PUBLIC} <= listed


def test_the_tour_prints_named_edges_and_saves_a_picture(tmp_path):
    command = [sys.executable, ROOT / "docs" / "examples" / "tour.py"]
    printed = subprocess.run(
        command, cwd=tmp_path, check=True, capture_output=True, text=True
    ).stdout
    assert "radius" in printed
    assert "gap" in printed
    assert (tmp_path / "graphopt-tour.png").stat().st_size > 10_000


def test_importing_the_package_imports_no_extra():
    code = "import sys, graphopt; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    extras = {"sklearn", "joblib", "pandas", "networkx", "matplotlib", "tqdm", "PIL", "pyarrow"}
    assert not extras & set(loaded)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"graphopt\[networkx\]"):
        go.graphical_lasso([[1]], 0.1).to_networkx()
