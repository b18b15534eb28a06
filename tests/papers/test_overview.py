"""The picture of every printed number, on a small invented paper."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from ruinlib.papers.cells import Entry
from ruinlib.papers.overview import describe, overview
from tests.scenes import drawn

GOOD = Entry("toy-table2", 1, {"u": 1e6, "loading": 0.1, "printed": "0.007812"}, 0.0078125, "reproduced", "")
OTHERS = [
    replace(GOOD, verdict="inferred"),
    replace(GOOD, recomputed=0.25, verdict="explained", finding="slip"),
    replace(GOOD, recomputed=0.5, verdict="differs", finding="unknown"),
]


def paper(*entries, title="A toy"):
    return SimpleNamespace(key="toy", title=title, entries=entries)


def test_a_number_is_described_by_its_table_inputs_and_both_values():
    lines = ["A toy, Table 2", "u = 1,000,000, θ = 0.1", "Printed 0.007812, recomputed 0.250000: explained"]
    assert describe(paper(), OTHERS[1]) == lines
    assert describe(paper(), replace(GOOD, recomputed=0.0078129))[2].endswith("0.007813: reproduced, by truncation")


def test_noise_does_not_decide_a_tie():
    above, below = (replace(GOOD, recomputed=GOOD.recomputed + noise) for noise in (1e-16, -1e-16))
    assert describe(paper(), above) == describe(paper(), below)


@pytest.mark.parametrize("width", [343, 680])
def test_each_number_has_its_own_place_and_each_verdict_its_own_shape(width):
    chart = overview(paper(*[GOOD] * 100), paper(), paper(*OTHERS, title="Another"))
    *marks, ring = drawn(chart, "symbol", width, chosen="102")[4:]  # after the key
    assert len({(mark["x"], mark["y"]) for mark in marks}) == len(marks) == 103
    assert max(mark["x"] for mark in marks) < width
    assert len({mark["shape"] for mark in marks[:100]}) == 1 and len({mark["shape"] for mark in marks[99:]}) == 4
    assert (ring["x"], ring["y"]) == (marks[101]["x"], marks[101]["y"])
    assert drawn(chart, "text", width, chosen="102")[-1]["text"] == describe(paper(title="Another"), OTHERS[1])


def test_the_key_has_only_the_verdicts_that_occur():
    chart = overview(paper(GOOD, OTHERS[1]))
    assert [text["text"] for text in drawn(chart, "text", 343)[:3]] == ["reproduced (1)", "explained (1)", "A toy (2)"]
    assert [mark["shape"] for mark in drawn(chart, "symbol", 343)] == ["square", "triangle-up"] * 2


def test_a_mismatch_without_a_finding_is_refused():
    with pytest.raises(ValueError, match="a finding for each"):
        overview(paper(replace(GOOD, verdict="unaccounted")))
