"""The chapter on a reader's own claims, run in an empty folder with nothing changed but the path."""

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from tests.oracles import DANISH, DANISH_FILE, ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(path):
        cells = nbformat.read(ROOT / "book/your-claims.ipynb", as_version=4).cells
        sources = [cell.source for cell in cells if cell.cell_type == "code"]
        sources[0] = sources[0].replace('"data/danish-fire.csv"', repr(str(path)))
        names = {}
        with plt.rc_context():
            exec("\n".join(sources), names)
        return names

    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: (plt.gcf().canvas.draw(), plt.close()))
    monkeypatch.chdir(tmp_path)
    return run


def test_the_danish_values(run):
    names = run(DANISH_FILE)
    assert (names["threshold"], names["excesses"].size) == (1, np.sum(DANISH > 1))
    assert names["intensity"] == pytest.approx(197, abs=0.1)
    assert names["needed"] == pytest.approx(527.108, abs=1e-3)
    assert np.all(np.diff(names["capitals"]["sample"]) > 0)
    retention = names["chosen"]["retention"]
    assert retention * names["root"]("retention", retention) == pytest.approx(np.log(1.3), rel=1e-4)  # at any optimum


def test_a_small_light_tailed_sample(run, tmp_path):
    amounts = np.random.default_rng(1).gamma(4, 50, 25)
    rows = [f"2024-{1 + i // 3:02}-{5 + i % 3 * 9};{x:.2f}".replace(".", ",") for i, x in enumerate(amounts)]
    (tmp_path / "small.csv").write_text("\n".join(["Datum;Betrag", *rows]))
    names = run("small.csv")
    assert names["capitals"]["Pareto"] == pytest.approx(names["capitals"]["exponential"], rel=0.01)
    assert names["result"].capital.low < names["needed"] < names["result"].capital.high


def test_amounts_in_the_millions_without_dates(run, tmp_path):
    (tmp_path / "kroner.txt").write_text("\n".join(f"{1e6 * x:,.0f}" for x in DANISH))
    names = run("kroner.txt")
    assert names["needed"] == pytest.approx(527.108e6, rel=1e-6)
    assert (names["threshold"], names["intensity"], names["best"]) == (1e6, DANISH.size, "Pareto")
