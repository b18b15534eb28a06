"""From a file of claims to the files of its report. A failure writes nothing."""

import os
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from ruinlib.report.options import Options
from ruinlib.report.output.record import as_json
from ruinlib.report.result import Report, analyse

NEEDED = "pandas", "matplotlib"


def write_report(file: Path, options: Options, page: Path, record: Path | None = None) -> Report:
    """Write the `page`, and the JSON `record` if it is given."""
    _check_destination("output", page, (".html", ".htm"), file, options)
    if record:
        _check_destination("json", record, (".json",), file, options)
    if not file.exists():
        raise FileNotFoundError(f"there is no file {file.absolute()}")
    if missing := [package for package in NEEDED if not find_spec(package)]:
        raise ModuleNotFoundError(
            f'the report needs {" and ".join(missing)}; install the report extra, as in: pip install "ruinlib[report]"'
        )

    report = analyse(file, options, _show_step)
    _show_step("drawing the figures")
    from ruinlib.report.output.page import as_html

    texts = {page: as_html(report)}
    if record:
        texts[record] = as_json(report)
    _write_all(texts)
    return report


def _check_destination(name: str, path: Path, suffixes: tuple[str, ...], file: Path, options: Options) -> None:
    if path.exists() and file.exists() and path.samefile(file):
        raise options.refusal(name, "is the file of claims itself; choose another name")
    if path.suffix.lower() not in suffixes or path.is_dir():
        raise options.refusal(name, f"must name a file that ends in {suffixes[0]}, not {path}")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise options.refusal(name, f"cannot be written, because {folder} is not a folder that you may write to")


def _show_step(step: str) -> None:
    if os.environ.get("RUINLIB_PROGRESS") != "0":
        print(f"{step.capitalize()} ...", file=sys.stderr, flush=True)


def _write_all(texts: Mapping[Path, str]) -> None:
    """No file is replaced until all are complete."""
    with ExitStack() as stack:
        drafts = {}
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = Path(stack.enter_context(TemporaryDirectory(dir=path.parent)), "draft")
            drafts[path].write_text(text, encoding="utf-8", errors="replace")  # a name need not be valid Unicode
        for path, draft in drafts.items():
            draft.replace(path)
