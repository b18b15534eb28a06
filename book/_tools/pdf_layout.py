"""A Sphinx extension: the layout of the PDF. Its style is in `pdf_preamble.tex`."""

from pathlib import Path

import pdf_contents
import pdf_tables
from docutils import nodes
from pdf_contents import latex
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx_exercise.nodes import exercise_enumerable_node
from sphinx_proof.nodes import NODE_TYPES

PREAMBLE = Path(__file__).with_name("pdf_preamble.tex")
FIGURE_WIDTH = "80%"  # of a line in the PDF, at which the labels match the text
BOXES = (*NODE_TYPES.values(), exercise_enumerable_node)
MINOR_HEADING = 6  # the level of LaTeX's \subparagraph


def drop_folded_code(book: nodes.document) -> None:
    """Paper cannot fold, so the code that a browser hides is left out of the PDF."""
    for node in list(book.findall(nodes.container)):
        is_folded = "tag_hide-input" in node.parent.get("classes", [])
        if is_folded and "cell_input" in node["classes"]:
            node.parent.remove(node)


def mark_charts(app: Sphinx, doctree: nodes.document) -> None:
    """Note which figures are interactive, before the LaTeX builder drops their charts."""
    for figure in doctree.findall(nodes.figure):
        figure["interactive"] = any("chart" in raw for raw in figure.findall(nodes.raw))


def fit_figures(book: nodes.document) -> None:
    """A figure of the full width seldom fits where it is mentioned, and floats away."""
    for figure in book.findall(nodes.figure):
        for image in figure.findall(nodes.image):
            image["width"] = FIGURE_WIDTH
        if figure.get("interactive"):
            caption = figure.next_node(nodes.caption)
            caption += nodes.emphasis("", " (Interactive in the web edition.)")


def number_figures(book: nodes.document, env: BuildEnvironment) -> None:
    """Give each figure the number that it has on the web. LaTeX's own would differ outside the numbered chapters."""
    for page in book.findall(addnodes.start_of_file):
        numbers = env.toc_fignumbers.get(page["docname"], {}).get("figure", {})
        for figure in page.findall(nodes.figure):
            for key in numbers.keys() & figure["ids"]:
                number = ".".join(map(str, numbers[key]))
                figure.insert(0, latex(rf"\renewcommand{{\thefigure}}{{{number}}}"))


def keep_boxes_whole(book: nodes.document) -> None:
    """LaTeX would break a theorem or an exercise after its title, or run a formula into the footer."""
    start = r"\par\noindent\begin{minipage}{\linewidth}\parskip=\medskipamount"
    end = r"\end{minipage}\par\smallskip"
    for box in list(book.findall(lambda node: isinstance(node, BOXES))):
        at = box.parent.index(box)
        box.parent[at : at + 1] = [latex(start), box, latex(end)]


def name_chapters(book: nodes.document, env: BuildEnvironment) -> None:
    """sphinx-proof finds a box's chapter by its title, but not past a curled quote."""
    for section in book.findall(nodes.section):
        if title := env.titles.get(section.get("docname")):
            section["names"].append(title.astext().lower())


def label_rubrics(book: nodes.document) -> None:
    """Put a label after its heading. Before it, the label could stay on the previous page; a fold would have none."""
    for title in list(book.findall(nodes.rubric)):
        if not title["ids"]:
            continue
        at = title.parent.index(title)
        title.parent.insert(at + 1, nodes.target(ids=title["ids"]))
        while at > 0 and isinstance(title.parent[at - 1], nodes.target):
            at -= 1
            del title.parent[at]


def reduce_minor_headings(book: nodes.document) -> None:
    """A heading within a finding or a function must be smaller than the title of that finding or function."""
    for title in book.findall(nodes.rubric):
        is_fold = title.parent.get("design_component") == "dropdown"
        is_in_docstring = isinstance(title.parent, addnodes.desc_content)
        if is_in_docstring or (is_fold and not title["ids"]):
            title["heading-level"] = MINOR_HEADING


def unlink_addresses(book: nodes.document) -> None:
    """A permanent link shows a web address, to which LaTeX must not add a page number."""
    for link in list(book.findall(nodes.reference)):
        is_internal = "://" not in link.get("refuri", "")
        if is_internal and ".html#" in link.astext():
            link.parent.replace(link, link.children)


def lay_out(app: Sphinx, book: nodes.document, name: str) -> None:
    if app.builder.format != "latex":
        return
    pdf_contents.add_preface(book)
    pdf_contents.add_parts(book, app.env)
    pdf_contents.raise_subpages(book)
    pdf_contents.collect_solutions(book)
    pdf_tables.abridge_tables(book)
    pdf_tables.fit_tables(book)
    drop_folded_code(book)
    fit_figures(book)
    number_figures(book, app.env)
    keep_boxes_whole(book)
    name_chapters(book, app.env)
    label_rubrics(book)
    reduce_minor_headings(book)
    unlink_addresses(book)


def add_preamble(app: Sphinx, config: Config) -> None:
    config.latex_elements["preamble"] = PREAMBLE.read_text(encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_preamble)
    app.connect("doctree-read", mark_charts)
    app.connect("doctree-resolved", lay_out)
    return {"parallel_read_safe": True}
