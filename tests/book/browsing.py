"""What the browser tests and the benchmark of the pages share: a built book, a server for it, and Chromium."""

import contextlib
import functools
import http.server
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import yaml
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
FOUND = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
CHROMIUM = os.environ.get("RUINLIB_CHROMIUM") or next(filter(None, FOUND), None)
TOC = yaml.safe_load((ROOT / "book/_toc.yml").read_text())
NO_NETWORK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# For each window, Chromium prepares the pop-ups of its address bar and a spare process. That doubles a page's cost.
NEEDLESS_FEATURES = ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"]
PHONE = {"width": 375, "height": 700}
DESKTOP = {"width": 1400, "height": 900}
# Milliseconds for any one step. It is there to end a test that hangs, and is far more than a busy machine needs.
PATIENCE = int(os.environ.get("RUINLIB_PATIENCE", 300_000))


def files_in(entries):
    for entry in entries:
        yield entry["file"]
        yield from files_in(entry.get("sections", []))


PAGES = [TOC["root"], *(name for part in TOC["parts"] for name in files_in(part["chapters"]))]


def build(folder):
    """Build the book into `folder` from its stored outputs, which nbval checks apart from this."""
    config = (ROOT / "_config.yml").read_text().replace("execute_notebooks: force", 'execute_notebooks: "off"')
    (folder / "config.yml").write_text(config.replace("book/_tools", f'"{ROOT.as_posix()}/book/_tools"'))
    main = "from jupyter_book.cli.main import main; main()"
    options = ["--config", folder / "config.yml", "--path-output", folder, "-W", "-n", "-q", "--keep-going"]
    environment = {**os.environ, "GITHUB_REPOSITORY": "owner/name", "RUINLIB_BRANCH": "main"}
    subprocess.run([sys.executable, "-c", main, "build", "book", *options], cwd=ROOT, env=environment, check=True)
    return folder / "_build/html"


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def serve(html):
    """Serve a folder on this machine, and give its address."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=html)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def start_chromium(playwright, *options):
    arguments = ["--disable-gpu", "--disable-quic", NO_NETWORK, *options]
    return playwright.chromium.launch(executable_path=CHROMIUM, args=arguments, timeout=PATIENCE)


def features_that_playwright_disables(playwright):
    """Chromium reads only the last list of disabled features, so ours must include these."""
    with start_chromium(playwright) as browser:
        command = browser.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    return re.findall(r"--disable-features=([\w,]+)", command)


@contextlib.contextmanager
def launch():
    with sync_playwright() as playwright:
        disabled = [*features_that_playwright_disables(playwright), *NEEDLESS_FEATURES]
        yield start_chromium(playwright, f"--disable-features={','.join(disabled)}")


def slow_down(page, times):
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": times})
