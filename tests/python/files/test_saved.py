"""Saved files open whole in every release. Add a stored file for each new kind; replace none."""

import dataclasses
import datetime
import io
import json
import pickle
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from saved_examples import FINGERPRINTS, STORED, examples, fingerprint
from scipy import sparse

import graphopt as go
from graphopt._base.result import Result

EXAMPLES = examples()


def assert_same(a, b):
    if isinstance(a, np.generic):
        a = a.item()
    assert type(a) is type(b)
    if isinstance(a, (Result, go.FlowNetwork)):
        assert_same(a.__getstate__(), b.__getstate__())
    elif isinstance(a, dict):
        assert_same(list(a.items()), list(b.items()))
    elif isinstance(a, (list, tuple)):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    elif sparse.issparse(a):
        assert_same([a.nnz, a.toarray()], [b.nnz, b.toarray()])
    else:
        np.testing.assert_array_equal(a, b, strict=True)


def edited(path, edit):
    changed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(changed, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        edit(index := json.loads(members["result.json"]))
        for name, data in {**members, "result.json": json.dumps(index)}.items():
            new.writestr(name, data)
    changed.seek(0)
    return changed


def test_every_kind_of_result_has_an_example_and_a_stored_file():
    kinds = {name for name in go.__all__ if dataclasses.is_dataclass(getattr(go, name))}
    assert kinds <= set(EXAMPLES) <= {path.stem for path in STORED.iterdir()}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_result_comes_back_the_same(name, tmp_path):
    assert_same(EXAMPLES[name], go.load(go.save(EXAMPLES[name], tmp_path / "a.zip")))


@pytest.mark.parametrize("path", sorted(STORED.iterdir()), ids=lambda path: path.stem)
def test_a_stored_file_opens_with_the_numbers_that_it_had(path):
    result = go.load(path)
    assert type(result).__name__ == path.stem.partition("-")[0]
    assert not hasattr(result, "summary") or "graphopt 0.1.0" in result.summary()
    assert fingerprint(result) == pytest.approx(json.loads(FINGERPRINTS.read_text())[path.stem])


def test_what_a_release_pickled_can_be_saved(tmp_path):
    for x, expression, value in pickle.loads(
        (STORED.parent / "releases/294e5d0.pickle").read_bytes()
    ):
        if isinstance(x, (Result, go.FlowNetwork)):
            again = go.load(go.save(x, tmp_path / "a.zip"))
            np.testing.assert_allclose(
                eval(expression, {"x": again}), value, rtol=1e-12, atol=1e-14
            )


def test_names_keep_their_types(tmp_path):
    names = (
        *("a\ud800\0", 2**70, -0.5, float("inf"), None, ("x", 1), frozenset([2]), b"\xff"),
        *(datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 3, 4), datetime.time(5)),
        *(datetime.timedelta(1.5), Decimal("1.10"), np.datetime64("2021-02")),
        *(pd.Timestamp("2020-05-01", tz="UTC"), pd.Period("2020Q1"), pd.Interval(0, 1)),
    )
    network = dataclasses.replace(go.graphical_lasso(np.eye(len(names)), 0.1), names=names)
    found = go.load(go.save([network], tmp_path / "a.zip"))[0].names
    assert found == names and list(map(type, found)) == list(map(type, names))


def test_the_file_can_be_read_by_its_documented_layout(tmp_path):
    network = go.graphical_lasso(pd.DataFrame([[1, 0.5], [0.5, 1]], [*"ab"], [*"ab"]), 0.1)
    with zipfile.ZipFile(go.save(network, tmp_path / "a.zip")) as archive:
        fields = json.loads(archive.read("result.json"))["result"]["fields"]
        values = np.frombuffer(archive.read(fields["_precision"]["fields"]["data"]["file"]), "<f8")
        edges = pd.read_csv(archive.open("edges.csv"))
    assert np.array_equal(values, network.precision.data) and fields["names"]["items"] == [*"ab"]
    pd.testing.assert_frame_equal(edges, network.to_frame())


def test_what_cannot_be_saved_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.zip").write_text("old")
    with pytest.raises(TypeError, match="type object cannot"):
        go.save(dataclasses.replace(EXAMPLES["Cut"], nodes=(object(),)), path)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


def precision_of(index):
    return index["result"]["fields"]["_precision"]["fields"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda index: index.update(version=2, graphopt="9.0"), "graphopt 9.0.*upgrade"),
        (lambda index: index["result"]["fields"].update(novelty=1), "'novelty'.*upgrade"),
        (lambda index: index["result"].update(type="show_config"), "'show_config'.*upgrade"),
        (lambda index: index["result"]["fields"].pop("method"), "damaged"),
        (lambda index: precision_of(index)["data"].update(shape=[10**12]), "damaged"),
        (lambda index: precision_of(index)["data"].update(dtype="O"), "arrays of object"),
        (lambda index: precision_of(index).update(shape=[6, 2]), "damaged"),
    ],
)
def test_a_later_or_altered_file_gets_a_clear_error(edit, message):
    with pytest.raises(ValueError, match=message):
        go.load(edited(STORED / "Network.zip", edit))


def test_damage_anywhere_is_refused_or_harmless():
    data, rng = (STORED / "Walk.zip").read_bytes(), np.random.default_rng(0)
    whole, refused = go.load(io.BytesIO(data)), 0
    for at in rng.integers(len(data), size=400):
        rest = b"" if at % 4 == 0 else bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :]
        try:
            assert_same(whole, go.load(io.BytesIO(data[:at] + rest)))
        except ValueError as error:
            refused += any(word in str(error) for word in ("damaged", "empty", "expands"))
    assert refused > 300


def test_a_pickle_is_never_opened():
    with pytest.raises(ValueError, match="is a pickle"):
        go.load(io.BytesIO(pickle.dumps(EXAMPLES["Cut"])))
