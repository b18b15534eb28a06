"""Figures and charts in a real browser: when they are drawn, how they answer touch and keys, and their colours."""

import colorsys
import io
import itertools
import math
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from playwright.sync_api import expect

from ruinlib._charts import MIME_TYPE
from ruinlib.papers import PAPERS
from ruinlib.plots import COLOURS
from tests.book.browsing import DESKTOP, PHONE, ROOT

CHARTED = [path.stem for path in sorted(ROOT.glob("book/*.ipynb")) if MIME_TYPE in path.read_text(encoding="utf-8")]
TWO_PANELS = "mixture-ruin"  # its explorer is the tallest kind
LEGEND_IN_PICTURE = 15  # pixels, in the PNG that plots.style() gives
NEXT_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def visit(new_page, html):
    """Opens a page from the disk with no network, by default on a phone with a touch screen."""

    def open_page(name, **options):
        page = new_page(has_touch=True, offline=True, **options)
        page.goto((html / f"{name}.html").as_uri())
        page.evaluate("document.fonts.ready")
        return page

    return open_page


def scroll_to(element, block="center"):
    element.evaluate("(element, block) => element.scrollIntoView({block, behavior: 'instant'})", block)


def drawn(chart, block="center"):
    scroll_to(chart, block)
    expect(chart).to_have_class(re.compile(r"\bdrawn\b"))
    return chart


def height(element):
    return element.evaluate("element => element.getBoundingClientRect().height")


def drag(page, start, end, steps=6):
    """Move one finger over the screen."""
    screen = page.context.new_cdp_session(page)
    for step, (x, y) in enumerate(np.linspace(start, end, steps).tolist()):
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.evaluate(NEXT_FRAMES)


@pytest.mark.parametrize("name", CHARTED)
def test_each_chart_fills_its_reserved_space_and_answers_the_keys(visit, name):
    page = visit(name)
    page.evaluate("document.querySelectorAll('details:has(.chart)').forEach(fold => fold.open = true)")
    charts = page.locator(".chart").all()
    reserved = [height(chart) for chart in charts]
    assert charts
    for chart, space in zip(charts, reserved):
        picture = drawn(chart).get_by_role("img", name=re.compile(r"\w")).first
        box = picture.locator("svg").bounding_box()
        assert 0.8 * PHONE["width"] < box["width"] <= PHONE["width"] - box["x"]
        assert box["height"] == pytest.approx(height(chart.locator(".chart-picture")), abs=0.1)
        sliders = chart.get_by_role("slider", name=re.compile(r"\w")).all()
        assert sliders
        for slider in sliders:
            before = picture.inner_html()
            slider.press("ArrowRight" if slider.input_value() == "0" else "ArrowLeft")
            expect(picture).not_to_have_js_property("innerHTML", before)
        assert height(chart) == pytest.approx(space, abs=0.1)


def test_vega_is_loaded_only_near_a_chart_and_fits_any_width(visit):
    page = visit(TWO_PANELS, viewport=DESKTOP)
    chart = page.locator(".chart").first
    page.evaluate(NEXT_FRAMES)
    assert chart.bounding_box()["y"] > 2 * DESKTOP["height"], "choose a page whose chart is further down"
    assert page.locator("script[src*=vega]").count() == 0
    svg = drawn(chart).locator("svg")
    for width in 320, 559, 560, 688:
        chart.evaluate("(chart, width) => chart.style.width = `${width + 0.5}px`", width)
        expect(svg).to_have_attribute("width", str(width))
        assert height(svg) == pytest.approx(height(chart.locator(".chart-picture")), abs=0.1)


def test_a_slider_that_is_moved_before_the_chart_is_drawn_takes_effect(visit):
    chart = visit(TWO_PANELS).locator(".chart").first
    slider = chart.get_by_role("slider").first
    before = slider.get_attribute("aria-valuetext")
    slider.evaluate("slider => { slider.value = 0; slider.dispatchEvent(new Event('input', {bubbles: true})); }")
    expect(chart).to_have_class(re.compile(r"\bdrawn\b"))
    assert slider.get_attribute("aria-valuetext") != before
    early = chart.locator(".chart-readout").text_content()
    slider.press("ArrowRight")
    expect(chart.locator(".chart-readout")).not_to_have_text(early)
    slider.press("ArrowLeft")
    expect(chart.locator(".chart-readout")).to_have_text(early)


def test_a_finger_moves_a_slider_and_its_curve_stays_in_view(visit):
    page = visit(TWO_PANELS, is_mobile=True)
    chart = drawn(page.locator(".chart").first, "start")
    curve, slider = chart.locator(f".mark-line path[stroke='{COLOURS[0]}']").first, chart.get_by_role("slider").first
    page.evaluate("scrollBy({top: -10, behavior: 'instant'})")  # scrolling up brings the theme's "Back to top" button
    page.evaluate(NEXT_FRAMES)
    expect(page.locator("#pst-back-to-top")).to_be_hidden()
    expect(slider).to_be_in_viewport(ratio=1)
    place, scrolled, shape = slider.bounding_box(), page.evaluate("scrollY"), curve.get_attribute("d")
    left, level = place["x"], place["y"] + place["height"] / 2

    page.touchscreen.tap(left + 2, level)
    expect(slider).to_have_value("0")
    expect(curve).not_to_have_attribute("d", shape)
    drag(page, (left + 8, level), (left + place["width"] - 1, level - 40))
    expect(slider).to_have_value(slider.get_attribute("max"))
    drag(page, (left + place["width"] - 8, level), (left + place["width"] - 8, level - 200))

    assert (page.evaluate("scrollY"), slider.bounding_box()) == (scrolled, place)
    first_axis = chart.locator(".role-axis-title").first.bounding_box()
    assert chart.bounding_box()["y"] >= 0
    assert first_axis["y"] + first_axis["height"] < chart.locator(".chart-desk").bounding_box()["y"]


def test_the_overview_describes_the_number_that_is_tapped_pointed_at_or_keyed(visit):
    chart = drawn(visit("findings").locator(".chart"), "start")
    count = sum(len(paper.entries) for paper in PAPERS)
    marks, readout = chart.locator(f".mark-symbol:has(> :nth-child({count})) > path"), chart.locator(".chart-readout")
    expect(marks).to_have_count(count)
    marks.first.tap(force=True)
    expect(readout).to_have_text(re.compile(r"Table 1\s+γ = 0, u = 1, θ = 0.1\s+Printed 0.830092, recomputed 0.830092"))
    scroll_to(marks.nth(551))
    marks.nth(551).hover(force=True)
    expect(chart.get_by_label("All numbers", exact=True)).to_have_value("552")
    expect(readout).to_contain_text("Mixture ruin functions")
    chart.get_by_label("Numbers that differ").press("End")
    expect(readout).to_have_text(re.compile(r"Tijms.*Table 3.*explained", re.DOTALL))


def scrolls_sideways(area, action):
    """Whether the action scrolls the area. The browser drops input that comes before it has drawn the area."""
    for _ in range(50):
        action()
        area.evaluate(f"() => {NEXT_FRAMES}")
        if area.evaluate("area => area.scrollLeft"):
            return True
    return False


def test_every_figure_has_a_larger_view_by_touch_and_by_keyboard(visit):
    page = visit("primer", is_mobile=True)
    buttons, view = page.get_by_role("button", name="larger view"), page.get_by_role("dialog")
    assert page.locator("article figure:not(:has(.chart, .figure-enlarge))").count() == 0
    picture, area = page.locator(".figure-frame img").first, view.get_by_role("group")
    scroll_to(picture)
    picture.tap()
    scrolled = page.evaluate("scrollY")
    expect(view.get_by_role("img")).to_have_js_property("complete", True)
    assert view.get_by_role("img").evaluate("image => image.width / image.naturalWidth") * LEGEND_IN_PICTURE >= 13
    assert scrolls_sideways(area, lambda: drag(page, (300, 350), (100, 350)))
    view.get_by_role("button", name="Close").press("Enter")
    expect(view).to_have_count(0)

    expect(buttons.first).to_be_focused()
    page.keyboard.press("Enter")
    expect(area).to_be_focused()
    expect(view.get_by_role("img")).to_have_js_property("complete", True)
    assert scrolls_sideways(area, lambda: page.keyboard.press("ArrowRight"))
    page.keyboard.press("Escape")
    expect(view).to_have_count(0)
    assert page.url.endswith("primer.html") and page.evaluate("scrollY") == scrolled


def pixels(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB")) / 255


def luminance(colour):
    """As WCAG defines it."""
    return np.where(colour <= 0.04045, colour / 12.92, ((colour + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


def palette_on_screen(page, deficiency="none"):
    """The colours of the book, painted over a figure, as Chromium shows them to a reader with this deficiency."""
    page.context.new_cdp_session(page).send("Emulation.setEmulatedVisionDeficiency", {"type": deficiency})
    row = pixels(page.locator(".figure-frame img").first)[20]
    return row[((np.arange(len(COLOURS)) + 0.5) / len(COLOURS) * len(row)).astype(int)]


def test_in_the_dark_theme_figures_are_dark_and_their_colours_stay_distinct(visit):
    page = visit("primer", color_scheme="dark", reduced_motion="reduce")
    ground = pixels(page.locator("article h1"))[0, -1]
    picture = page.locator(".figure-frame img").first
    for figure in drawn(page.locator(".chart").first).locator("svg"), picture:
        assert np.median(pixels(figure), axis=(0, 1)) == pytest.approx(ground, abs=0.01)
    assert luminance(ground) < 0.02

    stripes = "".join(f"<rect x='{i}' width='1' height='4' fill='{colour}'/>" for i, colour in enumerate(COLOURS))
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {len(COLOURS)} 4' preserveAspectRatio='none'>"
    paint = "(image, svg) => { image.src = 'data:image/svg+xml,' + encodeURIComponent(svg); return image.decode(); }"
    picture.evaluate(paint, f"{svg}{stripes}</svg>")
    for colour, shown in zip(COLOURS, palette_on_screen(page)):
        assert (luminance(shown) + 0.05) / (luminance(ground) + 0.05) >= 3, f"{colour} has too little contrast"
        hue, saturation, _ = colorsys.rgb_to_hsv(*to_rgb(colour))
        turn = math.remainder(colorsys.rgb_to_hsv(*shown)[0] - hue, 1)
        assert saturation == 0 or abs(turn) < 15 / 360, f"{colour} changes its hue"

    def least_distance(deficiency):
        with_hue = palette_on_screen(page, deficiency)[:6]
        return min(math.dist(*pair) for pair in itertools.combinations(with_hue, 2))

    deficiencies = ["protanopia", "deuteranopia", "tritanopia"]
    dark = [least_distance(each) for each in deficiencies]
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    light = [least_distance(each) for each in deficiencies]
    assert min(dark) >= 0.8 * min(light), (dark, light)
