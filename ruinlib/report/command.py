"""The command ``ruinlib report FILE``."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ruinlib.report.options import SWITCHES, Options
from ruinlib.report.output import summary
from ruinlib.report.output.cautions import cautions
from ruinlib.report.result import Report
from ruinlib.report.typed import options_from
from ruinlib.report.writing import write_report

INTERRUPTED = 130  # the status that a shell reports after Ctrl+C

# For each option, the name of its value and its line in the help.
FLAGS = {
    "facts about the business": {
        "threshold": ("AMOUNT", "the smallest claim to keep: a number, or '{2020: 500, 2021: 750}'"),
        "inflation": ("RATE", "a yearly rate such as 0.03, or a price index '{2020: 100, 2021: 104}'"),
        "years": ("YEARS", "the time that the file covers (default: from the dates)"),
        "claims_per_year": ("NUMBER", "expected at or above the threshold (default: counted)"),
        "variation": (
            "PROPORTION",
            "the standard deviation of a year's intensity, divided by its mean, such as 0.1; 0 gives Poisson counts "
            "(default: estimated from three or more years)",
        ),
        "maximum_loss": ("AMOUNT", "the most that one claim can cost, at the prices of the last year"),
        "loading": ("PROPORTION", "by which the premium exceeds the expected claims, after expenses"),
        "unit": ("TEXT", "of money, such as 'thousands of euros'"),
    },
    "the standard and the model": {
        "target": ("PROBABILITY", "the ruin probability that you accept"),
        "horizon": ("YEARS", "within this many years; inf for ultimate ruin"),
        "tail_above": (
            "AMOUNT",
            "where the fitted tail starts (default: so that 4 sqrt(n) of the n claims are above it, and at most 1000)",
        ),
        "hold_premium": ("", "as an estimate varies, keep the premium fixed (the default), or else the loading"),
    },
    "reinsurance": {
        "cost_of_capital": ("RATE", "a yearly rate"),
        "reinsurer_loading": ("PROPORTION", "by which its price exceeds the claims that it expects to pay"),
        "layer_limit": ("AMOUNT", "the width of a layer (default: up to the largest claim)"),
    },
    "reading the file (a column or a sheet is a name, or a position from 0)": {
        "column": ("COLUMN", "of the amounts"),
        "dates": ("COLUMN", "of the dates, or False to ignore them"),
        "limits": ("COLUMN", "of the policy limits; a claim at its limit is censored"),
        "claim_id": (
            "COLUMN",
            "of the claim numbers; rows with the same number are one claim. False makes each row a claim",
        ),
        "cumulative": ("", "with --claim-id, take the last row of each claim instead of the sum"),
        "counts": ("COLUMN", "of a frequency table's numbers of claims, or False if each row is one claim"),
        "sheet": ("SHEET", "of a workbook"),
        "skip_lines": ("LINES", "to leave out, counted from 1, such as 7,8"),
        "decimal": ("MARK", "the decimal mark: . or ,"),
        "delimiter": ("CHARACTER", "between the columns"),
        "encoding": ("NAME", "of the text, such as cp1250"),
        "dayfirst": ("", "whether 03/01/1980 is in January"),
        "check_totals": ("", "refuse a row that looks like a total (the default), or else read it as a claim"),
        "check_quotes": ("", "refuse a quoted cell that seems to contain whole rows (the default), or else accept it"),
        "read_options": ("TABLE", """several of these at once, as '{"column": "paid"}'"""),
    },
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "ruinlib report",
        usage="%(prog)s FILE [--output PAGE] [--json FILE] [option ...]",
        description="Recommend a capital for a file of claims, and write the report as one HTML page. "
        "Only FILE is required: the report names any other information that it needs.",
        epilog="example: ruinlib report claims.csv --threshold 50000 --maximum-loss 2e7 --output motor.html",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="the claims, as CSV, TSV, plain text or xlsx")
    parser.add_argument("-o", "--output", metavar="PAGE", help="(default: claims-report.html for claims.csv)")
    parser.add_argument("--json", metavar="FILE", help="also write the results as JSON")
    for title, flags in FLAGS.items():
        group = parser.add_argument_group(title)
        for name, (value, meaning) in flags.items():
            if name in SWITCHES:
                group.add_argument(flag(name), action=argparse.BooleanOptionalAction, help=meaning)
                continue
            default = getattr(Options, name, None)
            group.add_argument(
                flag(name), metavar=value, help=meaning + f" (default: {default})" * (default is not None)
            )
    return parser


def main(arguments: Sequence[str]) -> int:
    typed = vars(_parser().parse_args(arguments))
    file = Path(typed.pop("file")).expanduser()
    page = Path(typed.pop("output", f"{file.stem}-report.html")).expanduser()
    record = Path(typed.pop("json")).expanduser() if "json" in typed else None
    replaced = [path for path in (page, record) if path and os.path.exists(path)]
    try:
        report = write_report(file, options_from(typed, flag), page, record)
    except (ValueError, OSError, ModuleNotFoundError) as error:
        print(f"No report was written: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    print(in_brief(report))
    for path in filter(None, [page, record]):
        print(f"Wrote {path}" + ", and replaced the earlier file" * (path in replaced))
    return 0


def in_brief(report: Report) -> str:
    """The verdict and the cautions, for a terminal."""
    lines = [str(paragraph) for paragraph in summary.verdict(report)]
    lines += [f"- {caution}" for caution in cautions(report)]
    return "\n".join(lines)
