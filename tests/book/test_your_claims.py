"""The chapter on a reader's own claims, and `make report`."""

import math
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest
from scipy import stats

from ruinlib.report import Options
from ruinlib.report.typed import options_from
from tests.oracles import DANISH_FILE, ROOT

TOOL = runpy.run_path(str(ROOT / "book/_tools/report.py"))
CELLS = {cell.id: cell for cell in nbformat.read(ROOT / "book/your-claims.ipynb", 4).cells}
AWKWARD = "a 'b' \"c\" $(x) $y$ <b>|*#,=`z`"


def settings_for(path):
    names = {}
    exec(CELLS["settings"].source + f"\nPATH = {path!r}\n" + CELLS["danish"].source, names)
    return {name: names[name.upper()] for name in Options().settings()}


def test_the_danish_settings_reach_no_other_file_and_are_those_of_the_stated_command(monkeypatch):
    monkeypatch.chdir(DANISH_FILE.parents[1])
    assert settings_for("mine.csv") == Options().settings()
    command = re.search(r"danish-fire.csv (.*?)```", CELLS["report-options"].source, re.DOTALL)[1]
    words = shlex.split(command.replace("\\\n", ""))
    typed = {flag[2:].replace("-", "_"): text for flag, text in zip(words[::2], words[1::2])}
    assert options_from(typed, str).settings() == settings_for("data/danish-fire.csv") | {"unit": None}


def test_without_the_danish_file_every_result_says_that_the_claims_are_simulated(tmp_path, monkeypatch, capsys):
    shown, titles, names = [], [], {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("IPython.display.display", shown.append)
    monkeypatch.setattr(plt, "show", lambda: (titles.append(plt.gcf().get_suptitle()), plt.close()))
    # Fewer comparisons save time.
    monkeypatch.setattr("ruinlib.report.reinsurance.RETENTIONS", 1)
    monkeypatch.setattr("ruinlib.report.sizes.FAMILIES", {"exponential": stats.expon})
    plt.switch_backend("agg")
    with plt.rc_context():
        for cell in CELLS.values():
            if cell.cell_type == "code" and cell.id != "danish-checks":
                exec(cell.source, names)

    label = "Simulated claims, not real data"
    assert titles == [label] * 4
    assert all(output.startswith(f"*{label}.*") for output in shown)
    assert not capsys.readouterr().out
    words = " ".join(shown)
    assert "No capital can be recommended from simulated claims" in words and "We recommend" not in words


def test_the_steps_in_the_reference_print_what_they_say(monkeypatch, capsys):
    page = (ROOT / "book/api-report.md").read_text(encoding="utf-8")
    steps = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    monkeypatch.chdir(DANISH_FILE.parent)
    exec(steps, {})
    printed, stated = capsys.readouterr().out.split(), re.findall(r"# ([\d.]+)\.\.\.", steps)
    assert [number[: len(start)] for number, start in zip(printed, stated, strict=True)] == stated
    simulated = [462.4, 160.2, 1193.2]  # from 150,000 years, without ruinlib
    assert list(map(float, printed)) == pytest.approx(simulated, rel=0.015)


def test_the_tool_names_a_bad_argument_and_never_overwrites_the_input(tmp_path):
    (page := tmp_path / "claims.html").write_text(content := "Loss\n1\n2\n4\n9\n")
    for arguments, message in [
        ([], "name the file"),
        ([f"{page}x"], "claims.htmlx"),
        ([str(page), "TRESHOLD=1"], "no option TRESHOLD"),
        ([str(page), "MAXIMUM_LOSS=0"], "MAXIMUM_LOSS must be"),
        ([str(page), f"OUTPUT={page}"], "the file of claims itself"),
        ([str(page), f"OUTPUT={page}.tsv"], "ends in .html"),
    ]:
        with pytest.raises(SystemExit, match=message):
            TOOL["main"](arguments)
    assert page.read_text() == content


def test_options_keep_their_types():
    typed = TOOL["typed_in"](
        ["x.csv", "HORIZON=inf", "column=2020", "DATES=False", "SHEET=1", "SKIP_LINES=3,4", "DECIMAL=,"]
    )
    assert typed.pop("file") == "x.csv"
    options = options_from(typed, str.upper)
    assert options.horizon == math.inf
    assert options.read_options == {"column": "2020", "dates": False, "sheet": 1, "skip_lines": (3, 4), "decimal": ","}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_passes_its_variables_as_they_were_typed(tmp_path):
    (tmp_path / "book/_tools").mkdir(parents=True)
    (tmp_path / "book/_tools/report.py").write_text("import sys; print(*sorted(sys.argv[1:]), sep='\\n')")
    options = ["COLUMN=$(error expanded) \\ %", f"FILE={AWKWARD}", "THRESHOLD={2020: 1, 2021: 2}"]
    command = ["make", "-sf", ROOT / "Makefile", "report", "READY=", f"BIN={os.path.dirname(sys.executable)}", *options]
    environment = {"PATH": os.environ["PATH"], "YEARS": "3"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == options
