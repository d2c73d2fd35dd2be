import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

import graphopt as go

NAMES = [
    "<img src=x onerror=alert(1)>",
    "</script><script>alert(2)</script>",
    '"quoted" & {{ 7 * 7 }}',
    "sommeil agité",
    "item 10",
    "item 9",
]
TABLE = pd.DataFrame(go.datasets.sample(go.datasets.band_precision(6), 600), columns=NAMES)
HALVES = np.arange(600) % 2
RESULTS = {
    "network": lambda: go.learn_network(TABLE),
    "empty": lambda: go.learn_network(TABLE, alpha=1.0),
    "one variable": lambda: go.graphical_lasso(TABLE.iloc[:, :1].cov(), 0.1),
    "regressions": lambda: go.learn_network(TABLE, method="neighborhood"),
    "latent": lambda: go.learn_network(TABLE, method="latent"),
    "check": lambda: go.check_network(TABLE, n_controls=2, n_splits=2),
    "bootstrap": lambda: go.bootstrap_network(TABLE, n_resamples=5),
    "tests": lambda: go.edge_tests(TABLE),
    "wald": lambda: go.compare_networks(TABLE, by=HALVES),
    "permuted": lambda: go.compare_networks(TABLE, by=HALVES, test="permutation", n_permutations=5),
    "joint": lambda: go.learn_networks(TABLE, by=np.take(NAMES, HALVES)),
    "ranking": lambda: go.rank_edges(TABLE, regulators=NAMES[:2]),
}


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text)


@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_has_a_page_and_a_view_in_which_names_stay_text(kind, tmp_path):
    result = RESULTS[kind]()
    page = go.report(result, tmp_path / "page.html", title=NAMES[1]).read_text(encoding="utf-8")
    parsed, view = Parsed(page), Parsed(result._repr_html_())
    assert NAMES[0] in parsed.texts
    assert parsed.tags.count("script") == 1
    assert "img" not in parsed.tags
    assert not {"img", "script"} & set(view.tags)
    assert "table" in view.tags
    assert not re.search(r"https?:|\bnan\b", page)
    if hasattr(result, "summary"):
        assert result.summary() in parsed.texts
        assert go.__version__ in result.summary()


def test_the_summary_states_what_was_done():
    table = TABLE.round().assign(age=np.arange(600) % 7).mask(np.eye(600, 7, 1) * [*[1] * 6, 0] > 0)
    network = go.learn_network(
        table, correlation="auto", missing="em", covariates="age", gamma=0.25
    )
    for part in (
        "6 variables and 600 observations",
        "6 ordinal variables",
        "full-information",
        "effects of age",
        "graphical lasso",
        "gamma = 0.25",
        f"{network.alpha:.3g}",
        f"{network.n_edges} edges of 15",
        f"{network.gap:.1e}",
    ):
        assert part in network.summary()


def test_a_warning_about_the_data_stays_with_the_result(tmp_path):
    with pytest.warns(go.DataWarning):
        network = go.learn_network(TABLE.cumsum())
    assert "time_series=True" in network.summary()
    assert ">doubtful<" in go.report(network, tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_failed_report_keeps_the_old_file(tmp_path):
    path = tmp_path / "page.html"
    path.write_text("old")
    network = go.learn_network(TABLE)
    with pytest.raises(TypeError, match="result must be a network"):
        go.report(TABLE, path)
    with pytest.raises(ValueError, match="other variables"):
        go.report(network, path, check=go.check_network(TABLE.iloc[:, 1:], n_splits=1))
    with pytest.raises(FileNotFoundError, match="no folder"):
        go.report(network, tmp_path / "absent" / "page.html")
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("given", "first"), [("qgraph", (0, 0.6, 0)), (("b", "k"), (0, 0, 1))])
def test_edge_colours_can_be_chosen(given, first):
    ax = go.plot.network(np.array([[0, 1.0], [1, 0]]), edge_colors=given)
    assert tuple(ax.collections[0].get_colors()[0, :3]) == pytest.approx(first)


@pytest.fixture(scope="module")
def browser():
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("needs Chromium and its driver")
    options = webdriver.ChromeOptions()
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,1400"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_the_page_works_in_a_browser(browser, tmp_path):
    network = go.learn_network(TABLE, alpha=0.01)
    browser.get(go.report(network, tmp_path / "page.html").as_uri())

    def find(selector):
        return browser.find_elements("css selector", selector)

    def column(table, k):
        return [cell.text for cell in find(f"#{table} td:nth-child({k})")]

    webdriver.ActionChains(browser).move_to_element(find(".node")[0]).perform()
    assert find("#tip")[0].text.splitlines()[0] == NAMES[0]
    assert NAMES[1] in find("#tip")[0].text
    assert len(find(".edge.lit")) == network.adjacency[[0]].nnz

    find("#cutoff")[0].send_keys(Keys.PAGE_UP * 5)
    cutoff = float(find("#cutoff")[0].get_property("value"))
    kept = sum(abs(edge.weight) >= cutoff for edge in network.edges())
    assert 0 < kept < network.n_edges
    assert len(find(".edge:not(.cut)")) == kept
    find("#cutoff")[0].send_keys(Keys.END)
    assert len(find(".edge:not(.cut)")) == 1

    find("#find")[0].send_keys("AGIT")
    assert NAMES[3] in [name.text for name in find(".name.lit")]

    weights = sorted(round(edge.weight, 3) for edge in network.edges())
    for expected in (weights[::-1], weights):
        find("#edges th button")[2].click()
        assert [round(float(text), 3) for text in column("edges", 3)] == expected
    find("#nodes th button")[0].click()
    assert column("nodes", 1).index("item 9") + 1 == column("nodes", 1).index("item 10")

    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []
