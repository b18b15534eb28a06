"""What a reader is promised of each finding: that it is complete, and can be confirmed without the library."""

import codecs
import csv
import doctest
import math
import re
from collections import Counter

import pytest

from ruinlib.papers import PAPERS, erratum, lookup, report, tally
from ruinlib.papers.export import write_downloads
from ruinlib.papers.ledger import CERTAINTIES, KINDS, RANKS
from tests.oracles import ROOT

FINDINGS = {finding.key: finding for paper in PAPERS for finding in paper.findings}


@pytest.mark.parametrize("key", FINDINGS)
def test_a_finding_is_ranked_and_graded(key):
    finding = FINDINGS[key]
    assert finding.rank in RANKS and finding.certainty in CERTAINTIES
    assert finding.rank != "conclusion" or (finding.summary and finding.confirm and finding.kind in KINDS)


@pytest.mark.parametrize("key", [key for key, finding in FINDINGS.items() if finding.confirm])
def test_the_confirming_code_prints_what_it_shows_without_the_library(key):
    code = FINDINGS[key].confirm
    assert "ruinlib" not in code
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(code, {}, key, None, 0))
    assert result.attempted and not result.failed


def test_each_faulty_formula_is_shown_both_ways_with_the_difference_marked():
    faulty = [formula for paper in PAPERS for formula in paper.formulas if formula.misses and not formula.condition]
    assert [f.key for f in faulty if not (f.reads and f.should and r"\boxed" in f.reads + f.should)] == []


def test_a_reading_that_changes_both_sides_shows_both():
    """Equation (91) of the Tijms paper has another ψ on its second reading, so the first right value does not apply."""
    assert "The other reading gives **0.29713704** = **0.29713704**." in erratum.findings("formula", *PAPERS)


def test_each_table_with_wrong_cells_is_corrected_on_the_page_and_as_a_download(tmp_path):
    write_downloads(PAPERS, tmp_path)
    page = "".join(erratum.findings(rank, *PAPERS) for rank in RANKS)
    assert set(re.findall(r'href="corrected/(.+?)"', page)) == {path.name for path in tmp_path.glob("corrected/*")}
    for entry in (entry for paper in PAPERS for entry in paper.entries if entry.finding):
        assert entry.agrees or entry.printed in page
        rows = csv.DictReader((tmp_path / f"corrected/{entry.source}.csv").read_text(encoding="utf-8-sig").splitlines())
        row = list(rows)[entry.row - 1]
        assert (row["printed"], row["finding"]) == (entry.printed, entry.finding)
        assert row.get("corrected") != entry.printed


def test_the_downloads_open_in_excel(tmp_path):
    write_downloads(PAPERS, tmp_path)
    assert all(path.read_bytes().startswith(codecs.BOM_UTF8) for path in tmp_path.rglob("*.csv"))
    rows = list(csv.DictReader((tmp_path / "formulas.csv").read_text(encoding="utf-8-sig").splitlines()))
    signed = [cell for row in rows for cell in row.values() if re.match(r"[=+@-].", cell)]
    assert signed and all(math.isfinite(float(cell)) for cell in signed)  # anything else would be run as a formula
    assert -math.inf in [float(row["compared_with"]) for row in rows if row["number"] == "A5"]


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.key)
def test_the_index_has_every_number_and_every_finding(paper):
    index = lookup.index(paper)
    assert [formula.name for formula in paper.formulas if formula.number and formula.name not in index] == []
    assert [finding.key for finding in paper.findings if f"(#{finding.key})" not in index] == []


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.key)
def test_a_title_names_the_equations_and_tables_of_its_finding(paper):
    for finding in paper.findings:
        named = set(re.findall(r"\((\w+)\)", finding.title))
        for first, last in re.findall(r"\((\d+)\) to \((\d+)\)", finding.title):
            named |= set(map(str, range(int(first), int(last) + 1)))
        assert {formula.number for formula in paper.formulas if formula.finding == finding.key} <= {"", *named}
    for entry in (entry for entry in paper.entries if entry.finding and "-table" in entry.source):
        number = entry.source.rpartition("-table")[2]
        assert number in FINDINGS[entry.finding].tables and number in FINDINGS[entry.finding].title


def test_the_index_answers_for_one_equation_and_one_table():
    index = lookup.index(PAPERS[4])
    assert "| Equation (83) | [repeats the error of (82)](#tijms-exponential-steps) (likely) |" in index
    assert "| Equations (111), (112), (113), (114), (116), (117) | [repeats the error of (106)]" in index
    assert "| Equation (121) | [fails](#tijms-series) (certain) |" in index
    assert "**Table 2:** 573 numbers follow from parameters that we fitted. **These values come from" in index
    assert "**Table 3:** 571 numbers follow from parameters that we fitted, and 2 may be faults of our copy.\n" in index


def test_the_index_answers_for_an_example_and_for_a_table_of_formulas():
    lindley, exponential, mixture = map(lookup.index, PAPERS[:3])
    assert "**Table 3:** 99 numbers follow from the stated inputs, and 1 may be a fault of our copy." in lindley
    assert "**Table II:** 1 number follows from the stated inputs." in exponential
    assert "**Example 1:** 3 numbers follow from the stated inputs, and 1 differs in the last digit" in exponential
    assert "**Table 1:** 19 of its 20 formulas hold." in mixture


def test_a_table_from_a_wrong_method_is_marked_wherever_it_is_shown():
    table_2, table_3 = (report.recomputed(PAPERS[4], f"table{n}", {"u": "u"}, {"loading": "θ"}) for n in (2, 3))
    assert "(#tijms-constant)" in table_2 and "†" not in table_2
    assert "Caution" not in table_3 and table_3.count("†") == 2


def stated_counts(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return [int(count.replace(",", "")) for count in re.findall(r"\*\*(\d[\d,]*)\*\*", text)]


def test_the_headline_counts_are_the_ledgers():
    numbers, formulas = tally.number_groups(*PAPERS), tally.formula_groups(*PAPERS)
    small = numbers["quadrature"] + numbers["last digit"]
    of_numbers = [
        numbers["reproduced"],
        numbers["inferred"],
        numbers["error"] - 1,
        1,
        small,
        numbers["copy"],
    ]  # 1 is only likely
    of_formulas = [formulas[key] for key in ("holds", "supplied", "ambiguous", "carried", "copy", "fails")]
    assert sum(of_numbers) == 2224
    assert stated_counts("book/index.md") == of_numbers
    assert stated_counts("README.md") == of_numbers + of_formulas


def test_what_the_headlines_say_of_the_inferred_numbers_and_of_the_errors():
    inferred = [entry.source[-1] for entry in PAPERS[4].entries if entry.verdict == "inferred"]
    assert [inferred.count(table) for table in "123"] == [3, 573, 571]
    for text in (ROOT / "README.md").read_text("utf-8"), (ROOT / "book/index.md").read_text("utf-8"), PAPERS[4].caveat:
        assert all(word in text for word in ("571", "573", "gamma distribution"))
    errors = Counter(entry.finding for paper in PAPERS for entry in paper.entries if entry.cause == "error")
    graded = sorted((FINDINGS[key].certainty, count) for key, count in errors.items())
    assert graded == [("certain", 57), ("certain", 60), ("copy only", 2), ("likely", 1)]
