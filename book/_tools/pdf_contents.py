"""The order of the PDF: its preface, parts and sections, and the solutions at the end of each chapter."""

from address import book_address
from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment
from sphinx.util.texescape import escape
from sphinx_exercise.nodes import solution_node

ABOUT_THE_PDF = (
    "The web edition of this book{address} has the interactive figures, the notebooks and the files to download. "
    "Here an interactive figure is printed for one position of its sliders, and a long table of numbers is shortened. "
    "A page number in brackets refers to this book, and never to one of the papers. "
    "The solutions start on a new page at the end of each chapter, so that you can print the chapter without them."
)


def latex(source: str) -> nodes.raw:
    return nodes.raw("", source, format="latex")


def add_preface(book: nodes.document) -> None:
    """The front page becomes the preface, and says how the PDF differs from the web pages."""
    front = book.next_node(nodes.section)
    heading = (
        r"\chapter*{Preface}\addcontentsline{toc}{chapter}{Preface}\markboth{Preface}{}"
    )
    front.insert(1, latex(heading))

    address = f", at {book_address()}," if book_address() else ""
    about = nodes.paragraph("", ABOUT_THE_PDF.format(address=address))
    first_chapter = book.next_node(addnodes.start_of_file)
    at = first_chapter.parent.index(first_chapter)
    first_chapter.parent.insert(at, [nodes.rubric("", "About this PDF"), about])


def add_parts(book: nodes.document, env: BuildEnvironment) -> None:
    """List the parts in the contents. As on the web, only some parts number their chapters."""
    pages = {page["docname"]: page for page in book.findall(addnodes.start_of_file)}
    for part in env.get_doctree(env.config.root_doc).findall(addnodes.toctree):
        depth = 2 if part["numbered"] else -1  # down to subsections, or nothing
        start = rf"\bookpart{{{escape(part['caption'])}}}\setcounter{{secnumdepth}}{{{depth}}}"
        pages[part["includefiles"][0]].insert(0, latex(start))


def raise_subpages(book: nodes.document) -> None:
    """The subpages of a chapter become its sections, in place of the section that lists them on the web."""
    for chapter in list(book.findall(addnodes.start_of_file)):
        subpages = list(chapter.findall(addnodes.start_of_file, include_self=False))
        if subpages:
            body = chapter.next_node(nodes.section)
            listing = body[-1]
            body[-1:] = [nodes.target(ids=listing["ids"]), *subpages]


def collect_solutions(book: nodes.document) -> None:
    """Paper cannot fold a solution, so it moves away from its exercise.

    It also loses its frame, in which LaTeX cannot break code or a table between pages.
    """
    for chapter in book.findall(addnodes.start_of_file):
        solutions = list(chapter.findall(solution_node))
        body = chapter.next_node(nodes.section)
        if solutions:
            body += latex(r"\clearpage\section{Solutions}")
        for solution in solutions:
            solution.parent.remove(solution)
            title, *content = solution.children
            body += nodes.rubric("", "", *title.children)
            body += [nodes.target(ids=solution["ids"]), *content]
