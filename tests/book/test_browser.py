"""The book in a real browser. It is built from the stored outputs, which nbval checks apart from this."""

import functools
import http.server
import os
import re
import shutil
import subprocess
import sys
import threading
from urllib.parse import unquote, urldefrag

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from ruinlib.papers import PAPERS
from tests.oracles import ROOT

FOUND = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
CHROMIUM = os.environ.get("RUINLIB_CHROMIUM") or next(filter(None, FOUND), None)
TOC = yaml.safe_load((ROOT / "book/_toc.yml").read_text())
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
PHONE = {"width": 375, "height": 700}

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("RUINLIB_REQUIRE_BROWSER"),
    reason="the browser tests need Chromium on PATH, or its path in RUINLIB_CHROMIUM",
)


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def html(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    config = (ROOT / "_config.yml").read_text().replace("execute_notebooks: force", 'execute_notebooks: "off"')
    (folder / "config.yml").write_text(config.replace("book/_tools", f'"{ROOT.as_posix()}/book/_tools"'))
    build = "from jupyter_book.cli.main import main; main()"
    options = ["--config", folder / "config.yml", "--path-output", folder, "-W", "-n", "-q"]
    environment = {**os.environ, "GITHUB_REPOSITORY": "owner/name", "RUINLIB_BRANCH": "main"}
    subprocess.run([sys.executable, "-c", build, "build", "book", *options], cwd=ROOT, env=environment, check=True)
    return folder / "_build/html"


@pytest.fixture(scope="module")
def site(html):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=html)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser, site):
    """A page at phone width that may not leave the site, throw an error or miss a file."""
    page, faults = browser.new_page(viewport=PHONE, base_url=site), []
    page.route(lambda url: not url.startswith(site), lambda route: (faults.append(route.request.url), route.abort()))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
    yield page
    page.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_each_page(page, site, html, name):
    page.goto(f"{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror, mjx-mtext[style*=red]").count() == 0
    prose = """() => {
        const copy = document.querySelector('article').cloneNode(true);
        copy.querySelectorAll('pre, code, .math').forEach(node => node.remove());
        return copy.textContent.match(/.{0,20}(\\$|\\\\[a-z]{2}|\\*\\*|:math:).{0,20}/g);
    }"""
    assert page.evaluate(prose) is None
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => i.src)") == []
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    read = functools.cache(lambda path: path.read_bytes())
    for link in set(page.evaluate("[...document.links].map(link => link.href)")):
        if link.startswith(site):
            path, anchor = urldefrag(unquote(link.removeprefix(site)))
            target = read(html / path)
            assert not anchor or f'id="{anchor}"'.encode() in target, link


def test_the_menu_opens_and_leads_on(page):
    page.goto("index.html")
    link = page.locator(".bd-sidebar-primary a", has_text="The classical model")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("The classical model")


def test_search_finds_a_chapter(page):
    page.goto("index.html")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").first.fill("Clayton")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("Dependent Pareto and Weibull risks")


def test_solutions_and_long_tables_unfold(page):
    page.goto("generalized-lindley.html")
    solution, fold = page.locator(".solution").first, page.locator("details:has(table)").first
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    solution.locator(".admonition-title").click(position={"x": 10, "y": 10})
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    expect(fold.locator("table")).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator("table")).to_be_visible()


def test_downloads_anchors_and_repository_buttons(html):
    assert len((html / "ledger.csv").read_text().splitlines()) == 1 + 2224
    findings = (html / "findings.html").read_text(encoding="utf-8")
    assert all(f'id="{finding.key}"' in findings for paper in PAPERS for finding in paper.findings)
    assert 'href="_sources/findings.ipynb"' in findings
    assert "github.com/owner/name/edit/main/book/findings.ipynb" in findings
    assert "mybinder.org/v2/gh/owner/name/main" in findings
