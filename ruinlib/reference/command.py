"""The subcommand ``ruinlib reference``."""

import argparse
import sys
from collections.abc import Sequence
from importlib.util import find_spec

from ruinlib.reference import stored


def main(arguments: Sequence[str]) -> int:
    """Write the reference tables to standard output, and return the exit status."""
    parser = argparse.ArgumentParser(
        "ruinlib reference",
        description="Write the reference tables to standard output, as CSV. "
        "The exact result for a row is within its radius of its value.",
        epilog="Select rows by the columns model, quantity, claims and horizon. An empty horizon is infinite. "
        "Cite a row by its id. The page 'The command line' in the book describes every column.",
    )
    parser.add_argument(
        "--regenerate", action="store_true", help="prove every value again, in place of reading the stored file"
    )
    if not parser.parse_args(arguments).regenerate:
        sys.stdout.write(stored())
        return 0
    if find_spec("flint") is None:
        parser.error("--regenerate needs python-flint. Install it with: pip install python-flint")
    from ruinlib.reference.generate import as_csv

    sys.stdout.write(as_csv())
    return 0
