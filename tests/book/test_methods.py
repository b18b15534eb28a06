"""The chapter on numerical methods leads to the library's files, and the page of limits states the library's limits."""

import pkgutil
import re

import nbformat
import pytest

from tests.oracles import ROOT

BOOK = ROOT / "book"
LIBRARY = ROOT / "ruinlib"


def linked_files():
    """The text and the target of each link from a chapter to a file of the library."""
    cells = (cell for path in BOOK.glob("*.ipynb") for cell in nbformat.read(path, as_version=4).cells)
    return [link for cell in cells for link in re.findall(r"\{download\}`(\S+) <\.\./ruinlib/(\S+)>`", cell.source)]


LINKS = linked_files()


def test_each_link_leads_to_the_file_that_it_names():
    assert LINKS
    assert [target for text, target in LINKS if not (target.endswith(text) and (LIBRARY / target).is_file())] == []


def test_every_solver_file_is_linked_from_a_chapter():
    solvers = {path.relative_to(LIBRARY).as_posix() for path in LIBRARY.glob("solvers/**/[!_]*.py")}
    assert solvers - {target for _, target in LINKS} == set(), "link these from book/methods.ipynb"


# The start of a row in the table of limits, and the constants for its first numbers.
LIMITS = {
    "Phases of a distribution |": ["laws.phase_type.MOST_PHASES"],
    r"Expected claims in $\psi(u, T)$ |": ["solvers.laplace.horizon.MOST_HORIZON_CLAIMS"],
    r"Expected claims in $\psi(u, T)$, if": ["solvers.exact.exponential.MOST_QUEUE_CLAIMS"],
    "Expected claims in `total_claims`": ["laws.counts.FEWEST_AGGREGATE_CLAIMS", "laws.counts.MOST_AGGREGATE_CLAIMS"],
    "Phases of the inter-arrival times": ["solvers.process.MOST_ARRIVAL_PHASES"],
    "States of": ["models.modulated.MOST_STATES"],
    "Possible values of a bounded claim count": ["laws.counts.listed.MOST_LISTED_COUNTS"],
    "A discount rate": ["models.timing.LEAST_DISCOUNT", "models.timing.MOST_DISCOUNT"],
    "Order in": ["solvers.laplace.ruin_time.MOST_TIME_ORDER"],
    "Steps in one simulation": ["solvers.simulation.batches.MOST_SIMULATED_STEPS"],
    "Paths in": ["models.base.MOST_PATHS"],
    "Resamples in": ["inference.bootstrap.MOST_RESAMPLES"],
    "Results in": ["inference.bootstrap.MOST_RESULTS"],
    "Lines in a file": ["reading.grid.MOST_LINES"],
    "Cells in a file": ["reading.grid.MOST_FILE_CELLS"],
}


@pytest.mark.parametrize("start", LIMITS)
def test_the_page_of_limits_agrees_with_the_library(start):
    lines = (BOOK / "limits.md").read_text(encoding="utf-8").splitlines()
    (row,) = (line for line in lines if line.startswith(f"| {start}"))
    stated = re.findall(r"\d+(?:e-?\d+)?", row.split("|")[2].replace(",", ""))
    actual = [pkgutil.resolve_name(f"ruinlib.{name}") for name in LIMITS[start]]
    assert [float(number) for number in stated[: len(actual)]] == actual
