import csv
import io
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ruinlib import __main__ as command
from ruinlib.papers import PAPERS, exponential_mixtures, tijms_de_vylder
from ruinlib.papers.ledger import Formula, Table, gives
from tests.oracles import ROOT

PAPER = exponential_mixtures.PAPER


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.key)
def test_everything_is_accounted_for(paper):
    assert paper.failures == []


def test_the_command_writes_every_printed_number(capsys):
    assert command.main(["--csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert len({(row["source"], row["row"]) for row in rows}) == len(rows) == 2224
    assert float(rows[0]["recomputed"]) == pytest.approx(0.8300915602566, abs=1e-13)
    assert "reproduced" not in {row["verdict"] for row in rows if row["source"].startswith("tijms")}


@pytest.mark.parametrize("page", ["README.md", "book/index.md"])
def test_the_headline_counts_are_the_ledgers(page):
    stated = re.findall(r"\*\*([\d,]+) (reproduced|inferred|explained|differ)\*\*", (ROOT / page).read_text())
    counts = {"differs" if verdict == "differ" else verdict: int(n.replace(",", "")) for n, verdict in stated}
    assert counts == sum((paper.counts for paper in PAPERS), Counter())


@pytest.mark.parametrize(
    ("value", "text", "expected"),
    [
        (0.12349, "0.123", True),
        (0.1239, "0.123", True),
        (0.1226, "0.123", True),
        (0.1224, "0.123", False),
        (0.1241, "0.123", False),
        (1.6489e-9, "1.640e-9", True),
        (1.6489e-9, "1.641e-9", False),
        (0.12009, "0.12000", False),
    ],
)
def test_rounding_and_truncation_count_and_nothing_else(value, text, expected):
    assert gives(value, text) == expected


def test_a_new_mismatch_fails_the_command(monkeypatch, capsys):
    (table,) = PAPER.tables
    broken = replace(PAPER, tables=[Table(table.source, lambda row: table.compute(row) * (1 + 1e-6))])
    monkeypatch.setattr(command, "PAPERS", [broken])
    assert command.main([]) == 1
    assert "row 1: 0.8890390418 is printed" in capsys.readouterr().err


def test_a_finding_that_stops_applying_is_a_failure():
    first, *rest = PAPER.findings
    assert "no longer applies to rows [1]" in replace(PAPER, findings=[replace(first, rows=[1, 8]), *rest]).failures[0]
    for wrong in replace(first, slip=lambda row: 0.5), replace(first, slip=None, second_route=lambda row: 0.5):
        assert "row 8" in replace(PAPER, findings=[wrong, *rest]).failures[0]


def test_a_formula_needs_a_finding_exactly_when_it_fails():
    assert Formula("right", 1, 1).accounted_for
    assert Formula("mended", 2, 1, "key", 1).accounted_for
    assert not any(f.accounted_for for f in (Formula("", 2, 1), Formula("", 1, 1, "key"), Formula("", 2, 1, "key", 3)))


def test_the_consistent_laws_give_the_fitted_numbers():
    second, third = tijms_de_vylder.moment_ratios()
    root = tijms_de_vylder.series_root(second, third, 0.3)
    for law in tijms_de_vylder.consistent_laws():
        biased = law.xk * law.pk / law.mean()
        constant = 0.3 / (biased @ np.exp(root * law.xk) - 1.3)
        assert [biased @ law.xk, biased @ law.xk**2, constant] == pytest.approx(
            [second, third, tijms_de_vylder.tijms_constant(0.3)], rel=1e-8
        )
