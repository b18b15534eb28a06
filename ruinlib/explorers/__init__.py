"""The book's explorers: charts whose sliders choose among curves that are computed in advance."""

import itertools
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ruinlib._charts import LETTER_WIDTH, LINE_HEIGHT, WIDTH, Chart, Spec, formula, mark, signal, signals, slider
from ruinlib.explorers.arrows import line_arrows, point_arrows
from ruinlib.explorers.axis import Axis
from ruinlib.plots import COLOURS, DASHES

__all__ = ["Axis", "Panel", "explorer"]

Curves = Mapping[str, tuple[ArrayLike, ArrayLike]]
Setting = float | str


# The layout, in pixels.
LEFT, RIGHT, BELOW, PLOT_HEIGHT = 62, 22, 50, 250
KEY_LEFT, KEY_LENGTH, STROKE = 10 - LEFT, 28, 2.2
KEY_GAP = 3  # in letters, after the longest name of a key. It is enough for a name with many wide letters
STACKED_HEIGHT = 160  # of each plot when one is above the other, so that a phone shows both
SIDE_BY_SIDE = 560  # the least width for two panels in a row

NAMED_DASHES = {"-": (1, 0), "--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}  # as matplotlib draws them
SHAPES = ["circle", "diamond", "square", "triangle-up"]
LOOK = ["colour", "stroke", "dash", "shape"]  # what a style says of a curve
REFERENCE_GREY = "#777777"
ARROW = "M0,0L-.8,2L0,1.5L.8,2Z"  # as an SVG path that points up, with its tip at the origin
ARROW_SIZE = 170
ARROW_MEANING = "continues outside the frame"


@dataclass(frozen=True)
class Panel:
    """One pair of axes.

    `curves` takes one value from each slider, and returns a mapping from names to pairs (x, y). NaN leaves a gap.
    `reference` holds curves that do not move, which are thin and grey. Those named in `points` are drawn as markers.
    A name keeps its colour in both panels. One that starts with an underscore is left out of the legend.
    An arrow on the edge of the frame shows where a curve leaves it, or where a curve or a marker lies outside it.
    """

    curves: Callable[..., Curves]
    x: Axis
    y: Axis
    reference: Curves = field(default_factory=dict)
    points: Collection[str] = ()


def explorer(
    sliders: Mapping[str, Iterable[Setting]],
    *panels: Panel,
    start: Sequence[Setting] | None = None,
    readout: Callable[..., str] | None = None,
) -> Chart:
    """A chart of one or two `panels`, for every position of one or two `sliders`, which map labels to values.

    `start` has the value at which each slider opens, and which the still shows; by default the middle one.
    `readout` takes one value from each slider, and returns a line of text. All text is plain: write θ, not TeX.

    Examples
    --------
    >>> from ruinlib.explorers import Axis, Panel, explorer
    >>> u = np.linspace(0, 40, 41)
    >>> def curves(loading):
    ...     return {"exact": (u, rl.CramerLundberg(rl.Exponential(1), loading).ruin_probability(u))}
    >>> panel = Panel(curves, Axis("Initial surplus u", 0, 40), Axis("ψ(u)", 1e-4, 1, log=True))
    >>> explorer({"Loading θ": [0.05, 0.1, 0.2, 0.5]}, panel, start=[0.1])
    <interactive chart>
    """
    values = {label: list(settings) for label, settings in sliders.items()}
    if len(values) not in (1, 2) or len(panels) not in (1, 2) or min(map(len, values.values())) < 2:
        raise ValueError("an explorer has one or two panels, and one or two sliders of at least two values each")
    if start is not None and len(start) != len(values):
        raise ValueError("start needs one value for each slider")
    shown = {label: [_shown(setting) for setting in settings] for label, settings in values.items()}
    positions = list(itertools.product(*values.values()))
    readouts = [readout(*position) if readout else "" for position in positions]
    frames = [[panel.curves(*position) for position in positions] for panel in panels]
    styles = _styles(panels, frames)

    heading = [_heading(values, position, text) for position, text in zip(positions, readouts)]
    layout = signals(
        position="+slider0" if len(values) == 1 else f"slider0 * {len(list(values.values())[1])} + (+slider1)",
        readout="[readouts[position]]",
        top=f"standalone ? {LINE_HEIGHT * max(map(len, heading)) + 12} : 6",
        columns=f"width < {SIDE_BY_SIDE} ? 1 : {len(panels)}",
        plotWidth=f"width / columns - {LEFT + RIGHT}",
        plotHeight=f"columns < {len(panels)} ? {_stacked_height(panels)} : {PLOT_HEIGHT}",
    )
    rows = [_rows(panel, each, styles) for panel, each in zip(panels, frames)]
    keys = [_key(panel, each, styles) for panel, each in zip(panels, frames)]
    for i, key in enumerate(keys):
        layout += _key_layout(i, key, _has_arrows(rows[i]))
    layout += _vertical_layout(len(panels))
    controls = [_slider(i, label, shown[label], None if start is None else start[i]) for i, label in enumerate(shown)]
    text = mark("text", x=8, y=LINE_HEIGHT, lineHeight=LINE_HEIGHT, text=signal("standalone ? heading[position] : ''"))
    groups = [_panel(i, panel, rows[i], styles, keys[i]) for i, panel in enumerate(panels)]
    constants = {"standalone": True, "heading": heading, "readouts": readouts}
    given = [{"name": name, "value": value} for name, value in constants.items()]
    usermeta = {"sliders": list(shown.values())}  # the book's page writes these beside the sliders
    return Chart({"usermeta": usermeta, "signals": [*given, *controls, *layout], "marks": [text, *groups]})


def _stacked_height(panels: Sequence[Panel]) -> int:
    """The height of each plot on a phone. It leaves room for the label of the vertical axis."""
    longest_label = LETTER_WIDTH * max(len(panel.y.label) for panel in panels)
    return round(np.clip(longest_label - LINE_HEIGHT, STACKED_HEIGHT, PLOT_HEIGHT))


def _shown(setting: Setting) -> str:
    return setting if isinstance(setting, str) else f"{setting:,.6g}".replace("inf", "∞").replace("-", "−")


def _heading(labels: Iterable[str], position: Sequence[Setting], readout: str) -> list[str]:
    settings = ";   ".join(f"{label}: {_shown(setting)}" for label, setting in zip(labels, position))
    return [line for text in (settings, readout) for line in textwrap.wrap(text, int(WIDTH / LETTER_WIDTH))]


def _slider(index: int, label: str, texts: list[str], start: Setting | None) -> Spec:
    """A slider over the positions of the values, which need not be evenly spaced."""
    if start is not None and _shown(start) not in texts:
        raise ValueError(f"the slider {label!r} cannot start at {start}, which is not one of its values")
    return slider(f"slider{index}", label, len(texts), len(texts) // 2 if start is None else texts.index(_shown(start)))


def _styles(panels: Sequence[Panel], frames: Sequence[Sequence[Curves]]) -> dict[str, Spec]:
    """The look of each named curve: the book's colours in order of appearance, each with its own dashes or marker."""
    moving = list(dict.fromkeys(name for each in frames for curves in each for name in curves))
    fixed = list(dict.fromkeys(name for panel in panels for name in panel.reference if name not in moving))
    points = [name for name in moving + fixed if any(name in panel.points for panel in panels)]
    if max(len(moving), len(fixed)) > len(COLOURS):
        raise ValueError(f"an explorer can show at most {len(COLOURS)} names; join curves with NaN between them")
    styles = {}
    for names, colours, stroke in (moving, COLOURS, STROKE), (fixed, [REFERENCE_GREY] * len(fixed), STROKE / 2):
        for name, colour, dashes in zip(names, colours, DASHES):
            pattern = NAMED_DASHES[dashes] if isinstance(dashes, str) else dashes[1]
            shape = SHAPES[points.index(name) % len(SHAPES)] if name in points else ""
            dash = [round(STROKE * length, 1) for length in pattern]
            styles[name] = {"name": name, "colour": colour, "stroke": stroke, "dash": dash, "shape": shape}
    return styles


def _key(panel: Panel, frames: Sequence[Curves], styles: Mapping[str, Spec]) -> list[Spec]:
    present = {name for curves in (*frames, panel.reference) for name in curves if not name.startswith("_")}
    return [styles[name] | {"place": i} for i, name in enumerate(name for name in styles if name in present)]


def _key_layout(index: int, key: list[Spec], has_arrows: bool) -> list[Spec]:
    """The key is above its panel, in as many columns as fit. A last row explains the arrows, if there are any."""
    longest_name = max((len(entry["name"]) for entry in key), default=0)
    width = round(KEY_LENGTH + LETTER_WIDTH * (longest_name + KEY_GAP))
    columns = f"max(1, floor((plotWidth + {LEFT + RIGHT}) / {width}))"
    rows = f"ceil({len(key)} / keyColumns{index}) + {int(has_arrows)}"
    layout = {"keyColumns": columns, "keyWidth": str(width), "keyRows": rows}
    return signals(**{f"{name}{index}": expression for name, expression in layout.items()})


def _vertical_layout(panels: int) -> list[Spec]:
    """The height of each key, the top of each plot, and the whole height. Plots that are side by side are level."""
    most_rows = f"max({', '.join(f'keyRows{index}' for index in range(panels))})"
    layout, end = {}, "top"
    for index in range(panels):
        layout[f"keyHeight{index}"] = f"(columns > 1 ? {most_rows} : keyRows{index}) * {LINE_HEIGHT} + 10"
        layout[f"plotTop{index}"] = f"(columns > 1 ? top : {end}) + keyHeight{index}"
        end = f"plotTop{index} + plotHeight + {BELOW}"
    return signals(**layout, height=end)


def _rows(panel: Panel, frames: Sequence[Curves], styles: Mapping[str, Spec]) -> list[Spec]:
    """One row for each distinct curve, with the slider positions at which it shows."""
    positions: dict[tuple[str, str, str], list[int]] = {}
    for position, curves in enumerate(frames):
        for name, pair in {**panel.reference, **curves}.items():
            x, y = np.broadcast_arrays(*map(np.atleast_1d, pair))
            if x.ndim != 1:
                raise ValueError(f"the curve {name!r} must be a pair (x, y) of one-dimensional arrays")
            positions.setdefault((name, panel.x.written(x), panel.y.written(y)), []).append(position)
    return [
        {"name": name, "at": " ".join(map(str, at)), "x": x, "y": y, "arrows": _arrows(panel, name, x, y, styles)}
        for (name, x, y), at in positions.items()
    ]


def _arrows(panel: Panel, name: str, x: str, y: str, styles: Mapping[str, Spec]) -> str:
    """The arrows of one written curve, as text: "x,y,dx,dy" for each."""
    across, up = panel.x.fractions(x), panel.y.fractions(y)
    if styles[name]["shape"]:
        arrows = point_arrows(across, up)
    else:
        place = (list(styles).index(name) + 1) / (len(styles) + 1)  # another for each name, so that no arrow is hidden
        arrows = line_arrows(across, up, place)
    return " ".join(",".join(f"{number:g}" for number in arrow) for arrow in arrows)


def _has_arrows(rows: list[Spec]) -> bool:
    return any(row["arrows"] for row in rows)


def _arrow_layer(index: int, current: Spec, look: Spec) -> Spec:
    """A group that draws the arrows of the `current` rows, and then also says in the key what they mean."""
    unpack = [
        current,
        {"type": "filter", "expr": "datum.arrows"},
        formula("each", "split(datum.arrows, ' ')"),
        {"type": "flatten", "fields": ["each"], "as": ["text"]},
        formula("arrow", "split(datum.text, ',')"),
        look,
    ]
    tip: Spec = {"x": signal("datum.arrow[0] * plotWidth"), "y": signal("(1 - datum.arrow[1]) * plotHeight")}
    degrees = signal("atan2(datum.arrow[2] * plotWidth, datum.arrow[3] * plotHeight) * 180 / PI")
    in_key: Spec = {
        "y": signal(f"(keyRows{index} - 0.5) * {LINE_HEIGHT} - keyHeight{index}"),
        "opacity": signal("length(data('arrows')) ? 1 : 0"),
    }
    key_end = KEY_LEFT + KEY_LENGTH
    marks = [
        mark("symbol", "arrows", **tip, angle=degrees, shape=ARROW, size=ARROW_SIZE, fill={"field": "colour"}),
        mark("symbol", **in_key, x=key_end - 6, angle=90, shape=ARROW, size=ARROW_SIZE, fill=REFERENCE_GREY),
        mark("text", **in_key, x=key_end + 6, text=ARROW_MEANING, baseline="middle"),
    ]
    return mark("group") | {"data": [{"name": "arrows", "source": "rows", "transform": unpack}], "marks": marks}


def _panel(index: int, panel: Panel, rows: list[Spec], styles: Mapping[str, Spec], key: list[Spec]) -> Spec:
    def only(name: str, source: str, condition: str) -> Spec:
        return {"name": name, "source": source, "transform": [{"type": "filter", "expr": condition}]}

    current = {"type": "filter", "expr": "indexof(split(datum.at, ' '), '' + position) >= 0"}
    look = {"type": "lookup", "from": "styles", "key": "name", "fields": ["name"], "values": LOOK}
    unpack = [
        current,
        formula("xs", "split(datum.x, ' ')"),
        formula("ys", "split(datum.y, ' ')"),
        {"type": "flatten", "fields": ["xs", "ys"], "as": ["across", "up"], "index": "order"},
        look,
        formula("defined", "datum.across != '' && isFinite(+datum.across) && isFinite(+datum.up)"),
    ]
    place_key = [
        formula("x", f"datum.place % keyColumns{index} * keyWidth{index} + {KEY_LEFT}"),
        formula("y", f"(floor(datum.place / keyColumns{index}) + 0.5) * {LINE_HEIGHT} - keyHeight{index}"),
    ]
    data = [
        {"name": "styles", "values": list(styles.values())},
        {"name": "rows", "values": rows},
        {"name": "shown", "source": "rows", "transform": unpack},
        only("lines", "shown", "!datum.shape"),
        only("points", "shown", "datum.shape && datum.defined"),
        {"name": "key", "values": key, "transform": place_key},
        only("lineKey", "key", "!datum.shape"),
        only("pointKey", "key", "datum.shape"),
    ]
    at: Spec = {"x": signal("scale('x', +datum.across)"), "y": signal("scale('y', +datum.up)")}
    pen: Spec = {"stroke": {"field": "colour"}, "strokeWidth": {"field": "stroke"}, "strokeDash": {"field": "dash"}}
    dot: Spec = {"fill": {"field": "colour"}, "shape": {"field": "shape"}, "size": 80}
    line = mark("line", "curve", **at, **pen, defined={"field": "defined"}, strokeJoin="round")
    curves = mark("group", width=signal("plotWidth"), height=signal("plotHeight"), clip=True) | {
        "from": {"facet": {"name": "curve", "data": "lines", "groupby": "name"}},
        "marks": [line | {"sort": {"field": "datum.order"}}],
    }
    inside = "inrange(+datum.across, domain('x')) && inrange(+datum.up, domain('y'))"
    after_key = signal(f"datum.x + {KEY_LENGTH + 6}")
    marks = [
        curves,
        mark("symbol", "points", **at, **dot, opacity=signal(f"{inside} ? 1 : 0")),
        mark("rule", "lineKey", x={"field": "x"}, x2=signal(f"datum.x + {KEY_LENGTH}"), y={"field": "y"}, **pen),
        mark("symbol", "pointKey", x=signal(f"datum.x + {KEY_LENGTH / 2}"), y={"field": "y"}, **dot),
        mark("text", "key", x=after_key, y={"field": "y"}, text={"field": "name"}, baseline="middle"),
    ]
    if _has_arrows(rows):
        marks.append(_arrow_layer(index, current, look))
    corner: Spec = {
        "x": signal(f"{index} % columns * width / columns + {LEFT}"),
        "y": signal(f"plotTop{index}"),
    }
    return mark("group", **corner, width=signal("plotWidth"), height=signal("plotHeight")) | {
        "data": data,
        "scales": [panel.x.scale("x", [0, signal("plotWidth")]), panel.y.scale("y", [signal("plotHeight"), 0])],
        "axes": [panel.x.guide("x", "bottom") | {"gridScale": "y"}, panel.y.guide("y", "left") | {"gridScale": "x"}],
        "marks": marks,
    }
