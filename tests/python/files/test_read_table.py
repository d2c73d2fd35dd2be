import contextlib
import csv
import gzip
import io
import warnings

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import sparse

import graphopt as go
from covariances import seeds

NAMES = ["Größe", "mood, today", "income €", "x"]


def read(text, **options):
    return go.read_table(io.BytesIO(text.encode()), quiet=True, **options)


def clean(rng, rows=30):
    values = (rng.normal(size=(rows, 4)) * [1, 10, 3000, 2]).round(2)
    values[:, 3] = values[:, 3].round()
    values[rng.integers(rows, size=3), rng.integers(4, size=3)] = np.nan
    return values


def as_saved(values, rng):
    """With a random choice of every habit that people and programs have."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    delimiter, decimal = pick(",", ";", "\t"), pick(".", ",")
    thousands = pick("", "", " ", "\N{NO-BREAK SPACE}", "'", {".": ",", ",": "."}[decimal])
    missing, pad = pick("", "NA", "n/a", "NaN", ".", "#N/A", "null", "-"), pick("", "", " ")
    marks = str.maketrans({".": decimal, ",": thousands})
    rows = [
        [pad + (missing if x != x else f"{x:,}".translate(marks)) + pad for x in row]
        for row in values.tolist()
    ]
    count = len(rows)
    name, labels = pick(
        (None, None),
        (None, range(1, count + 1)),
        (None, [f"r{k}" for k in range(count)]),
        ("", range(count)),
        ("X", range(1, count + 1)),
        ("subject_id", rng.permutation(900)[:count]),
        ("who", [f"P{k:03}" for k in range(count)]),
        ("when", [f"{1 + k % 28:02}.{1 + k // 28:02}.2020" for k in range(count)]),
        ("d", [20200101 + k % 28 + k // 28 * 100 for k in range(count)]),
    )
    header = [pad + one + pad for one in NAMES]
    if labels is not None:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
        header = header if name is None else [name, *header]
    is_short = len(header) < len(rows[0])
    rows = [header, *rows]
    if not is_short:
        for place in pick([], [], [0], [2], [9], [0, 9, 9]):
            rows = [[*row[:place], "", *row[place:]] for row in rows]
    blank = pick([], [""] * len(rows[1]))
    rows.insert(rng.integers(1, count), blank)
    above = pick([], [], [["Study 2, spring"], blank], [["Exported", "2020-01-01"], ["# raw"]])
    below = pick([], [], [blank, blank], [blank, ["Source: a survey"]])
    text = io.StringIO()
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(
        text, delimiter=delimiter, lineterminator=pick("\n", "\r\n", "\r"), quoting=quoting
    ).writerows(above + rows + below)
    data = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    return pick(bytes, bytes, gzip.compress)(data)


def test_every_mixture_of_habits_gives_the_clean_table():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        values = clean(rng)
        table = go.read_table(io.BytesIO(as_saved(values, rng)), quiet=True)
        assert list(table.columns) == NAMES, seed
        assert np.array_equal(table.to_numpy(float), values, equal_nan=True), seed


@settings(max_examples=300)
@given(seeds)
def test_a_damaged_file_is_read_or_refused_clearly(seed):
    rng = np.random.default_rng(seed)
    data = bytearray(as_saved(clean(rng, rng.integers(3, 9)), rng))
    for _ in range(rng.integers(1, 6)):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.choice([0, 1, 9, 999])] = (
            rng.choice(list(b'",;\t\n #.-1e\0\xff'), 2).astype("u1").tobytes()[: rng.integers(3)]
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            assert go.read_table(io.BytesIO(data), quiet=True).size > 0
        except ValueError as error:
            assert any(word in str(error) for word in ("line", ": it ", "column")), error


def test_it_says_what_it_understood(capsys, tmp_path):
    (path := tmp_path / "a.csv").write_text("Title\nid;a;b;c\n7;1,5;2;\n3;NA;3;\n9;2;4;\n")
    table = go.read_table(path)
    assert capsys.readouterr() == ("", table.attrs["description"] + "\n")
    assert table.attrs["description"] == (
        f"{path}: 3 rows and 2 columns; UTF-8 text with semicolons; header on line 2; decimal "
        "commas; left out the empty columns 'c'; rows labelled by 'id'; 1 missing value"
    )


@pytest.mark.parametrize(
    ("text", "options", "names", "last"),
    [
        ('"a" "b c"\n"1" 1.5 2\n"2" 3 4\n', {}, ["a", "b c"], [3, 4]),
        ("# a b\n1.5e+00 2.0e+00\n3.0e+00 4.0e+00\n", {}, ["a", "b"], [3, 4]),
        ("1.5,2.25,7\n3.5,4,1\n", {}, ["V1", "V2", "V3"], [3.5, 4, 1]),
        (",0,1\n0,1.5,2\n1,3.5,4\n", {}, ["0", "1"], [3.5, 4]),
        ("2001,2002,2003\n.5,.2,.1\n.3,.4,.5\n", {}, ["2001", "2002", "2003"], [0.3, 0.4, 0.5]),
        ('a,b\n"1,234",5\n"2,345",6\n', {}, ["a", "b"], [2345, 6]),
        ("a\tb\n1.234\t5.678\n2.345\t6.789\n", {}, ["a", "b"], [2.345, 6.789]),
        ("a;b\n1.234;0,5\n2.345;6\n", {}, ["a", "b"], [2345, 6]),
        ("a;b\n1.234;5\n2.345;6\n", {"decimal": ","}, ["a", "b"], [2345, 6]),
        (
            "a,b,c,d\n5%,$3,1,FALSE\n7%,($4.5),\N{MINUS SIGN}2,TRUE\n",
            {},
            [*"abcd"],
            [0.07, -4.5, -2, 1],
        ),
        ("a,b\n1,2\n5,4\na,b\n3,6\nTotal,12\n", {}, ["a", "b"], [3, 6]),
        ("a,b\n-,-\n1,2\n# checked\n5,4\n", {}, ["a", "b"], [5, 4]),
        ("a,b,c\nkg,m,s\n1,2,3\n5,4,3\n", {"skip": 2}, [*"abc"], [5, 4, 3]),
        ("a,b\n1,2\n-99.0,x\n", {"missing_values": [-99, "x"]}, ["a", "b"], [np.nan, np.nan]),
        ("a,b,c\n1,2,3\n5,x,6\n7,8,9\n", {"exclude": "b"}, ["a", "c"], [7, 9]),
        ("a,b,c\n1,2,3\n5,x,6\n7,8,9\n", {"columns": ["c", "a"]}, ["c", "a"], [9, 7]),
        ("gene,symbol,s1,s2\nNA,x,1,2\n007,y,3,4\n", {"transpose": True}, ["NA", "007"], [2, 4]),
        ("n,a\n1,5\n2,4\n3,9\n", {"index": False}, ["n", "a"], [3, 9]),
        ("lipid,NO,a\n12,5,1\n7,3,2\n19,9,2\n", {}, ["lipid", "NO", "a"], [19, 9, 2]),
        ("time,a\n1.5,5\n0.7,3\n1.9,9\n", {}, ["time", "a"], [1.9, 9]),
        ("time,a,b\n0.5,5,1\n0.7,3,1\n1.9,9,2\n", {}, ["a", "b"], [9, 2]),
        ("case,a\n0,5\n1,3\n1,9\n", {}, ["case", "a"], [1, 9]),
    ],
)
def test_other_layouts(text, options, names, last):
    table = read(text, **options)
    assert list(table.columns) == names
    assert np.array_equal(table.iloc[-1].to_numpy(float), last, equal_nan=True)


SORTED = "wealth,a\n" + "".join(f"{k * k},{k % 3}\n" for k in range(20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n1.234;5\n987;6\n", "line 2: '1.234' in column 'a'.*decimal="),
        ("a\tb\n987\t5\n1,234\t6\n", "line 3: '1,234'.*decimal="),
        ("a;b\n1,5;5\n2,25;6\n2.75;1\n", "line 4: '2.75'.*decimal mark"),
        ("a,b\n1,2\n3,<0.1\n5,6\n", "line 3: '<0.1' in column 'b'.*missing_values='<0.1'"),
        ("a,b\n1.5,2\n1_0,3\n5.5,6\n", "line 3: '1_0'"),
        ("a,b\n1,$2\n3,€4\n5,$6\n", "currencies"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "line 4 has 2 cells.*skip=4"),
        ("a,b\n1,2\n4,5,6\n7,8\n9,1\n", "line 3 has 3 cells"),
        ('a,b\n1,x\n4,"y\n7,z\n', "line 3 has a quotation mark"),
        ("a,b,c\nkg,m,s\n1,2,3\n5,4,3\n", "lines 1 and 2 .*skip="),
        ("a,,c\n1,2,3\n5,4,3\n", "after 'a' has values but no name"),
        ("10,20,30\n1,2,3\n5,4,3\n", "header=1, or header=0"),
        (SORTED, "index='wealth' or index=False"),
        ("key2,a\n" + "".join(f"{k * 37 % 101},1.5\n" for k in range(60)), "index='key2'"),
        ("a,b\n1.5,2,3\n2.5,4,1\n", "line 2 has 3 cells"),
        ("a,b\n", "no rows"),
        ("", "empty"),
        ("a,b\n1,\0\n", "line 2 has a zero byte"),
        ("PK\x03\x04 and no more", "damaged"),
    ],
)
def test_an_ambiguous_or_faulty_file_names_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n" + "1,2\n3,1\n2,5\n" * 2 + "-99,2\n", "missing_values=-99"),
        ("a,b\n" + "1,2\n3,1\n" * 2 + "8,6\n", "total"),
        ("a,b,userId\n1,2,7\n3,1,9\n2,2,4\n", "'userId' looks like an identifier"),
        ("who,a\n" + "".join(f"{k * 377 % 1001},{k % 3}\n" for k in range(20)), "index='who'"),
        ("a,a\n1,2\n3,1\n", "several columns are named 'a'"),
    ],
)
def test_a_doubtful_table_is_read_with_a_warning(text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


def test_subjects_may_be_the_index():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=[*"abc"])
    table.insert(0, "id", np.arange(60) // 10)
    found = read(table.to_csv(index=False))
    assert found.index.name == "id" and "id" in read(table.to_csv(), keep="id").columns
    networks = (go.learn_network(one, subjects="id", alpha=0.01) for one in (found, table))
    assert next(networks).edges() == next(networks).edges()


def test_a_workbook_gives_the_sheet_that_has_a_table(tmp_path):
    values, book = clean(np.random.default_rng(0)), openpyxl.Workbook()
    values[:, 0] = 1.125
    book.active.append(["Read me"])
    sheet, dates = book.create_sheet("data"), pd.date_range("2020-01-01", periods=30)
    for row in (["A title"], [], [None, "day", *NAMES]):
        sheet.append(row)
    for date, row in zip(dates, values.tolist(), strict=True):
        cells = ["#DIV/0!" if x != x else x for x in row]
        sheet.append([None, date, cells[0], str(cells[1]).replace(".", ","), *cells[2:]])
    book.save(path := tmp_path / "a.xlsx")
    table = go.read_table(path, quiet=True)
    assert list(table.columns) == NAMES and table.index[0].startswith("2020-01-01")
    assert np.array_equal(table.to_numpy(float), values, equal_nan=True)
    book.copy_worksheet(sheet).title = "again"
    book.save(path)
    with pytest.raises(ValueError, match="'data', 'again' all hold tables.*sheet="):
        go.read_table(path)
    assert go.read_table(path, sheet="again", quiet=True).equals(table)
    sheet["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="reaches to cell XFD1048576"):
        go.read_table(path)


@pytest.mark.parametrize("write", ["to_parquet", "to_feather"])
def test_typed_files_keep_their_categories_and_lose_their_labels(write, tmp_path):
    table = pd.DataFrame(clean(np.random.default_rng(0)), columns=NAMES)
    table["x"] = pd.Categorical(["low", "high", None] * 10, ["low", "high"], ordered=True)
    getattr(table.assign(id=range(5, 35))[["id", *NAMES]], write)(tmp_path / "a")
    found = go.read_table(tmp_path / "a", quiet=True)
    assert found.index.name == "id"
    pd.testing.assert_frame_equal(found.reset_index(drop=True), table)


def test_anndata_gives_its_genes_layers_and_annotations(tmp_path):
    counts = np.random.default_rng(0).poisson(1, (9, 3))
    cells = pd.DataFrame({"batch": [*"xyz"] * 3}, index=[f"c{k}" for k in range(9)])
    data = anndata.AnnData(np.log1p(counts), cells, pd.DataFrame(index=["ID", "b", "c"]))
    data.layers["counts"] = sparse.csr_matrix(counts)
    with contextlib.suppress(AttributeError):
        anndata.settings.allow_write_nullable_strings = True
    data.write_h5ad(path := tmp_path / "a.h5ad")
    assert np.array_equal(go.read_table(path, quiet=True), np.log1p(counts))
    found = go.read_table(path, layer="counts", columns=["c", "ID"], keep="batch", quiet=True)
    assert np.array_equal(found[["c", "ID"]], counts[:, [2, 0]]) and found.batch["c1"] == "y"
    with pytest.raises(ValueError, match="layer= it has 'counts'"):
        go.read_table(path, layer="raw")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(ValueError, match="damaged"):
        go.read_table(path)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("columns", "z"),
        ("exclude", ["z"]),
        ("index", "z"),
        ("header", -1),
        ("header", 0),
        ("skip", "two"),
        ("decimal", ";"),
        ("delimiter", "ab"),
        ("encoding", "rot13"),
        ("transpose", "yes"),
        ("max_bytes", 0),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        read("a,b\n1,2\n3,5\n", **{name: value})
