"""The LaTeX source of a small book. No test needs LaTeX itself."""

import re
import subprocess
import sys

import pytest

from ruinlib.tables import table
from tests.book.browsing import ROOT

CONFIGURATION = f"""
import sys
sys.path.insert(0, {str(ROOT / "book/_tools")!r})
extensions = ["myst_parser", "sphinx_design", "sphinx_exercise", "sphinx_proof", "solutions", "pdf_layout"]
latex_documents = [("index", "book.tex", "Book", "Author", "manual")]
numfig = True
"""
NUMBERS = table(["u", "value"], [[u, "**0.5** †0.7" if u == 13 else f"0.{u:03}"] for u in range(100)])
VERDICTS = table(["Equation", "Meaning", "Verdict"], [[f"({n})", "a long text " * 20, "holds"] for n in range(50)])
WIDE = table(["`adjustment_coefficient`"] * 4, [["exact", "exact", "", "exact"]])
FIGURE = f"```{{figure}} /{ROOT / 'book/_static/cover.png'}\nPaths.\n```"
EXERCISES = "".join(
    f"```{{exercise}}\n:label: {name}\nQuestion {name}.\n```\n```{{solution}} {name}\nAnswer {name}.\n```\n"
    for name in ("one", "two")
)
PAGES = {
    "index": """# Book
```{toctree}
:caption: Theory & practice
:numbered: 1
chapter
```
```{toctree}
:caption: Reference
library
```
""",
    "chapter": f"# Chapter\n{FIGURE}\n\n{NUMBERS}\n\n{VERDICTS}\n\n{WIDE}\n\n## Exercises\n{EXERCISES}",
    "library": f"""# Library
{FIGURE}

(finding)=
```{{rubric}} A finding
```
[library.html#finding](#finding)
```{{dropdown}} Its code
Text.
```
## List of pages
```{{toctree}}
models
```
""",
    "models": "# Models\n",
}


@pytest.fixture(scope="module")
def tex(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pdf")
    (folder / "conf.py").write_text(CONFIGURATION, encoding="utf-8")
    for name, text in PAGES.items():
        (folder / f"{name}.md").write_text(text, encoding="utf-8")
    subprocess.run([sys.executable, "-m", "sphinx", "-q", "-W", "-b", "latex", folder, folder / "out"], check=True)
    return (folder / "out/book.tex").read_text(encoding="utf-8").partition(r"\begin{document}")[2]


def in_order(tex, *pieces):
    return re.search(".*".join(map(re.escape, pieces)), tex, re.DOTALL)


def test_the_contents_have_a_preface_parts_and_subpages(tex):
    assert in_order(
        tex,
        r"\chapter*{Preface}",
        "About this PDF",
        r"\bookpart{Theory \& practice}\setcounter{secnumdepth}{2}",
        r"\chapter{Chapter}",
        r"\bookpart{Reference}\setcounter{secnumdepth}{-1}",
        r"\chapter{Library}",
        r"\section{Models}",
    )
    assert "List of pages" not in tex


def test_solutions_follow_the_last_exercise_and_have_no_frame(tex):
    exercises, solutions = tex.split(r"\section{Solutions}")
    assert in_order(exercises, "Question one", r"\end{minipage}", "Question two", r"\end{minipage}")
    assert in_order(solutions, "Exercise 1.1", "Answer one", "Exercise 1.2", "Answer two", r"\chapter{Library}")
    assert "Answer" not in exercises
    assert "sphinxadmonition" not in solutions


def test_figures_have_the_numbers_of_the_web_pages(tex):
    assert re.findall(r"\\thefigure\}\{(.*?)\}", tex) == ["1.1", "1"]


def test_a_long_table_of_numbers_keeps_its_corrections_and_says_that_it_is_shortened(tex):
    assert re.findall(r"^0\.(\d{3})$", tex, re.MULTILINE) == [f"{u:03}" for u in range(0, 100, 5)]
    assert in_order(tex, "has 100 rows", "Here are 21 of them.", "†0.7")


def test_a_table_of_text_keeps_its_rows_and_gives_its_width_to_the_long_cells(tex):
    assert tex.count("holds") == 50
    columns = re.search(r"\\begin\{longtable\}(.*)", tex)[1]
    equation, meaning, verdict = (int(part) / int(whole) for part, whole in re.findall(r"X\{(\d+)\}\{(\d+)\}", columns))
    assert meaning > 0.75
    assert min(equation, verdict) > 0.08  # a header of eight letters is about 8% of the line


def test_only_a_table_that_is_too_wide_has_smaller_type(tex):
    (smaller,) = re.findall(r"\\let\\small\\footnotesize(.*?)\\endgroup", tex, re.DOTALL)
    assert "coefficient" in smaller
    assert "&&" in smaller  # its empty cell has no paragraph


def test_a_finding_has_one_label_after_its_title_and_smaller_headings_within(tex):
    label = r"\label{\detokenize{library:finding}}"
    assert tex.count(label) == 1
    assert in_order(tex, r"\subsubsection*{A finding}", label, r"\subparagraph*{Its code}")
    assert r"\hyperref[\detokenize{library:finding}]" not in tex
