"""The numbers in the JSON and in the cautions of one report, against the file itself."""

import json
import re
import warnings

import numpy as np
import pytest
from scipy import stats

import ruinlib as rl
from ruinlib.report import Options, analyse
from ruinlib.report.insurer import Insurer
from ruinlib.report.output.record import as_json

AMOUNTS = stats.beta(1, 3, scale=1000).ppf(np.arange(0.5, 120) / 120).round(2)
OPTIONS = Options(threshold=50, tail_above=300, horizon=np.inf)


def test_the_json_and_the_cautions_describe_the_file_and_keep_every_warning(write, monkeypatch):
    warned, solve = [], Insurer._solve  # noqa: SLF001

    def solve_with_a_warning(insurer, horizon):
        warned.append(f"capital {len(warned)} is inaccurate")
        warnings.warn(warned[-1], rl.AccuracyWarning, stacklevel=1)
        return solve(insurer, horizon)

    monkeypatch.setattr(Insurer, "_solve", solve_with_a_warning)
    record = json.loads(as_json(analyse(write("loss", AMOUNTS), OPTIONS)))
    cautions = " ".join(record["cautions"])
    assert warned and re.findall(r"warned that (.*?)\.", cautions) == warned

    assert (record["claims"], record["total"]) == (AMOUNTS.size, pytest.approx(AMOUNTS.sum()))
    assert (record["claims_used"], record["censored"]) == (np.sum(AMOUNTS >= 50), 0)

    excesses, tail = AMOUNTS[AMOUNTS > 300] - 300, record["tail"]
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert (tail["above"], tail["claims"]) == (300, excesses.size)
    assert (tail["shape"], tail["scale"]) == pytest.approx((shape, scale), rel=1e-3)
    assert tail["shape_interval"][0] < shape < tail["shape_interval"][1]
    _, end = stats.genpareto(shape, 300, scale).support()
    stated_end = re.search(r"The fitted tail ends at ([\d,.]*\d)", cautions)[1]
    assert float(stated_end.replace(",", "")) == pytest.approx(end, rel=1e-3)
