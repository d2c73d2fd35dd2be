"""Keywords take their defaults from the library, and errors name them as data."""

import inspect
import pickle
import subprocess
import sys
import typing

import numpy as np
import pandas as pd
import pytest

import graphopt as go
from graphopt._base.messages import worded
from graphopt._cli.flags import in_flags

ROWS = go.datasets.sample(go.datasets.band_precision(6), 200)
CALLS = [
    (go.learn_network, [ROWS], "precision"),
    (go.graphical_lasso, [np.cov(ROWS.T), 0.1], "precision"),
    (go.scale_free, [np.cov(ROWS.T), 0.1], "precision"),
    (go.isee, [ROWS], "precision"),
    (go.edge_tests, [ROWS], "p_value"),
    (go.learn_lagged_network, [ROWS], "explained"),
    (go.alpha_expansion, [ROWS], "labels"),
    (go.random_walker, [ROWS, (ROWS > 2) + 2 * (ROWS < -2)], "probabilities"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "arguments", "field"), CALLS)
def test_the_defaults_that_a_signature_shows_are_those_in_force(function, arguments, field):
    shown = inspect.signature(function).parameters.values()
    defaults = {one.name: one.default for one in shown if one.kind == one.KEYWORD_ONLY}
    plain, spelt_out = function(*arguments), function(*arguments, **defaults)
    assert len(defaults) > 5
    assert abs(getattr(plain, field) - getattr(spelt_out, field)).max() == 0


@pytest.mark.parametrize(("function", "arguments", "field"), CALLS)
def test_an_unknown_keyword_is_refused(function, arguments, field):
    with pytest.raises(TypeError, match=f"{function.__name__}.* 'keeps_path'"):
        function(*arguments, keeps_path=False)


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"gamma": -1}, ("gamma",)),
        ({"gamma": "much"}, ("gamma",)),
        ({"alpha": 0.1, "min_ratio": 0.1}, ("min_ratio", "alphas", "n_edges", "alpha")),
    ],
)
def test_an_error_carries_its_arguments(keywords, named):
    with pytest.raises((TypeError, ValueError)) as caught:
        go.learn_network(ROWS, **keywords)
    assert caught.value.args[0].arguments == named


def test_the_command_rewords_arguments_but_never_a_user_s_text():
    message = "column 'cv=3' " + worded("or {}; use `cv={}` or `refit=True`", "`cv=4` {}", 5)
    assert message == "column 'cv=3' or `cv=4` {}; use cv=5 or refit=True"
    expected = "column 'cv=3' or `cv=4` {}; use --cv 5 or --refit"
    assert in_flags(message, {"--cv", "--refit"}) == expected
    assert type(pickle.loads(pickle.dumps(message))) is str


def test_nodes_are_named_in_the_library_s_errors():
    names = ["nodes 7 and 8", "é"]
    graph = pd.DataFrame([[0, -1], [-1, 0]], names, names)
    with pytest.raises(ValueError, match="nodes 'nodes 7 and 8' and 'é' is"):
        go.random_walker_graph(graph, {"é": 1})


def test_the_package_works_without_docstrings():
    command = [sys.executable, "-OO", "-m", "graphopt", "learn", "--help"]
    assert b"--n-alphas" in subprocess.run(command, capture_output=True, check=True).stdout


@pytest.mark.parametrize("function", [call[0] for call in CALLS])
def test_annotations_can_be_evaluated(function):
    assert typing.get_type_hints(function)["return"].__module__ == "graphopt"


@pytest.mark.parametrize("solver", ["pglasso", "nonsense"])
def test_the_scale_free_prior_refuses_other_solvers(solver):
    with pytest.raises(ValueError, match="one of 'auto', 'admm'$"):
        go.scale_free(np.cov(ROWS.T), 0.1, solver=solver)
    with pytest.raises(ValueError, match="one of 'auto', 'admm'$"):
        go.learn_network(ROWS, method="scale_free", solver=solver)
