"""The command ``ruinlib [--csv | --formulas]``: recompute the five papers."""

import os
import sys
import textwrap

from ruinlib.papers import PAPERS, tally
from ruinlib.papers.export import write_formulas, write_numbers


def recompute(csv: bool, formulas: bool) -> int:
    """Print a summary or the rows. Return 1 if a mismatch has no finding, or a finding no longer applies."""
    os.environ.setdefault("RUINLIB_PROGRESS", "0")  # a bar for each of the many short calculations would say nothing
    if csv:
        write_numbers(PAPERS, sys.stdout)
    elif formulas:
        write_formulas(PAPERS, sys.stdout)
    else:
        summaries = [paper.summary for paper in PAPERS]
        caveat = textwrap.fill(tally.COPY_CAVEAT, tally.LINE_WIDTH)
        print(*summaries, caveat, sep="\n\n")
    sys.stdout.flush()
    failures = [failure for paper in PAPERS for failure in paper.failures]
    for failure in failures:
        print(f"FAILED {failure}", file=sys.stderr)
    return 1 if failures else 0
