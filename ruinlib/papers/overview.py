"""One picture of every printed number. Pointing at a mark, or moving a slider, shows its details."""

import itertools
from collections import Counter
from dataclasses import replace

from ruinlib._charts import LINE_HEIGHT, Chart, Spec, formula, mark, signal, signals, slider
from ruinlib.papers import report
from ruinlib.papers.cells import VERDICTS, Entry
from ruinlib.papers.ledger import Paper
from ruinlib.plots import COLOURS

GUARD_DIGITS = 12  # rounding to these first keeps noise from deciding a tie
PROMPT = "Point at a mark, tap it, or move a slider."
CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"  # as an SVG path

# Each verdict has its own shape, and those that need attention are the boldest. A size is a share of the mark's cell.
LOOKS: dict[str, Spec] = {
    "reproduced": {"shape": "square", "colour": "#5B9FCB", "size": 0.5},
    "inferred": {"shape": "circle", "colour": "#A9B4BC", "size": 0.4},
    "explained": {"shape": "triangle-up", "colour": COLOURS[1], "size": 1.0},
    "differs": {"shape": CROSS, "colour": "black", "size": 0.9},
}

# The layout, in pixels.
MARGIN, PITCH, TITLE_HEIGHT, KEY_WIDTH = 8, 8, 32, 160


def describe(paper: Paper, entry: Entry) -> list[str]:
    """Three lines on a number: where it is printed, its inputs, and its verdict."""
    table = entry.source.removeprefix(f"{paper.key}-").replace("table", "Table ")
    ours = replace(entry, recomputed=float(f"{entry.recomputed:.{GUARD_DIGITS}g}")).digits()
    truncated = entry.agrees and float(ours) != float(entry.printed)
    outcome = f"Printed {entry.printed}, recomputed {ours}: {entry.verdict}{', by truncation' * truncated}"
    return [f"{paper.title}, {table}", report.place(entry), outcome]


def overview(*papers: Paper) -> Chart:
    """One mark for each number that the `papers` print, in the order of its table."""
    papers = tuple(paper for paper in papers if paper.entries)
    entries = [entry for paper in papers for entry in paper.entries]
    counts = Counter(entry.verdict for entry in entries)
    if not entries or counts.keys() - VERDICTS:
        raise ValueError("the overview needs printed numbers, and a finding for each one that differs from ours")

    # The numbers are counted from 1, so that a slider at 0 chooses none.
    starts = itertools.accumulate((len(paper.entries) for paper in papers), initial=1)
    blocks = [
        {"block": i, "title": f"{paper.title} ({len(paper.entries):,})", "first": first, "count": len(paper.entries)}
        for i, (paper, first) in enumerate(zip(papers, starts))
    ]
    verdicts = [name for name in VERDICTS if counts[name]]
    key = [LOOKS[name] | {"place": i, "text": f"{name} ({counts[name]:,})"} for i, name in enumerate(verdicts)]
    mismatches = [number for number, entry in enumerate(entries, 1) if not entry.agrees]
    lines = ["|".join(describe(paper, entry)) for paper in papers for entry in paper.entries]
    constants = {
        "standalone": True,
        "lines": [PROMPT, *lines],
        "mismatches": [0, *mismatches],
        "verdicts": "".join(str(verdicts.index(entry.verdict)) for entry in entries),
    }
    return Chart(
        {
            "signals": [
                *({"name": name, "value": value} for name, value in constants.items()),
                *_controls(len(entries), len(mismatches)),
                *_layout([len(paper.entries) for paper in papers], len(key)),
            ],
            "data": _data(blocks, key),
            "marks": _marks(),
        }
    )


def _controls(numbers: int, mismatches: int) -> list[Spec]:
    row = f"floor((y() - datum.y) / {PITCH})"
    column = f"clamp(floor((x() - {MARGIN}) / {PITCH}), 0, columns - 1)"
    pointed = f"datum.first + clamp({row} * columns + {column}, 0, datum.count - 1)"
    moves = [
        {"events": "@block:mousemove, @block:click", "update": pointed},
        {"events": signal("mismatch"), "update": "mismatches[+mismatch]"},
    ]
    return [
        slider("mismatch", "Numbers that differ", mismatches + 1, 0),
        slider("chosen", "All numbers", numbers + 1, 0) | {"on": moves},
        *signals(readout="split(lines[+chosen], '|')"),
    ]


def _layout(counts: list[int], key_items: int) -> list[Spec]:
    heights = [f"{TITLE_HEIGHT} + ceil({count} / columns) * {PITCH}" for count in counts]
    tops = itertools.accumulate(heights, "{} + {}".format, initial="keyHeight")
    return signals(
        columns=f"max(1, floor((width - {2 * MARGIN}) / {PITCH}))",
        keyColumns=f"width < {key_items * KEY_WIDTH} ? 2 : {key_items}",
        keyHeight=f"{MARGIN} + ceil({key_items} / keyColumns) * {LINE_HEIGHT}",
        tops=f"[{', '.join(tops)}]",
        caption="standalone && +chosen ? readout : []",
        height=f"peek(tops) + {2 * MARGIN} + length(caption) * {LINE_HEIGHT}",
    )


def _data(blocks: list[Spec], key: list[Spec]) -> list[Spec]:
    place_key = [
        formula("x", f"{MARGIN + PITCH} + datum.place % keyColumns * {KEY_WIDTH}"),
        formula("y", f"{MARGIN} + (floor(datum.place / keyColumns) + 0.5) * {LINE_HEIGHT}"),
    ]
    spread = [
        formula("places", "sequence(datum.count)"),
        {"type": "flatten", "fields": ["places"], "as": ["place"]},
        formula("number", "datum.first + datum.place"),
        formula("verdict", "+substring(verdicts, datum.number - 1, datum.number)"),
        {"type": "lookup", "from": "key", "key": "place", "fields": ["verdict"], "values": ["shape", "colour", "size"]},
        formula("x", f"{MARGIN} + (datum.place % columns + 0.5) * {PITCH}"),
        formula("y", f"tops[datum.block] + {TITLE_HEIGHT} + (floor(datum.place / columns) + 0.5) * {PITCH}"),
    ]
    return [
        {"name": "key", "values": key, "transform": place_key},
        {"name": "blocks", "values": blocks, "transform": [formula("y", f"tops[datum.block] + {TITLE_HEIGHT}")]},
        {"name": "numbers", "source": "blocks", "transform": spread},
        {"name": "ring", "source": "numbers", "transform": [{"type": "filter", "expr": "datum.number == +chosen"}]},
    ]


def _marks() -> list[Spec]:
    at: Spec = {"x": {"field": "x"}, "y": {"field": "y"}}
    look: Spec = {"shape": {"field": "shape"}, "fill": {"field": "colour"}}
    below = signal(f"peek(tops) + {MARGIN + LINE_HEIGHT}")
    drawn = [
        mark("symbol", "key", **at, **look, size={"field": "size", "mult": 2 * PITCH**2}),
        mark("text", "key", **at, dx=1.5 * PITCH, baseline="middle", text={"field": "text"}),
        mark("text", "blocks", x=MARGIN, y={"field": "y"}, dy=-6, fontWeight="bold", text={"field": "title"}),
        mark("symbol", "numbers", **at, **look, size={"field": "size", "mult": PITCH**2}),
        mark("symbol", "ring", **at, size=(2 * PITCH) ** 2, stroke="black", strokeWidth=2),
        mark("text", x=MARGIN, y=below, lineHeight=LINE_HEIGHT, text=signal("caption")),
    ]
    # A clear sheet over each block takes the pointer, so that a finger need not land on a mark.
    extent: Spec = {"width": signal("width"), "y": {"field": "y"}, "y2": signal("tops[datum.block + 1]")}
    return [*drawn, mark("rect", "blocks", **extent, fill="transparent", cursor="crosshair") | {"name": "block"}]
