"""Whole reports: their capital, their cautions, and the command that writes them."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from scipy import stats

from ruinlib.__main__ import main
from ruinlib.report import Options, analyse
from ruinlib.report.command import FLAGS, flag, in_brief
from ruinlib.report.options import READER_OPTIONS, REPORT_OPTIONS
from ruinlib.report.output import figures, sections, summary
from ruinlib.report.output.record import as_json
from ruinlib.report.typed import respelled
from tests.oracles import ROOT

LISTINGS = ROOT / "tests/data/claim-listings"


def test_the_recommended_capital_meets_its_target_in_a_simulation(write):
    counts = [25, 55, 30, 62, 21, 47]
    amounts = (1e6 * (1 + stats.genpareto(0.2).rvs(240, random_state=1))).round()
    path = write("Year\tLoss", np.repeat(np.arange(1988, 1994), counts), amounts)
    report = analyse(path, Options(threshold=1e6, maximum_loss=2e7, tail_above=2e6, target=0.02))
    variation = np.sqrt(np.var(counts, ddof=1) - 40) / 40
    assert (report.counts.intensity, report.counts.variation) == pytest.approx((40, variation))

    rng, paths, most = np.random.default_rng(2), 20_000, 120
    c, _, scale = stats.genpareto.fit(amounts[amounts > 2e6] / 1e6 - 2, floc=0)
    drawn = rng.choice(amounts, (paths, most))
    fresh = 1e6 * stats.genpareto(c, 2, scale).rvs(drawn.shape, random_state=rng)
    drawn = np.where(drawn > 2e6, fresh, drawn).clip(max=2e7)
    poisson_times = rng.exponential(1 / 40, drawn.shape).cumsum(axis=1)
    times = poisson_times / rng.gamma(variation**-2, variation**2, (paths, 1))
    premium = 1.2 * 40 * drawn.mean()

    def greatest_loss(times):
        return np.where(times < 1, drawn.cumsum(axis=1) - premium * times, 0).max(axis=1)

    at_risk, within, ultimate = (row[0] for row in report.capitals.standards.values())
    ruined = [
        np.where(times < 1, drawn, 0).sum(axis=1) - premium > at_risk,
        greatest_loss(times) > report.capital,
        greatest_loss(poisson_times) > report.poisson_capital,
    ]
    assert np.mean(ruined, axis=1) == pytest.approx([0.02] * 3, abs=0.003)
    assert at_risk < within < ultimate
    stated = re.search(r"value at risk itself is ([\d,]+)", str(sections.standards(report)))[1].replace(",", "")
    assert float(stated) == pytest.approx(np.quantile(np.where(times < 1, drawn, 0).sum(axis=1), 0.98), rel=0.02)
    assert report.range[0] < within <= report.capital < report.range[1]
    assert "from 1988 to 1993" in str(summary.assumptions(report))
    record = json.loads(as_json(report))
    assert (record["claims"], record["capital"], record["recommended"]) == (240, report.capital, True)


def test_a_report_without_dates_asks_and_keeps_names_as_text(write, tmp_path, monkeypatch, capsys):
    amounts = stats.lomax(0.8).rvs(60, random_state=1).round(4)
    path = write("<i>Paid $|$\tother", amounts, amounts[::-1], name="a 'b' \"c\" $(x) $y$ <b>|*#,=`z`.tsv")
    unit = "<u>万円 $k$ *net*"
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RUINLIB_PROGRESS", raising=False)
    assert main(["report", str(path), "--column", "<i>Paid $|$", "--unit", unit, "--json", "new/r.json"]) == 0
    assert "Fitting the tail" in capsys.readouterr().err

    html = path.with_name(f"{path.stem}-report.html").read_text(encoding="utf-8")
    words = unescape(re.sub("<[^>]*>", "", html))
    assert all(name in words for name in [f"Capital report: {path.name}", "<i>Paid $|$", f"in {unit}."])
    assert not re.search(r"<(i|u|script|link|a)\b|<b>\||src=\"(?!data:)", html)
    assert html.count("<img") == 4
    order = ["No capital can be recommended", "How many years does", "What changes the", "Cautions", "Assumptions"]
    assert sorted(order, key=words.index) == order
    assert not re.search(r"We recommend|Danish|Simulated claims|Glyph|warned", words)
    assert not re.search(r"\bnan\b|\binf\b|\bNone\b", words)
    assert os.listdir("new") == ["r.json"]
    record = json.loads((tmp_path / "new/r.json").read_text(encoding="utf-8"))
    assert (record["unit"], record["recommended"], record["horizon"], record["premium"]) == (unit, False, None, None)


def test_a_large_portfolio_is_told_what_its_small_capital_assumes(write):
    amounts = np.append(stats.expon(scale=100).rvs(6000, random_state=1).round(4), [75] * 1000)
    report = analyse(write("loss", amounts), Options(years=1))
    for sentence in "a capital of at least", "strongly on the premium", "cannot show how much", "(14%) are exactly 75":
        assert sentence in in_brief(report)
    assert "are pooled" in str(summary.assumptions(report))
    pooled = report.sizes.amounts
    assert np.unique(pooled).size < 2500
    assert pooled.sum() == pytest.approx(amounts.sum(), rel=1e-12)
    assert pooled @ pooled == pytest.approx(amounts @ amounts, rel=3e-5)
    assert np.array_equal(np.sort(pooled)[-1000:], np.sort(amounts)[-1000:])
    # Without a margin the surplus is nearly a Brownian motion, whose maximum has twice the tail of its end.
    _, unloaded = report.capitals.under("loading")
    assert unloaded == pytest.approx(stats.norm.isf(0.005 / 2) * np.linalg.norm(amounts), rel=0.02)


def test_a_handful_of_claims_gets_no_recommendation_and_a_large_loading_is_questioned(yearly):
    report = analyse(yearly, Options(maximum_loss=1000, loading=2, claims_per_year=500, horizon=0.01))
    assert "No capital can be recommended from a tail of only 6 claims" in in_brief(report)
    assert "Did you mean a loading of 200%? For 2%, set loading to 0.02." in in_brief(report)
    assert "simulated paths" in str(figures.ruin_curves(report))


def test_a_column_of_policy_limits_censors_the_fit_and_limits_the_claims():
    options = Options(read_options={"limits": "Policy limit"}, tail_above=15_000)
    report = analyse(LISTINGS / "policy-limits.csv", options)
    assert report.sizes.shapes[0] == pytest.approx(0.6074, abs=1e-4)
    assert report.capitals.tails.fitted.claims.mean == pytest.approx(report.selection.amounts.mean(), rel=0.05)
    assert not re.search("policy limit\\?|No policy limits", in_brief(report))


def test_repeated_claim_numbers_a_limit_a_stray_date_and_growth_are_each_reported(write):
    years = [1960, *np.repeat([2020, 2021, 2022, 2023], [10, 20, 40, 80])]
    numbers = [f"K-{i // 2}" for i in range(151)]
    amounts = stats.expon(scale=100).rvs(151, random_state=1).round(2).clip(max=300)
    report = analyse(write("Claim number\tYear\tPaid", numbers, years, amounts), Options(variation=0, spell=flag))
    first, limit, *others = json.loads(as_json(report))["cautions"]
    assert re.match("Check the file.*--claim-id 'Claim number'", first)
    assert re.search("at a policy limit.* equal 300.*--limits", limit) and "Read the cautions first" in in_brief(report)
    assert [each for each in others if "1960" in each] == [others[0]] and "2020 to 2023" in others[0]
    assert "rises by 100% a year" in others[1] and "160 for next year" in others[1]
    assert "follows its trend, next year needs" in in_brief(report)


def test_reserves_limits_a_threshold_and_a_year_that_may_be_incomplete_are_each_reported(write):
    paid = stats.expon(1000, 300).rvs(120, random_state=1).round(2)
    path = write("Payment year\tPaid\tOutstanding\tLimit", [2025] * 120, paid, paid[::-1], [9000] * 120)
    report = analyse(path, Options(maximum_loss=9000, read_options={"column": "Paid"}))
    for words in [
        "Read the cautions first",
        "'Outstanding' was not read",
        "Does the file cover the whole of 1 year?",
        "payments in 'Payment year'",
        f"Was there a reporting threshold? The smallest claim is {paid.min():,}.",
        "If the column 'Limit' gives",
    ]:
        assert words in in_brief(report)
    assert re.fullmatch(r"<report on claims.tsv: capital [\d,]+, range [\d,]+ to [\d,]+>", repr(report))
    assert "whole of 1 year" not in in_brief(replace(report, options=Options(years=0.5)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--threshold", "1,200,000"], "--threshold must be"),
        (["--threshold", "200"], "fewer than 4 different amounts"),
        (["--threshold", "{2020: 1}"], r"no value for the years \[2021, 2022\]"),
        (["--inflation", "3%"], "cannot read --inflation '3%': write it as 0.03"),
        (["--loading", "0,2"], "--loading must be .* a point as the decimal mark"),
        (["--inflation", "3"], "--inflation must be a rate"),
        (["--years", "0"], "--years must be a positive"),
        (["--target", "0.995"], "--target must be"),
        (["--loading", "20"], "--loading must be .* 0.2 for 20%"),
        (["--variation", "10"], "--variation must be"),
        (["--variation", "0.1", "--dates", "False"], "--variation needs .* --years"),
        (["--maximum-loss", "20.000"], "--maximum-loss is 20, but 8 of the 8 claims are larger"),
        (["--tail-above", "399"], "--tail-above must leave"),
        (["--column", "paid"], "paid"),
        (["--read-options", "{'colour': 1}"], "--read-options must"),
        (["--skip-lines", "{}"], "--skip-lines must"),
        (["--json", "r.txt"], "ends in .json"),
    ],
)
def test_a_bad_option_is_named_and_an_earlier_report_is_kept(yearly, capsys, options, message):
    (earlier := yearly.with_name("r.html")).write_text("earlier")
    assert main(["report", str(yearly), "--output", str(earlier), *options]) == 1
    assert re.search(message, capsys.readouterr().err)
    assert earlier.read_text() == "earlier"


def test_a_missing_file_and_a_missing_subcommand(yearly, capsys):
    assert main(["report", str(yearly.with_name("other.csv"))]) == 1
    assert re.search("there is no file .*other.csv", capsys.readouterr().err)
    with pytest.raises(SystemExit):
        main([str(yearly)])
    assert f"type: ruinlib report {yearly}" in capsys.readouterr().err


def test_a_missing_package_names_the_extra(yearly, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["report", str(yearly), "-o", str(yearly.with_name("r.html"))]) == 1
    assert "needs matplotlib; install the report extra" in capsys.readouterr().err


def test_the_readers_messages_name_flags_and_keep_the_users_text():
    message = "dates=1.csv: 'sheet=2' is odd. Pass skip_lines=[3, 4] or check_totals=False. Set claim_id to False."
    expected = "dates=1.csv: 'sheet=2' is odd. Pass --skip-lines 3,4 or --no-check-totals. Set --claim-id to False."
    assert respelled(message, "dates=1.csv", flag) == expected
    assert respelled("Set check_totals to False only if", "a.csv", flag) == "Pass --no-check-totals only if"


def test_every_option_is_a_flag():
    assert {name for group in FLAGS.values() for name in group} == {*REPORT_OPTIONS, *READER_OPTIONS}


def test_the_help_needs_neither_the_papers_nor_the_extras():
    program = "import sys, ruinlib.__main__ as m\ntry: m.main(['report', '--help'])\n"
    program += "finally: assert not {'ruinlib.papers', 'matplotlib', 'pandas'} & set(sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True, cwd=ROOT)
    assert "--maximum-loss AMOUNT" in done.stdout
