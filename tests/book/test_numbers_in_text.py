"""`values_in_text` compares a result with a number in the code. These tests compare the text with that code.

Each number in the text or a caption of a notebook must be in its code, or in a stored output after rounding. The
exceptions are whole numbers up to 20, years, and those in ``numbers_without_code.toml``. A wrong number is missed if
the code has it for another reason, which is likely only if it has one or two digits.
"""

import re
import tomllib
from collections import Counter
from decimal import Decimal

import nbformat
import pytest

from ruinlib import reference
from ruinlib.papers import PAPERS
from ruinlib.reference.generate import DIGITS
from tests.oracles import ROOT

NOTEBOOKS = {path.stem: path for path in sorted((ROOT / "book").glob("*.ipynb"))}
WITHOUT_CODE = tomllib.loads((ROOT / "tests/book/numbers_without_code.toml").read_text(encoding="utf-8"))
NUMBER = re.compile(r"(?<![\w.])(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+(?:_\d+)*)(?:\.\d+)?(?:e[-+]?\d+)?")
QUOTED_CODE = re.compile(r"^```[a-z]+\n.*?^```|(?<!`)`[^`\n]+`", re.DOTALL | re.MULTILINE)
SMALL_OR_YEAR = re.compile(r"1?\d|20|(?:19|20)\d\d")  # these are mostly parts of formulas, and dates


def value(number):
    return Decimal(number.replace(",", ""))


def values(text):
    return {value(number) for number in NUMBER.findall(text)}


def stated_numbers(cell):
    caption = cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")
    text = cell.source if cell.cell_type == "markdown" else caption
    text = QUOTED_CODE.sub(" ", text).replace("{,}", ",")
    return [number for number in NUMBER.findall(text) if not SMALL_OR_YEAR.fullmatch(number)]


def output_text(output):
    return output.get("text") or output.get("data", {}).get("text/markdown") or ""


def numbers_without_code(cells):
    """The id of a cell and a number, for each number in the text that neither the code nor an output has."""
    code = [cell for cell in cells if cell.cell_type == "code"]
    typed = values(" ".join(cell.source for cell in code))
    printed = values(" ".join(output_text(output) for cell in code for output in cell.outputs))

    def is_known(stated):
        half_unit = Decimal(10) ** stated.as_tuple().exponent / 2
        as_percentage = stated / 100
        return stated in typed or as_percentage in typed or any(abs(each - stated) <= half_unit for each in printed)

    return [(cell.id, number) for cell in cells for number in stated_numbers(cell) if not is_known(value(number))]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_number_in_the_text_is_in_the_code_or_an_output(name):
    found = numbers_without_code(nbformat.read(NOTEBOOKS[name], as_version=4).cells)
    unlisted = [(cell, number) for cell, number in found if number not in WITHOUT_CODE.get(name, "").split()]
    assert unlisted == [], "correct each number, check it under values_in_text, or add it to numbers_without_code.toml"


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        (r"In 1990, ψ was 0.726 or 72.6%, for $u = 12{,}500$ and `seed=77`. The capital is 64.5.", []),
        ("ψ is 0.762, or 27.6%.", ["0.762", "27.6"]),
        ("The capital is 64.4, for u = 12,050.", ["64.4", "12,050"]),
    ],
)
def test_a_wrong_number_is_found_in_the_text_and_in_a_caption(text, wrong):
    code = nbformat.v4.new_code_cell("assert round(psi(12_500), 3) == 0.726", id="figure")
    code.outputs = [nbformat.v4.new_output("stream", text="capital 64.4572")]
    code.metadata.mystnb = {"figure": {"caption": text}}
    found = numbers_without_code([nbformat.v4.new_markdown_cell(text, id="text"), code])
    assert found == [(cell, number) for cell in ("text", "figure") for number in wrong]


def test_the_counts_that_are_not_in_bold_in_the_readme_and_on_the_front_page():
    """Those in bold are tested with the findings, in tests/papers/test_erratum.py."""
    entries = [entry for paper in PAPERS for entry in paper.entries]
    inferred = Counter(entry.source for entry in entries if entry.verdict == "inferred")
    counts = {
        r"all (\S+) numbers": len(entries),
        r"fitted to (\d+)": inferred["tijms-de-vylder-table3"],
        r"(\d+) also need": inferred["tijms-de-vylder-table2"],
        r"block of (\d+) ruin": sum(entry.finding == "mixture-hypergeometric-block" for entry in entries),
        r"(\S+) \[reference values": len(reference.rows()),
        r"(\d+) proven digits": DIGITS,
    }
    pages = " ".join((ROOT / page).read_text(encoding="utf-8") for page in ("README.md", "book/index.md"))
    text = " ".join(pages.split())
    for pattern, count in counts.items():
        assert set(re.findall(pattern, text)) == {f"{count:,}"}, pattern
