"""The command ``ruinlib``, which is the same as ``python -m ruinlib``. It loads only the part that is asked for."""

import argparse
import io
import os
import shlex
import sys
import textwrap
from collections.abc import Sequence
from importlib import import_module

from ruinlib import __version__

CLOSED_PIPE = 141  # the status that a shell reports for a program that was stopped by SIGPIPE

# For each subcommand, a module with a function `main(arguments) -> status`, and a line for the help.
SUBCOMMANDS: dict[str, tuple[str, str]] = {
    "reference": ("ruinlib.reference.command", "write the reference tables, with proven digits, as CSV"),
    "report": ("ruinlib.report.command", "recommend a capital for a file of claims"),
}


def _papers(arguments: Sequence[str]) -> int:
    """The command without a subcommand."""
    from ruinlib.papers import command, tally

    listed = [f"  {name:<12}{summary}" for name, (_, summary) in SUBCOMMANDS.items()]
    parser = argparse.ArgumentParser(
        "ruinlib",
        usage="%(prog)s [--csv | --formulas]\n       %(prog)s SUBCOMMAND ...",
        description="\n".join(
            [
                "Recompute every number and every formula that the five papers print.",
                "\nsubcommands (each has its own --help):",
                *listed,
            ]
        ),
        epilog=textwrap.fill(tally.COPY_CAVEAT),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    rows = parser.add_mutually_exclusive_group()
    rows.add_argument("--csv", action="store_true", help="write one row for each number to standard output")
    rows.add_argument("--formulas", action="store_true", help="write one row for each formula to standard output")
    parser.add_argument("--version", action="version", version=f"ruinlib {__version__}")
    if arguments and os.path.isfile(arguments[0]):
        parser.error(f"for a report on a file of claims, type: ruinlib report {shlex.join(arguments)}")
    options = parser.parse_args(arguments)
    return command.recompute(options.csv, options.formulas)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these `arguments`, or with those of the process. Return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The output has Greek letters, whatever the console's code page. A file's name need not be valid Unicode.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    try:
        if arguments and arguments[0] in SUBCOMMANDS:
            module, _ = SUBCOMMANDS[arguments[0]]
            return import_module(module).main(arguments[1:])
        return _papers(arguments)
    except BrokenPipeError:
        # The reader of the output, such as `head`, has stopped. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE


if __name__ == "__main__":
    sys.exit(main())
