"""A chapter in a real JupyterLab, with no network."""

import sys

import pytest
from playwright.sync_api import expect

import srgm_explore as sx

from .chromium import offline_page
from .jupyterlab import run_notebook, running_lab
from .test_site import PLOTTED

pytestmark = pytest.mark.browser


# Two charts that share the name of a clipping path are both cut to the size of the first.
CLIPS = "[...document.querySelectorAll('svg.marks clipPath')].map(path => path.id)"


def assert_charts_keep_their_own_clips(page):
    names = page.evaluate(CLIPS)
    assert 0 < len(names) == len(set(names))


def test_slider_drives_the_library_in_jupyterlab(browser, tmp_path):
    ntds = sx.load_dataset("ntds").head(26)
    best = sx.fit(ntds, "jelinski_moranda")
    moved = sx.fit(ntds, "jelinski_moranda", fixed=best.params | {"N": 34})
    command = [sys.executable, "-m", "srgm_explore"]
    with running_lab(command, tmp_path) as url, offline_page(browser) as page:
        run_notebook(page, url("10_jelinski_moranda.ipynb"))
        explorer = page.locator(".srgm-live").first
        loglik = explorer.locator(".srgm-readout dd").first
        expect(loglik).to_have_text(f"{best.loglik:.2f}", timeout=90_000)

        explorer.get_by_role("slider", name="Faults at the start").press("ArrowRight")
        expect(loglik).to_have_text(f"{moved.loglik:.2f}", timeout=30_000)
        plotted = explorer.locator(".srgm-figure").evaluate(PLOTTED)[0]
        t, y = zip(*[(x, y) for mark, _, x, y, _ in plotted if mark == 1], strict=True)
        assert y == pytest.approx(moved.mean(t), rel=1e-4)

        explorer.get_by_role("button", name="Back to the fitted values").click()
        expect(loglik).to_have_text(f"{best.loglik:.2f}", timeout=30_000)

        assert_charts_keep_their_own_clips(page)

        # An ordinary chart is drawn by JupyterLab itself, and a solution stays folded.
        chart = page.locator(".jp-RenderedVegaCommon5 :is(canvas, svg.marks)").first
        assert chart.bounding_box()["width"] > 400
        expect(page.locator("p", has_text="One observation in 26")).to_be_hidden()
        assert [problem for problem in page.problems if "outside request" in problem] == []


def test_uploading_a_file_gives_a_ranking(browser, tmp_path):
    data = sx.load_dataset("tandem_release3")
    data.to_frame()[["end_time", "failures"]].to_csv(tmp_path / "bugs.csv", index=False)
    best = sx.compare(sx.FailureCounts(data.counts)).index[0]
    command = [sys.executable, "-m", "srgm_explore"]
    with running_lab(command, tmp_path) as url, offline_page(browser) as page:
        run_notebook(page, url("64_your_own_data.ipynb"))
        bench = page.locator(".srgm-workbench")
        with page.expect_file_chooser() as chooser:
            bench.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(tmp_path / "bugs.csv")
        expect(bench.locator("tbody th").first).to_have_text(best, timeout=120_000)
        expect(bench.locator("svg.marks")).to_be_visible()
        assert_charts_keep_their_own_clips(page)
