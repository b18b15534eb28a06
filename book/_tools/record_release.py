"""Add the anchors of a built book to `released.toml`, so that no later build can lose them.

Run it for each release, after `make book`: `python book/_tools/record_release.py _build/html`.
"""

import argparse
import re
import textwrap
import tomllib
from pathlib import Path

from bs4 import BeautifulSoup

RELEASED = Path(__file__).with_name("released.toml")
HEADER = "# Every released anchor that a link may use, by page. Nothing leaves this list: see the folder moved/.\n"
INDEX_PAGES = {"genindex", "py-modindex", "prf-prf", "search"}  # Sphinx writes these
# Serial numbers change with every edit, and the inner part of each box has the same id.
NO_ANCHOR = re.compile(r"id\d+|(proof|exercise|solution)-content")
LINE_WIDTH = 120


def anchors_of(page: Path) -> list[str]:
    article = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").article
    ids = [element["id"] for element in article.find_all(id=True)] if article else []
    return [key for key in ids if not NO_ANCHOR.fullmatch(key)]


def as_toml(page: str, anchors: list[str]) -> str:
    quoted = " ".join(f'"{key}",' for key in anchors)
    lines = textwrap.wrap(
        quoted, LINE_WIDTH - 4, break_long_words=False, break_on_hyphens=False
    )
    return f"{page} = [\n" + "".join(f"    {line}\n" for line in lines) + "]\n"


def record(html: Path, released: Path = RELEASED) -> None:
    pages = [page for page in html.glob("*.html") if page.stem not in INDEX_PAGES]
    if not pages:
        raise SystemExit(f"{html} has no pages; run make book first")
    anchors = tomllib.loads(released.read_text(encoding="utf-8"))
    for page in pages:
        old_and_new = anchors.get(page.stem, []) + anchors_of(page)
        anchors[page.stem] = list(dict.fromkeys(old_and_new))
    tables = [as_toml(page, anchors[page]) for page in sorted(anchors)]
    released.write_text("\n".join([HEADER, *tables]), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("html", type=Path, help="the folder of the built pages")
    record(parser.parse_args().html)
