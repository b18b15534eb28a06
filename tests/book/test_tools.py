"""The book's Sphinx extensions, each on a small book made for the purpose."""

import re
import shutil
import subprocess
import sys
import tomllib

import nbformat
import pytest
from playwright.sync_api import expect

from tests.book.browsing import ROOT


def build(folder, extensions, files, parser="myst_parser"):
    """Build a book of `files` with a copy of the tools, and return the warnings."""
    shutil.copytree(ROOT / "book/_tools", folder / "tools", ignore=shutil.ignore_patterns("moved", "*.toml"))
    (folder / "tools/moved").mkdir()
    settings = {
        "extensions": [parser, "mathematics", *extensions],
        "myst_enable_extensions": ["amsmath", "dollarmath", "colon_fence"],
        "exclude_patterns": ["tools", "html", "jupyter_execute"],
        "html_theme": "basic",
        "html_math_renderer": "katex",
        "html_static_path": [str(ROOT / "book/_static")],
        "html_js_files": ["links.js"],
        "html_css_files": ["book.css"],
    }
    lines = [f"import sys; sys.path.insert(0, {str(folder / 'tools')!r})"]
    lines += [f"{name} = {value!r}" for name, value in settings.items()]
    for name, text in {"conf.py": "\n".join(lines), **files}.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", folder, folder / "html"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode != 0) == ("WARNING" in result.stderr), result.stderr
    return result.stderr


SPLIT_BOOK = {
    "index.md": "# Old page\n```{toctree}\nother\n```\n## New title\n",
    "other.md": """# Other page
## Summary
## Part two
```{py:function} ruinlib.solve()
```
$$x = 1$$ (one)
```{exercise}
:label: first
Why?
```
```{solution} first
Because.
```
""",
    "tools/released.toml": """index = [
        "old-title", "part", "ruinlib.solve", "ruinlib.old", "equation-one", "index-solution-7", "summary"
    ]""",
    "tools/released_solutions.toml": 'index = {index-solution-7 = "first-solution"}',
    "tools/moved/index.toml": """
        old-title = "new-title"
        part = "other.html#part-two"
        "ruinlib.old" = "ruinlib.solve"
        no-anchor = "other.html#absent"
        no-page = "absent.html"
        no-id = "absent"
    """,
}


@pytest.fixture(scope="module")
def split_book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("split")
    return build(folder, ["anchors", "solutions"], SPLIT_BOOK), (folder / "html").as_uri()


def test_a_lost_anchor_or_a_move_to_nowhere_fails_the_build(split_book):
    warnings, _ = split_book
    assert "index.html lacks the anchors ['no-id', 'summary']" in warnings
    assert "leads to other.html#absent, which is absent" in warnings
    assert "leads to absent.html, which is absent" in warnings
    assert warnings.count("WARNING") == 3


def test_an_old_link_arrives_on_the_other_page(split_book, page):
    _, book = split_book
    for old, new in {
        "part": "other.html#part-two",
        "ruinlib.solve": "other.html#ruinlib.solve",
        "ruinlib.old": "other.html#ruinlib.solve",
        "equation-one": "other.html#equation-one",
        "index-solution-7": "other.html#first-solution",
    }.items():
        page.goto(f"{book}/index.html#{old}", wait_until="commit")
        expect(page).to_have_url(f"{book}/{new}")
        expect(page.locator(":target")).to_have_count(1)


def test_without_scripts_an_old_link_shows_the_way(split_book, new_page):
    _, book = split_book
    page = new_page(java_script_enabled=False)
    page.goto(f"{book}/index.html#part")
    expect(page.locator("#new-title #old-title")).to_have_count(1)
    expect(page.locator(".moved:visible")).to_have_text("This has moved to Other page.")
    page.locator(".moved:visible a").click()
    expect(page).to_have_url(f"{book}/other.html#part-two")


CHAPTER = r"""# The loading
(stable-label)=
## Words that may change
The `loading` and $\text{loading}$ and [loading](index.md) are not prose, nor is unloading or loading-free.
The capital is a city. The Ruin
probabilities depend on the loading, as probability does. So do Lundberg's inequality, the loading and the *capital*.
{term}`Surplus <surplus>` is linked already, so this surplus is not.

Good: $\frac{a}{b}$. Bad: $\fract{a}{b}$ and $\href{x}{y}$.

$$x^{2$$

\begin{align} a &= b \\ &= c \end{align}

:::::{dropdown} Outer
:name: outer

::::{admonition} Inner
:class: dropdown

(deep)=
The target.
::::
:::::

[Inward](#deep) [To the fold](#outer)
"""
TERMS = ["loading", "capital", "probability", "ruin probability", "Lundberg's inequality", "surplus", "unused"]
GLOSSARY = "# Home\n```{toctree}\n:numbered: 1\nchapter\n```\nThe loading.\n```{glossary}\n%s\n```\n"


@pytest.fixture(scope="module")
def small_book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    entries = "\n".join(f"{term}\n  Its meaning.\n" for term in TERMS)
    files = {"index.md": GLOSSARY % entries, "chapter.md": CHAPTER}
    return build(folder, ["folds", "permalinks", "glossary_links", "line_breaks"], files), folder / "html"


def test_an_error_in_a_formula_fails_the_build(small_book):
    warnings, _ = small_book
    refused = re.findall(r"chapter.md:\d+: WARNING: cannot typeset the formula (\S+):", warnings)
    assert refused == [r"\fract{a}{b}", r"\href{x}{y}", "x^{2"]
    assert warnings.count("WARNING") == len(refused)


def test_a_screen_reader_gets_each_formula_once_as_mathml(small_book, page):
    page.goto((small_book[1] / "chapter.html").as_uri())
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    exposed = [node for node in tree if not node["ignored"]]
    assert [node["role"]["value"] for node in exposed].count("MathMLFraction") == 1
    assert not [node for node in exposed if node.get("name", {}).get("value") == r"\frac{a}{b}"]


def test_the_first_use_of_a_term_in_a_chapters_prose_is_linked(small_book):
    chapter, home = ((small_book[1] / f"{name}.html").read_text(encoding="utf-8") for name in ("chapter", "index"))
    links = re.findall(r'(\S+)\s*<a class="glossary-link[^>]*#term-([^"]+)"[^>]*>([^<]+)', chapter)
    assert links == [
        ("The", "ruin-probability", "Ruin\nprobabilities"),
        ("the", "loading", "loading"),
        ("as", "probability", "probability"),
        ("do", "Lundberg-s-inequality", "Lundberg’s inequality"),
        ("<em>", "capital", "capital"),
    ]
    assert "glossary-link" not in home


def test_permanent_links_use_labels(small_book, page):
    page.goto((small_book[1] / "chapter.html").as_uri())
    expect(page.locator("h2 .headerlink")).to_have_attribute("href", "#stable-label")
    expect(page.locator("#words-that-may-change")).to_have_count(1)
    expect(page.locator("summary .headerlink")).to_have_attribute("href", "#outer")


def test_a_link_opens_the_folds_around_its_target(small_book, page):
    page.goto((small_book[1] / "chapter.html").as_uri() + "#deep")
    expect(page.locator("#deep")).to_be_in_viewport()
    for words, open_folds in [("Inward", 2), ("To the fold", 1), ("To the fold", 1), ("Inward", 2)]:
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = false)")
        page.get_by_role("link", name=words).click()
        expect(page.locator("details[open]")).to_have_count(open_folds)


def test_a_wrong_number_in_the_text_fails_the_build(tmp_path):
    hidden = {"tags": ["remove-cell"]}
    check = "with values_in_text():\n    assert round(5 / 6, 2) == {}"
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}})
    notebook.cells = [
        nbformat.v4.new_markdown_cell("# A chapter"),
        nbformat.v4.new_code_cell("from ruinlib.text_checks import values_in_text"),
        nbformat.v4.new_code_cell(check.format(0.83), id="right", metadata=hidden),
        nbformat.v4.new_code_cell(check.format(0.84), id="wrong", metadata=hidden),
    ]
    warnings = build(tmp_path, ["stated_values"], {"index.ipynb": nbformat.writes(notebook)}, parser="myst_nb")
    assert re.findall(r"the text states a wrong value; cell (\w+)", warnings) == ["wrong"]


def test_a_release_adds_its_anchors_and_keeps_the_earlier_ones(tmp_path):
    script = shutil.copy(ROOT / "book/_tools/record_release.py", tmp_path)
    (tmp_path / "released.toml").write_text('index = ["old", "kept"]\nremoved-page = ["its-title"]')
    page = '<nav id="menu"></nav><article><p id="kept"><a id="id12"><b id="proof-content"><i id="ruinlib.new">'
    for name in "index", "added", "genindex":
        (tmp_path / f"{name}.html").write_text(page)
    subprocess.run([sys.executable, script, tmp_path], check=True)
    assert tomllib.loads((tmp_path / "released.toml").read_text()) == {
        "added": ["kept", "ruinlib.new"],
        "index": ["old", "kept", "ruinlib.new"],
        "removed-page": ["its-title"],
    }
