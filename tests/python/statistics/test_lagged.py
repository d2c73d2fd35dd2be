import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import graphopt as go
from lagged_cases import chain_precision, cross_f1, lagged, simulate, sparse_effects

pytestmark = pytest.mark.filterwarnings("error::graphopt.DataWarning")
SERIES, EFFECTS = lagged(6, 400, 0)
FRAME = pd.DataFrame(SERIES, columns=list("abcdef"))


def test_both_networks_are_recovered():
    scores = []
    for seed in range(5):
        series, effects = lagged(20, 800, seed)
        result = go.learn_lagged_network(series, method="stepwise")
        residual = go.metrics.edge_scores(result.contemporaneous, chain_precision(20)).f1
        scores.append([cross_f1(result.effects[0], effects), residual])
    assert np.all(np.mean(scores, axis=0) > 0.97)


@pytest.mark.parametrize("seed", range(20))
def test_effects_are_least_squares_in_the_datas_units(seed):
    rng = np.random.default_rng(seed)
    lags, size = 1 + seed % 3, rng.integers(1, 8)
    effects = np.array([sparse_effects(size, rng) / lags for _ in range(lags)])
    series = simulate(effects, 600, rng) * 10 ** rng.uniform(-3, 3, size) + 5
    series[rng.integers(600, size=9), rng.integers(size, size=9)] = np.nan
    covariate = rng.normal(size=600)
    result = go.learn_lagged_network(series, lags, covariates=covariate)

    shifted = [slice(lags - k, 600 - k) for k in range(lags + 1)]
    now, past = series[lags:], np.hstack([series[rows] for rows in shifted[1:]])
    known = np.column_stack([np.ones(len(now)), *(covariate[rows] for rows in shifted)])
    whole = np.isfinite(np.c_[now, past]).all(axis=1)
    assert result.n_samples == whole.sum()
    for j, found in enumerate(result.effects.reshape(-1, size).T):
        design = np.c_[past[:, found != 0], known][whole]
        expected = np.linalg.lstsq(design, now[whole, j], rcond=None)[0][: -known.shape[1]]
        np.testing.assert_allclose(found[found != 0], expected, rtol=1e-6)


def coverage(result, effects):
    table = result.to_frame()
    true = effects[table.source, table.target]
    return ((table.lower < true) & (true < table.upper))[true != 0].tolist()


def test_intervals_cover_the_truth():
    hits = []
    for seed in range(30):
        series, effects = lagged(10, 1000, seed)
        hits += coverage(go.learn_lagged_network(series), effects)
    assert 0.93 < np.mean(hits) < 0.98


def test_many_short_series_give_no_bias():
    hits, errors = [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        effects = sparse_effects(5, rng)
        people = [simulate(effects[None], 15, rng) + rng.normal(0, 3, 5) for _ in range(150)]
        result = go.learn_lagged_network(np.vstack(people), subjects=np.repeat(range(150), 15))
        hits += coverage(result, effects)
        errors += np.diag(result.effects[0] - effects).tolist()
    assert abs(np.mean(errors)) < 0.015 and np.mean(hits) > 0.87  # uncorrected, it is -0.1


def test_effects_that_cancel_over_subjects_are_not_found():
    rng = np.random.default_rng(0)
    people = [simulate(rng.normal(0, 0.2, (1, 6, 6)), 400, rng) for _ in range(30)]
    result = go.learn_lagged_network(
        np.vstack(people), subjects=np.repeat(range(30), 400), correlation="auto"
    )
    assert result.n_effects <= 1


def test_smooth_or_heavy_tailed_series_that_are_unrelated_have_few_effects():
    rng, counts = np.random.default_rng(0), []
    for _ in range(5):
        smooth = signal.lfilter(np.hanning(9), 1, rng.normal(size=(320, 30)), axis=0)[20:]
        wild = rng.standard_t(2.5, size=(300, 30))
        counts += [go.learn_lagged_network(x, correlation="auto").n_effects for x in (smooth, wild)]
    assert np.mean(counts) < 1


def test_every_way_to_name_a_gap_gives_the_same():
    day, beep = np.divmod(np.arange(400), 10)
    kept = (np.random.default_rng(0).random(400) < 0.85) & (beep < 8)
    expected = go.learn_lagged_network(FRAME.where(pd.Series(kept), axis=0))
    assert expected.n_samples == (kept[1:] & kept[:-1]).sum()
    clock = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(400) * 90, "min")
    diary = FRAME.assign(day=day, beep=beep)[kept]
    with pytest.warns(UserWarning, match="dropped"):
        dropped = go.learn_lagged_network(FRAME.where(pd.Series(kept), axis=0), missing="drop")
    for result in (
        dropped,
        go.learn_lagged_network(diary, days="day", times="beep"),
        go.learn_lagged_network(FRAME[kept], times=5 * np.flatnonzero(kept)),
        go.learn_lagged_network(FRAME.assign(at=clock)[kept], times="at"),
    ):
        np.testing.assert_allclose(result.effects, expected.effects)


def test_subjects_may_take_turns():
    who = np.arange(400) // 200
    turns = np.arange(400).reshape(2, 200).T.ravel()
    apart = go.learn_lagged_network(SERIES, subjects=who)
    mixed = go.learn_lagged_network(SERIES[turns], subjects=who[turns])
    assert apart.n_samples == 398
    np.testing.assert_allclose(apart.effects, mixed.effects)


def test_trends_and_unit_roots_are_warned_of():
    rising = FRAME + np.linspace(0, 8, 400)[:, None] * [1, 0, 0, 1, 0, 0]
    with pytest.warns(go.DataWarning, match="trend.*'a'.*'d'.*detrend=True"):
        go.learn_lagged_network(rising)
    mended = go.learn_lagged_network(rising, detrend=True)
    np.testing.assert_allclose(mended.effects, go.learn_lagged_network(FRAME, detrend=True).effects)
    with pytest.warns(go.DataWarning, match="unit root"):
        go.learn_lagged_network(FRAME.cumsum())


@pytest.mark.filterwarnings("ignore")
def test_repeated_and_delayed_columns_break_nothing():
    frame = FRAME.assign(twin=FRAME.a, echo=FRAME.b.shift())
    result = go.learn_lagged_network(frame)
    assert np.isfinite(result.effects).all() and result.effects[0][1, 7] == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": 0}, "lags"),
        ({"lags": 395}, "fewer lags"),
        ({"lags": 10**6}, "lags"),
        ({"level": 95}, "level"),
        ({"subjects": np.arange(400)}, "subjects"),
        ({"times": np.arange(400) % 10}, "does not increase at row 10.*days="),
        ({"times": ["noon"] * 400}, "numbers or dates"),
        ({"days": [None] * 400}, "days has a missing"),
        ({"missing": "em"}, "missing"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        go.learn_lagged_network(FRAME, **options)


def test_the_result_is_tabled_stored_drawn_and_reported(tmp_path):
    frame = FRAME.rename(columns={"a": "<b>$x$"})
    result = pickle.loads(pickle.dumps(go.learn_lagged_network(frame, 2)))
    table, nodes = result.to_frame(), result.to_frame("nodes")
    assert len(table) == np.count_nonzero(result.effects) == len(result.to_networkx().edges)
    assert nodes.in_strength.sum() == pytest.approx(nodes.out_strength.sum())
    assert f"{result.n_effects} effects" in result.summary()

    panels = go.plot.lagged(result)
    panels[0].figure.canvas.draw()
    assert [ax.get_title() for ax in panels][1:] == ["temporal, lag 2", "contemporaneous"]
    heads = [one for one in panels[0].collections if type(one).__name__ == "Quiver"]
    assert len(table.query("lag == 1 and source != target")) == heads[0].N

    page = go.report(result, tmp_path / "lagged.html").read_text()
    assert page.count("<polyline") == result.n_effects + result.contemporaneous.n_edges
    assert "<b>$x$" not in page
