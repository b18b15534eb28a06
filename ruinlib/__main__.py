"""``python -m ruinlib``: recompute the ledger."""

import argparse
import sys
from collections.abc import Sequence

from ruinlib import __version__
from ruinlib.papers import PAPERS
from ruinlib.papers.ledger import write_csv


def main(arguments: Sequence[str] | None = None) -> int:
    """Print a summary or the rows. Return 1 if a mismatch has no finding, or a finding no longer applies."""
    parser = argparse.ArgumentParser(
        "python -m ruinlib", description="Recompute every number that the five papers print."
    )
    parser.add_argument("--csv", action="store_true", help="write one row for each number to standard output")
    parser.add_argument("--version", action="version", version=f"ruinlib {__version__}")
    options = parser.parse_args(arguments)
    if options.csv:
        write_csv(PAPERS, sys.stdout)
    else:
        print("\n\n".join(paper.summary for paper in PAPERS))
    failures = [failure for paper in PAPERS for failure in paper.failures]
    for failure in failures:
        print(f"FAILED {failure}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
