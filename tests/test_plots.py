import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure
from scipy import stats

import ruinlib as rl

MODEL = rl.CramerLundberg(stats.gamma(2), 0.1)


def test_ruin_curves_draw_psi_on_the_given_axes():
    ax = Figure().subplots()
    assert rl.plots.ruin_curves({"gamma": MODEL}, [0, 5], log=True, ax=ax) is ax
    assert ax.lines[0].get_ydata() == pytest.approx(MODEL.ruin_probability([0, 5]))
    assert (ax.get_yscale(), ax.get_legend().texts[0].get_text()) == ("log", "gamma")


def test_errors_are_in_per_cent():
    ax = rl.plots.approximation_error(MODEL, [0], [rl.approximations.diffusion], ax=Figure().subplots())
    assert ax.lines[0].get_ydata() == pytest.approx([10])


def test_surplus_paths_make_their_own_figure_and_mark_ruin():
    plt.switch_backend("agg")
    ax = rl.plots.surplus_paths(MODEL, 2, 20, 12, rng=1)
    plt.close(ax.figure)
    assert [line.get_marker() == "X" for line in ax.lines[:12]] == [
        p.ruined for p in MODEL.sample_paths(2, 20, 12, rng=1)
    ]
