"""The book in a real browser. It is built from the stored outputs, which nbval checks apart from this."""

import functools
import re
import tomllib
from urllib.parse import unquote, urldefrag

import pytest
from fontTools.ttLib import TTFont
from playwright.sync_api import expect

from ruinlib import reference
from ruinlib.papers import PAPERS
from tests.book.browsing import PAGES, PHONE, ROOT

HEAVIEST_PAGE = 4_000_000  # bytes, uncompressed, with its scripts, fonts and pictures


UNTYPESET = r"""() => {
    const copy = document.querySelector('article').cloneNode(true);
    const parameterNames = '.field-list strong';  // such as **parameters
    copy.querySelectorAll(`pre, code, script, .sig, .math, ${parameterNames}`).forEach(node => node.remove());
    return copy.textContent.match(/.{0,20}(\$|\\[a-z]{2}|\*\*|:math:).{0,20}/g);
}"""
# Each of these selectors describes a fault.
FAULTS = [
    ".math:not(:has(.katex-mathml math)), .math:not(:has(.katex-html[aria-hidden]))",
    "article img:not([width][height])",
    ".admonition:is(.proof, .exercise):not(:has(> .admonition-title .headerlink))",
    "details[id]:not(:has(> summary .headerlink))",
    ":is(h1, h2, h3, h4, summary, pre, code, .math, a, .admonition-title) .glossary-link",
]


@pytest.mark.parametrize("name", PAGES)
def test_each_page(page, site, html, name):
    page.goto(f"{name}.html")
    assert page.evaluate("faults => faults.filter(fault => document.querySelector(fault))", FAULTS) == []
    assert page.evaluate(UNTYPESET) is None
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src)") == []

    # Lay out every section and fold, so that all fonts are loaded and nothing that is too wide is clipped.
    page.add_style_tag(content="section, div { content-visibility: visible !important; }")
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.evaluate("document.fonts.ready")

    loaded = page.evaluate("performance.getEntries().map(entry => [entry.name, entry.decodedBodySize ?? 0])")
    weight = sum(size for url, size in dict(loaded).items() if "vega" not in url)
    if page.locator(".chart").count():  # a reader who scrolls to a chart loads this too
        weight += (html / "_static/vega.js").stat().st_size
    assert (html / f"{name}.html").stat().st_size < weight <= HEAVIEST_PAGE

    read = functools.cache(lambda path: path.read_bytes())
    for link in set(page.evaluate("[...document.links].map(link => link.href)")):
        if link.startswith(site):
            path, anchor = urldefrag(unquote(link.removeprefix(site)))
            target = read(html / path)
            assert not anchor or f'id="{anchor}"'.encode() in target, link


def test_every_released_anchor_still_works(html):
    for name, anchors in tomllib.loads((ROOT / "book/_tools/released.toml").read_text()).items():
        text = (html / f"{name}.html").read_text(encoding="utf-8")
        assert [anchor for anchor in anchors if f' id="{anchor}"' not in text] == [], name


def test_the_menu_opens_and_leads_on(page):
    page.goto("index.html")
    link = page.locator(".bd-sidebar-primary a", has_text="The classical model")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("The classical model")


def test_a_choice_closes_the_contents_of_the_page(new_page):
    page = new_page(has_touch=True)
    page.goto("primer.html")
    drawer = page.locator(".bd-sidebar-secondary")
    page.locator(".secondary-toggle").tap()
    drawer.get_by_role("link", name="Exercises").tap()
    expect(drawer).not_to_be_in_viewport()
    expect(page.locator("#exercises > h2")).to_be_in_viewport()


def test_the_contents_mark_the_current_section_when_their_drawer_opens(new_page):
    page = new_page(has_touch=True)
    page.goto("primer.html#primer-exam-loss")  # the second exercise
    expect(page.locator("#primer-exam-loss")).to_be_in_viewport()
    marked = page.locator(".bd-toc-nav a.active")
    expect(marked).to_have_count(0)
    page.locator(".secondary-toggle").tap()
    expect(marked).to_have_count(1)


def test_a_title_unfolds_its_own_solution_or_table(page):
    page.goto("generalized-lindley.html")
    solution, fold = page.locator(".solution").nth(1), page.locator("details:not(.solution):has(table)").first
    expect(page.locator(".solution[open]")).to_have_count(0)
    solution.get_by_text(re.compile(r"Solution to Exercise \d+\.2")).click()
    expect(solution.locator("p").first).to_be_visible()
    expect(page.locator(".solution[open]")).to_have_count(1)
    expect(fold.locator("table")).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator("table")).to_be_visible()


def test_every_finding_has_a_permanent_link_to_its_key(html):
    text = (html / "findings.html").read_text(encoding="utf-8")
    links = set(re.findall(r'class="headerlink[^"]*" href="#([^"]+)"', text))
    assert {finding.key for paper in PAPERS for finding in paper.findings} <= links


def test_the_icon_font_has_every_icon_of_a_page(page, html):
    page.goto("primer.html")
    letters = page.locator("[class*='fa-']").evaluate_all(
        "all => all.map(i => getComputedStyle(i, '::before').content)"
    )
    in_fonts = {code for font in html.glob("_static/fonts/fa-*.woff") for code in TTFont(font).getBestCmap() or ()}
    assert letters
    assert {ord(letter.strip('"')) for letter in letters} <= in_fonts


def test_printing_shows_the_solutions(page):
    page.goto("your-claims.html")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator(".solution:not([open])")).to_have_count(0)
    expect(page.locator(".solution[open]")).not_to_have_count(0)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator(".solution[open]")).to_have_count(0)


def test_downloads_anchors_and_repository_buttons(html):
    assert (html / "reference-tables.csv").read_bytes() == reference.stored().encode()
    assert len((html / "ledger.csv").read_text().splitlines()) == 1 + 2224
    findings = (html / "findings.html").read_text(encoding="utf-8")
    assert all(f'id="{finding.key}"' in findings for paper in PAPERS for finding in paper.findings)
    assert 'href="_sources/findings.ipynb"' in findings
    assert "github.com/owner/name/edit/main/book/findings.ipynb" in findings
    assert "mybinder.org/v2/gh/owner/name/main" in findings
