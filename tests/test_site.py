"""The built site, in Chromium with no network. New chapters are found by themselves."""

import re
from contextlib import redirect_stdout
from io import StringIO

import nbformat
import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe

from srgm_explore.publishing.notebooks import SOLUTION, chapter_paths
from srgm_explore.publishing.site import build
from srgm_explore.widgets import Explorer

from .chromium import PHONE, offline_page, open_page, served

pytestmark = pytest.mark.browser
every_chapter = pytest.mark.parametrize("chapter", chapter_paths(), ids=lambda path: path.stem)

# For each panel and each mark, the data behind what Vega has drawn.
PLOTTED = """async figure => {
  await figure.drawn;
  const leaves = node => node.marktype && node.marktype != 'group'
    ? (node.role == 'mark' ? node.items : []) : (node.items ?? []).flatMap(leaves);
  return figure.views.map(view => leaves(view.scenegraph().root)
    .map(({datum: d}) => [d.mark, d.i, d.x, d.y, d.z]));
}"""
SHAPES = """figure => [...figure.querySelectorAll('.role-mark > *')]
  .map(shape => shape.getAttribute('d') + shape.getAttribute('transform')).join()"""
SIZES = """() => [...document.querySelectorAll('.srgm-chart')].map(chart => {
  const frame = chart.querySelector('svg').getBoundingClientRect();
  const inside = [...chart.querySelectorAll('.role-mark > *')].map(s => s.getBoundingClientRect())
    .filter(r => r.width + r.height > 0 && r.right > frame.left && r.left < frame.right
                 && r.bottom > frame.top && r.top < frame.bottom);
  const plot = chart.querySelector('.role-frame .background').getBoundingClientRect();
  return [plot.width, frame.width - chart.clientWidth, inside.length];
})"""
PROSE = """() => {
  const article = document.querySelector('article.bd-article').cloneNode(true);
  article.querySelectorAll('mjx-container, script, style, pre, code').forEach(e => e.remove());
  return article.textContent;
}"""


@pytest.fixture(scope="module")
def site(request, tmp_path_factory):
    """The selected chapters, built from clean and served under a sub-path."""
    cases = [getattr(item, "callspec", None) for item in request.session.items]
    selected = {case.params.get("chapter") for case in cases if case}
    root = tmp_path_factory.mktemp("site")
    chapters = chapter_paths()
    build(root / "some" / "book", [c for c in chapters if c in selected] or chapters[:1])
    with served(root) as url:
        yield f"{url}/some/book"


def explorers_of(chapter, monkeypatch):
    """Run a chapter here, and return its explorers."""
    made = []
    monkeypatch.setattr(Explorer, "__post_init__", lambda self: made.append(self))
    monkeypatch.setattr("srgm_explore.widgets.setup", lambda: None)
    cells = [cell for cell in nbformat.read(chapter, 4).cells if cell.cell_type == "code"]
    namespace = {"display": lambda *_: None}
    with redirect_stdout(StringIO()):
        for cell in cells:
            exec(cell.source, namespace)
            # Before the next cell runs, since it may rebind a name that the view uses.
            yield from made
            made.clear()


def assert_charts_are_drawn(page):
    for width, overhang, shapes in page.evaluate(SIZES):
        assert width > 180, "a chart is squeezed"
        assert overhang <= 1, "a chart is wider than its place"
        assert shapes > 0, "a chart is empty"


def assert_accessible(page):
    # The shapes of charts and formulas are most of the page. Each has a text form.
    scope = {"include": ["article.bd-article"], "exclude": ["mjx-container", "svg.marks"]}
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, scope, options).response["violations"]
    grave = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"][:200], v["nodes"][0]["any"]) for v in grave] == []


def assert_shows_library_values(figure, explorer, positions):
    panels, readout = explorer._frame(positions)
    for panel, plotted in zip(panels, figure.evaluate(PLOTTED), strict=True):
        keys = ["mark", "i"]
        drawn = pd.DataFrame(plotted, columns=[*keys, "x", "y", "z"], dtype=float).dropna()
        wanted = panel.table().drop(columns="series").dropna().astype(float)
        # A series that is one point repeated travels as that point.
        drawn, wanted = (
            table.sort_values(keys)
            .drop(columns="i")
            .groupby("mark", group_keys=False)[["mark", "x", "y", "z"]]
            .apply(lambda rows: rows if len(rows.drop_duplicates()) > 1 else rows.head(1))
            for table in (drawn, wanted)
        )
        np.testing.assert_allclose(drawn.to_numpy(), wanted.to_numpy(), rtol=1e-4, atol=1e-12)
    shown = figure.locator(".srgm-readout :is(dt, dd)").all_text_contents()
    assert shown == [text for pair in readout for text in pair]


@every_chapter
def test_page_is_whole(site, browser, chapter):
    with offline_page(browser) as page:
        open_page(page, f"{site}/{chapter.stem}.html")
        assert len(page.request.get(page.url).body()) < 700_000, "the page is too heavy"
        assert not re.findall(r"\\[A-Za-z(\[]+|\$|\*\*", page.evaluate(PROSE)), "raw markup"
        assert (
            page.locator("mjx-merror, [data-mml-node=merror], mjx-container [fill=red]").count()
            == 0
        )
        solutions = sum(cell.source == SOLUTION for cell in nbformat.read(chapter, 4).cells)
        assert page.locator("details.srgm-solution").count() == solutions
        assert_charts_are_drawn(page)
        for zoom in page.locator(".srgm-figure:has(.vega-bind)").all():
            before = zoom.evaluate(SHAPES)
            zoom.locator("input").fill("50")
            page.wait_for_function(
                f"([f, old]) => ({SHAPES})(f) != old", arg=[zoom.element_handle(), before]
            )
        assert_accessible(page)
        assert page.locator(".srgm-figure:not(:has(input))").count() == 0, "a figure cannot move"
        assert page.problems == []


@every_chapter
def test_page_suits_a_phone_in_the_dark(site, browser, chapter):
    with offline_page(browser, PHONE, color_scheme="dark") as page:
        open_page(page, f"{site}/{chapter.stem}.html")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert_charts_are_drawn(page)
        assert_accessible(page)
        assert page.problems == []


@every_chapter
def test_sliders_move_charts_to_the_library_values(site, browser, chapter, monkeypatch):
    with offline_page(browser) as page:
        # Typesetting is most of a page's loading time, and the tests above cover it.
        page.route("**/tex-svg-full.js", lambda route: route.fulfill(body=""))
        open_page(page, f"{site}/{chapter.stem}.html")
        figures = page.locator(".srgm-figure:has(.srgm-controls)").all()
        for figure, explorer in zip(figures, explorers_of(chapter, monkeypatch), strict=True):
            assert figure.get_attribute("aria-label") == explorer.alt
            assert_shows_library_values(figure, explorer, explorer._start)
            first = figure.evaluate(SHAPES)
            for i, slider in enumerate(explorer.sliders.values()):
                control = figure.locator(".srgm-control :is(input, select)").nth(i)
                last = len(slider.values) - 1
                key, end = ("Home", 0) if slider.start > last / 2 else ("End", last)
                control.press(key)
                positions = [*explorer._start[:i], end, *explorer._start[i + 1 :]]
                assert_shows_library_values(figure, explorer, positions)
                assert figure.evaluate(SHAPES) != first, f"{slider.label} moves nothing"
                figure.get_by_role("button", name=explorer.reset).press("Enter")
                assert_shows_library_values(figure, explorer, explorer._start)
        assert page.problems == []


def test_front_door_and_search_work_under_a_sub_path(site, browser):
    with offline_page(browser) as page:
        page.goto(f"{site}/")
        page.wait_for_url(f"{site}/{chapter_paths()[0].stem}.html")
        page.goto(f"{site}/search.html?q=explore")
        page.locator("#search-results li a").first.wait_for()
        assert page.problems == []


@pytest.mark.parametrize(
    "chapter",
    [path for path in chapter_paths() if "w.FilterTable" in path.read_text(encoding="utf-8")],
    ids=lambda path: path.stem,
)
def test_menus_filter_a_table(site, browser, chapter):
    with offline_page(browser) as page:
        open_page(page, f"{site}/{chapter.stem}.html")
        table = page.locator(".srgm-table").first
        rows = table.locator("tbody tr").all_text_contents()
        for menu in table.locator("select").all():
            menu.select_option(index=2)
            choice = menu.locator("option").nth(2).text_content()
            shown = table.locator("tbody tr:visible").all_text_contents()
            assert 0 < len(shown) < len(rows)
            assert all(choice in row for row in shown)
            menu.select_option(index=0)
