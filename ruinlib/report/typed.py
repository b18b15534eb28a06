"""Options as they are typed in a command: from text to values, and from the reader's messages to that text."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from ruinlib.report.options import READER_OPTIONS, SWITCHES, Options

COLUMNS = {"column", "dates", "counts", "sheet", "claim_id", "limits"}  # a name, or a position
TEXT = {"unit", "decimal", "delimiter", "encoding"}
POSITION_DIGITS = 2  # a longer number, such as 2020, is a heading
WORDS = {"true": True, "false": False, "none": None, "inf": math.inf}

# An argument of read_claims as its messages write it. Any other quoted text comes from the user's file.
_NAMES = "|".join(READER_OPTIONS)
_UNDERSCORED = "|".join(name for name in READER_OPTIONS if "_" in name)  # these are never ordinary words
_ARGUMENT = re.compile(
    rf"""\b(?P<name>{_NAMES})=(?P<value>"[^"]*"|'[^']*'|\[[^\]]*\]|\.\.\.|\w*)
       | (?P<alone>(?<=[Ss]et\ )(?:{_NAMES})(?=\ to\ )|\b(?:{_UNDERSCORED})\b)
       | "[^"]*" | (?<!\w)'[^']*'""",
    re.VERBOSE,
)


def value_of(name: str, text: str, spell: Callable[[str], str]) -> Any:
    """Names stay text, and the rest is read as Python writes it."""
    if name in TEXT:
        return text
    if name in COLUMNS:
        if name in ("dates", "counts", "claim_id") and text.lower() == "false":
            return False
        return int(text) if text.isdecimal() and len(text) <= POSITION_DIGITS else text
    if text.lower() in WORDS:
        return WORDS[text.lower()]
    if percentage := re.fullmatch(r"(-?\d+(\.\d+)?) ?%", text):
        raise ValueError(f"cannot read {spell(name)} {text!r}: write it as {float(percentage[1]) / 100:g}")
    if name != "skip_lines" and "," in text and re.fullmatch(r"[\d.,]+", text):
        raise ValueError(
            f"{spell(name)} must be written without thousands separators, and with a point as the decimal mark, "
            f"not as {text}"
        )
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        raise ValueError(
            f"cannot read {spell(name)} {text!r}: write a number as 0.05 or 2e6, and a table as "
            "{2020: 1.5, 2021: 1.6}"
        ) from None


def options_from(typed: Mapping[str, str | bool], spell: Callable[[str], str]) -> Options:
    """The options of a report, from the text of each. Those of the reader may be given singly or together."""
    values: dict[str, Any] = {
        name: value_of(name, text, spell) if isinstance(text, str) else text for name, text in typed.items()
    }
    singly = {name: values.pop(name) for name in READER_OPTIONS if name in values}
    together = values.pop("read_options", {})
    read_options = together | singly if isinstance(together, dict) else together
    return Options(**values, read_options=read_options, spell=spell)


def respelled(message: str, file_name: str, spell: Callable[[str], str]) -> str:
    """A message of the reader about this file, with its arguments written as the user must type them."""

    def as_typed(found: re.Match[str]) -> str:
        if found["alone"]:
            return spell(found["alone"])
        if not found["name"] or spell(found["name"]) == found["name"]:
            return found[0]
        name, value = spell(found["name"]), found["value"]
        if value.startswith("["):
            value = value.strip("[]").replace(" ", "")
        if not name.startswith("--"):
            return f"{name}={value}"
        if found["name"] in SWITCHES and value in ("True", "False"):
            return name if value == "True" else name.replace("--", "--no-")
        return f"{name} {value}".strip()

    start = file_name if message.startswith(file_name) else ""
    rest = message.removeprefix(start)
    if spell("check_totals").startswith("--"):  # a flag that is a switch takes no value
        rest = re.sub(r"Set (check_totals|check_quotes) to False", r"Pass \1=False", rest)
    return start + _ARGUMENT.sub(as_typed, rest)
