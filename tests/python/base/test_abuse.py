"""Any argument gives a sound answer or a clear error."""

import inspect
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import sparse

import graphopt as go
from calls import numbers_of, valid_calls
from referee import glasso_gap

CALLS = valid_calls()
each_function = pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)

EXTREMES = [0, -1, 1e-320, 1e-200, 1e200, 1.7e308, np.inf, -np.inf, np.nan]
WRONG = [
    *EXTREMES,
    None,
    True,
    1,
    2,
    3,
    0.5,
    2**31,
    2**70,
    10**400,
    1j,
    "",
    "text",
    [],
    [[]],
    [1, [2]],
    {},
    (1, 2),
    np.ones((2,) * 5),
    np.array(3),
    sparse.eye_array(6),
]
DTYPES = [bool, "i1", "u1", ">i4", "u8", "f2", "f4", "g", "c16", object, "U4", "M8[s]"]


def unaligned(array):
    copy = np.ndarray(array.shape, array.dtype, bytearray(array.nbytes + 1), 1)
    copy[...] = array
    return copy


LAYOUTS = [
    np.asfortranarray,
    np.ndarray.tolist,
    unaligned,
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    lambda array: array[::-1].copy()[::-1],
    lambda array: np.broadcast_to(array, array.shape),
]
RESHAPES = [
    np.ravel,
    np.transpose,
    np.negative,
    np.zeros_like,
    np.ones_like,
    lambda array: array[:0],
    lambda array: array[:1],
    lambda array: array[..., :1],
    lambda array: array[(slice(1),) * array.ndim],
    lambda array: array[(slice(0),) * array.ndim],
    lambda array: array[None],
    lambda array: np.ma.masked_greater(array, 0.5),
]


@st.composite
def spoiled(draw, value):
    kind = draw(st.integers(0, 4)) if isinstance(value, np.ndarray) else 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if kind == 0:
            return draw(st.sampled_from(WRONG))
        if kind == 1:
            return (3 * value).astype(int).astype(draw(st.sampled_from(DTYPES)))
        if kind == 2:
            return draw(st.sampled_from(RESHAPES))(1 * value)
        if kind == 3:
            return value * draw(st.sampled_from(EXTREMES))
        value = value.astype(float)
        place = np.unravel_index(draw(st.integers(0, value.size - 1)), value.shape)
        value[place] = extreme = draw(st.sampled_from(EXTREMES))
        if value.shape == value.T.shape:
            value.T[place] = extreme
        return value


def test_every_public_function_is_abused():
    modules = (go, go.datasets, go.metrics)
    public = {getattr(module, name) for module in modules for name in module.__all__}
    of_files = {go.report, go.save, go.load, go.write_dimacs}  # which have their own tests
    of_files |= {go.read_table, go.read_dimacs, go.read_uai}
    assert set(filter(inspect.isfunction, public)) == {*CALLS, go.show_config, *of_files}


@each_function
def test_layout_changes_neither_the_answer_nor_the_input(function):
    expected = numbers_of(function(**CALLS[function]))
    for layout in LAYOUTS:
        arguments = {
            k: layout(v) if isinstance(v, np.ndarray) else v for k, v in CALLS[function].items()
        }
        before = pickle.dumps(arguments)
        result = pickle.loads(pickle.dumps(function(**arguments)))
        np.testing.assert_allclose(numbers_of(result), expected, atol=1e-9)
        assert pickle.dumps(arguments) == before


@each_function
@given(st.data())
def test_a_spoiled_argument_gives_a_sound_answer_or_a_clear_error(function, data):
    arguments = dict(CALLS[function])
    optional = [
        name
        for name in inspect.signature(function).parameters
        if name not in ("progress", "options", "as_learn_network")
    ]
    name = data.draw(st.sampled_from(list(arguments)) | st.sampled_from(optional))
    arguments[name] = data.draw(spoiled(arguments.get(name)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = function(**arguments)
    except (ValueError, TypeError, MemoryError) as error:
        assert_is_clear(error)
        return
    assert not np.isnan(numbers_of(result)).any()
    if isinstance(result, go.Walk) and result.probabilities is not None:
        assert np.isin(result.probabilities.sum(axis=0).round(9), [0, 1]).all()
    if function is go.graphical_lasso and result.converged and name in ("cov", "init", "max_iter"):
        cov = arguments["cov"]
        cov = np.asarray(cov.toarray() if sparse.issparse(cov) else cov, float)
        scale = np.outer(*[np.sqrt(np.diag(cov))] * 2)
        alpha = (1 - np.eye(len(cov))) * 0.1 / scale
        gap = glasso_gap(cov / scale, alpha, result.precision.toarray() * scale)
        assert gap <= 1e-6


def assert_is_clear(error):
    assert "incompatible function arguments" not in str(error)
    assert len(str(error)) > 10


@pytest.mark.parametrize("name", go.estimators.__all__)
@given(st.data())
def test_a_spoiled_estimator_fits_soundly_or_says_why(name, data):
    estimator, rows = getattr(go.estimators, name)(), CALLS[go.isee]["data"]
    key = data.draw(
        st.just("X") | st.sampled_from(sorted(set(estimator.get_params()) - {"n_jobs"}))
    )
    if key == "X":
        rows = data.draw(spoiled(rows))
    else:
        estimator.set_params(**{key: data.draw(spoiled(None))})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            estimator.fit(rows)
    except (ValueError, TypeError) as error:
        assert_is_clear(error)
        return
    assert np.isfinite(estimator.precision_).all()
    assert np.array_equal(estimator.precision_, estimator.precision_.swapaxes(-1, -2))


def valid_plots():
    seeded, network = CALLS[go.random_walker], go.learn_network(**CALLS[go.learn_network])
    dense = go.graphical_lasso(**CALLS[go.graphical_lasso], history=True)
    drawn = go.bootstrap_network(**{**CALLS[go.bootstrap_network], "n_subsets": 10})
    return {
        "centrality": {"result": drawn},
        "stability": {"result": drawn},
        "network": {"result": dense, "positions": CALLS[go.isee]["data"][:6, :2]},
        "precision": {"result": dense},
        "difference": {"result": dense, "other": network},
        "intervals": {"result": go.edge_tests(**CALLS[go.edge_tests])},
        "degrees": {"result": dense},
        "convergence": {"result": dense},
        "lagged": {"result": go.learn_lagged_network(**CALLS[go.learn_lagged_network])},
        "path": {"result": network},
        "segmentation": {**seeded, "result": go.random_walker(**seeded).labels},
    }


PLOTS = valid_plots()


@pytest.mark.parametrize("name", sorted(set(go.plot.__all__) - {"layout", "conditions"}))
@settings(max_examples=settings().max_examples // 2)
@given(st.data())
def test_a_spoiled_plot_draws_or_says_why(name, data):
    draw, arguments = (
        getattr(go.plot, name),
        {"axes": tuple(Figure(figsize=(1, 1)).subplots(1, 3)), **PLOTS[name]}
        if name in ("centrality", "lagged")
        else {"ax": Figure(figsize=(1, 1)).subplots(), **PLOTS[name]},
    )
    key = data.draw(st.sampled_from(list(inspect.signature(draw).parameters)))
    arguments[key] = data.draw(spoiled(arguments.get(key)).filter(lambda x: x is not None))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            axes = draw(**arguments)
        except (ValueError, TypeError) as error:
            assert_is_clear(error)
            return
        first = np.ravel(axes)[0]
        first.figure.draw_without_rendering()
    assert first is np.ravel(arguments.get("axes", arguments.get("ax")))[0]
