"""Listings from claims systems: several rows for one claim, stray dates, limits, write-offs and long notes."""

import json
import re

import numpy as np
import pytest

import ruinlib as rl
from ruinlib.reading import Claims
from ruinlib.reading.claims import hints_of
from tests.oracles import DANISH_FILE, ROOT

FOLDER = ROOT / "tests/data/claim-listings"
CASES = json.loads((FOLDER / "expected.json").read_text())["read_claims"]
MESSAGES = {
    "repeated-claim-numbers.csv": "'K-300' is on lines 2 and 3.*claim_id='Claim number'",
    "stray-date.csv": r"1986-05-14 on line 9.*from 4 to 37.6 years.*skip_lines=\[9\]",
    "hidden-rows.xlsx": r"hidden.*skip_lines=\[3, 6\]",
    "date-gaps.csv": "dates='Year'",
    "uncalculated-formulas.xlsx": "(?s)line 5: .*never calculated.*line 9.*recalculate",
    "formulas-without-values.xlsx": "(?s)line 4: .*never calculated.*line 7.*recalculate",
    "currency-formats.xlsx": "(?s)3 of 8 rows.*another currency.*Convert",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "claims.csv").write_text(text, encoding="utf-8")
        return rl.read_claims(tmp_path / "claims.csv", **options)

    return read


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['outcome']}")
def test_the_listings(case):
    path, options = FOLDER / case["file"], case["arguments"]
    if case["outcome"] == "warn":
        with pytest.warns(rl.AccuracyWarning, match=MESSAGES[path.name]):
            rl.read_claims(path, **options)
    elif case["outcome"] != "read":
        with pytest.raises(ValueError, match=MESSAGES[path.name]):
            rl.read_claims(path, **options)
    if "claims" in case:
        claims = rl.read_claims(path, dates=case.get("year_column", True), **options)
        assert (claims.amounts.size, claims.amounts.sum(), claims.amounts.max()) == pytest.approx(
            (case["claims"], case["total"], case["largest"]), rel=1e-12
        )
        assert "first_date" not in case or str(claims.dates.min()) == case["first_date"]


PAYMENTS = """\
B-20;2021-03-14;100,5
A-17;2021-01-20;70
B-20;2021-03-14;30
C-31;2021-06-15;0,1
D-44;2021-08-19;900
C-31;2021-06-15;0,2
E-52;2021-09-23;55
A-17;2021-01-20;12
D-44;2021-08-19;410
"""


@pytest.mark.parametrize(
    "heading",
    [
        "No",
        "Nr.",
        "#",
        "ClaimID",
        "CLM_NO",
        "Claim #",
        "Claim",
        "Our ref",
        "Schaden-Nr.",
        "N° de sinistre",
        "Nº siniestro",
        "事故番号",
    ],
)
def test_repeated_claim_numbers_under_any_heading(read, heading):
    text = f"{heading};Date;Amount\n{PAYMENTS}"
    with pytest.warns(rl.AccuracyWarning, match=re.escape(f"claim_id={heading!r}")):
        assert read(text).amounts.size == 9
    assert read(text, claim_id=False).amounts.size == 9
    assert read(text, claim_id=heading).amounts == pytest.approx([130.5, 82, 0.3, 1310, 55])
    assert read(text, claim_id=0, cumulative=True).amounts.tolist() == [30, 12, 0.2, 410, 55]


@pytest.mark.parametrize("heading", ["Policy number", "IDpol", "Event", "Claim type", "Postcode"])
def test_other_things_may_repeat(read, heading):
    assert read(f"{heading};Date;Amount\n{PAYMENTS}").amounts.size == 9


def test_a_column_that_numbers_the_rows_hides_no_repeated_claim(read):
    rows = "".join(f"{i};{row}\n" for i, row in enumerate(PAYMENTS.splitlines(), 1))
    with pytest.warns(rl.AccuracyWarning, match="claim_id='事故番号'"):
        read(f"No;事故番号;Date;Amount\n{rows}")


@pytest.mark.parametrize(
    ("header", "other", "expected"),
    [
        ("Loss date,Paid,Case reserve", 50, ("'Case reserve'", "", "")),
        ("Schadentag,Zahlungen,Aufwand", 50, ("'Aufwand'", "", "")),
        ("Loss date,Paid,O/S", 0, ("", "", "")),
        ("Loss date,Incurred,Outstanding", 50, ("", "", "")),
        ("Payment date,Amount,Policy limit", 900, ("", "'Policy limit'", "'Payment date'")),
    ],
)
def test_hints_from_the_headings(read, header, other, expected):
    text = f"{header}\n2021-03-14,70.5,0\n2021-05-20,31.2,{other}\n2021-09-02,400.9,{other}\n"
    assert hints_of(read(text, column=1)) == expected


def test_claims_numbered_within_each_policy_and_claims_without_a_number(read):
    assert read("Policy,Claim no,Paid\nP1,1,70.5\nP1,2,31\nP2,1,400\nP3,1,9\n").amounts.size == 4
    assert read("Accident ID,Claim ID,Paid\nA1,C1,70.5\nA1,C2,31\nA2,C3,400\n").amounts.size == 3
    text = "Claim no,Paid\nC1,70.5\nTBA,31\nC2,400\nTBA,9\nC3,12\n"
    assert read(text).amounts.size == 5
    with pytest.raises(ValueError, match="line 3: there is no claim number"):
        read(text, claim_id="Claim no")


def test_recoveries(read):
    text = "Claim,Paid\nC1,0.3\nC2,500\nC1,-0.1\nC2,(120.5)\nC1,-0.2\nC3,77\n"
    with pytest.raises(ValueError, match="subtract each recovery from its claim, pass claim_id='Claim'"):
        read(text)
    assert read(text, claim_id="Claim").amounts.tolist() == [0, 379.5, 77]
    with pytest.raises(ValueError, match="line 8: the claim as a whole is negative"):
        read(text + "C3,-78\n", claim_id="Claim")


def test_a_claim_has_its_earliest_date_and_its_last_limit(read):
    text = 'Claim,Date,Paid,Limit\nC1,2021-05-02,5.5,"1,000"\nC1,2021-03-09,7,"2,000"\nC1,,9,\nC2,2021-04-11,3,\n'
    claims = read(text + "C3,2021-04-12,4,Unlimited\n", claim_id="Claim", limits="Limit")
    assert claims.dates.astype(str).tolist() == ["2021-03-09", "2021-04-11", "2021-04-12"]
    assert claims.limits.tolist() == [2000, np.inf, np.inf]
    for row, cause in (
        ("C3,,4,", "date cannot be read"),
        ("C3,2021-04-12,4,0", "limit"),
        ("C3,2021-04-12,4,5m", "limit"),
    ):
        with pytest.raises(ValueError, match=f"line 6: the {cause}"):
            read(f"{text}{row}\n", claim_id="Claim", limits="Limit")


def test_updates_that_are_added_up_or_out_of_order(read):
    rows = [f"C{claim},{year}-12-31,{claim * 100.5 + year}\n" for claim in range(1, 7) for year in (2020, 2021, 2022)]
    oldest_first, newest_first = ("Claim,Valuation date,Incurred\n" + "".join(order) for order in (rows, rows[::-1]))
    assert read(oldest_first, claim_id="Claim", cumulative=True).amounts[0] == 2122.5
    with pytest.warns(rl.AccuracyWarning, match="pass cumulative=True"):
        read(oldest_first, claim_id="Claim")
    with pytest.warns(rl.AccuracyWarning, match="oldest to newest") as caught:
        read(newest_first, claim_id="Claim", cumulative=True)
    assert "by 'Valuation date' that is not the latest row for 6" in str(caught[-1].message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cumulative": True}, "needs claim_id"),
        ({"claim_id": 0, "counts": 1}, "cannot both"),
        ({"claim_id": "Number"}, "claim_id='Number' was not found"),
        ({"claim_id": 2, "column": 2}, "holds the amounts"),
    ],
)
def test_arguments_that_do_not_fit(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(f"Claim;Date;Amount\n{PAYMENTS}", **options)


@pytest.mark.parametrize("strays", [["1900-01-01"] * 9, ["2091-04-05"], ["1921-02-03", "2012-06-01", "2052-01-09"]])
@pytest.mark.parametrize(("period", "unit"), [("day", "D"), ("year", "Y")])
def test_stray_dates_at_either_end(strays, period, unit):
    usual = np.datetime64("2019-01-01") + np.random.default_rng(1).integers(0, 1800, 100)
    dates = np.append(np.array(strays, "datetime64[D]"), usual).astype(f"datetime64[{unit}]").astype("datetime64[D]")
    assert np.flatnonzero(Claims(np.ones(dates.size), dates, period).stray).tolist() == list(range(len(strays)))


def test_dates_at_a_constant_rate_are_seldom_stray():
    rng = np.random.default_rng(1)
    samples = [np.datetime64("1980-01-01") + rng.integers(0, 15_000, size) for size in [1, 2, 4, 8, 20, 100] * 100]
    assert sum(Claims(np.ones(dates.size), dates).stray.any() for dates in samples) <= 3
    assert not rl.read_claims(DANISH_FILE).stray.any()


@pytest.mark.parametrize("label", ["Total loss", "Total", "Perte totale", "Total Oil Ltd", "Constructive total loss"])
@pytest.mark.parametrize("key", ["V{}", "70{}", "2022-03-2{}"])
def test_a_claim_that_equals_the_sum_of_its_neighbours(read, label, key):
    amounts = [1840.5, 760.25, 2600.75, 3920, 6130, 515]
    rows = [f"{key.format(i)},{label if i == 2 else 'Repair'},{x}\n" for i, x in enumerate(amounts)]
    assert read("Claim,Outcome,Paid\n" + "".join(rows), dates=False).amounts.tolist() == amounts


def test_subtotals_among_write_offs_and_subtotals_with_claim_numbers(read):
    text = "Kind,Paid\nFire,100.5\nTotal loss,9000\nFire,70\nNorth total,9170.5\nHail,31\nTotal loss,7000\nHail,8\n"
    with pytest.raises(ValueError, match=r"skip_lines=\[5, 9\]"):
        read(text + "South total,7039\n")
    rows = [f"C{i},Fee,{i}.5\nC{i},Repair,{i}00\nC{i},Total,{i}0{i}.5\n" for i in range(1, 6)]
    with pytest.raises(ValueError, match=r"skip_lines=\[4, 7, 10, 13, 16\]"):
        read("Claim,Item,Paid\n" + "".join(rows), claim_id="Claim")


def test_a_dated_total_that_is_out_of_date(read):
    rows = "".join(f"2022-03-2{i},Fire,{i}10.5\n" for i in range(1, 7))
    with pytest.raises(ValueError, match="line 8: check_totals"):
        read(f"Date,Kind,Paid\n{rows}2022-12-31,Total,1900\n")


@pytest.mark.parametrize("note", ["a, b, 12,400, c\nd", "seen\n2022-07-01, by Kim, Lee", "costs:\n1,200\n\n3,400"])
@pytest.mark.parametrize("layout", ["{0},{1},{2}\n", "{2},{0},{1}\n", "{0},{2},{1}\n  \n", "{2},{1},{0}\n"])
def test_a_note_of_several_lines(read, note, layout):
    rows = [
        ("Date", "Paid", "Note"),
        ("2022-02-20", 7.5, "hail"),
        ("2022-03-21", 9, f'"{note}"'),
        ("2022-04-22", 4, ""),
    ]
    assert read("".join(layout.format(*row) for row in rows)).amounts.tolist() == [7.5, 9, 4]


def test_a_note_that_holds_what_looks_like_a_claim(read):
    text = 'Date,Paid,Note\n2022-02-20,7.5,"hail\n2022-03-21,9,pipe of 5"\n2022-04-22,4,fire\n'
    with pytest.raises(ValueError, match=r"line 2: a quotation mark.*check_quotes"):
        read(text)
    assert read(text, check_quotes=False).amounts.tolist() == [7.5, 4]


@pytest.mark.parametrize("word", ["nil", "NIL", "£nil", "Zero", "néant", "nihil"])
def test_an_accountants_word_for_zero(read, word):
    assert read(f"Paid\n{word}\n120\n{word}\n75\n{word}\n").amounts.tolist() == [0, 120, 0, 75, 0]


def test_gaps_in_the_dates_do_not_lead_to_the_dates_of_something_else(read):
    text = "Policy year,Payment year,Loss date,Paid\n2019,2021,2020-01-17,5.5\n2019,2021,,7\n2020,2022,2021-03-19,2\n"
    with pytest.raises(ValueError, match="dates=False"):
        read(text)
