"""Build some chapters and save pictures of their whole pages, for reading as a student would.

python -m tests.screenshots FOLDER 10 11        # the chapters whose names start with 10 or 11
python -m tests.screenshots FOLDER 10 --looks lab
"""

import argparse
import sys
import tempfile
from base64 import b64encode
from pathlib import Path

from srgm_explore.publishing.notebooks import chapter_paths
from srgm_explore.publishing.site import build

from .chromium import DESKTOP, PHONE, launched, offline_page, open_page, served
from .jupyterlab import run_notebook, running_lab

# The window, the theme, and the key that is pressed on every slider and menu.
SITE_LOOKS = {
    "light": (DESKTOP, "light", None),
    "dark": (DESKTOP, "dark", "End"),
    "phone": (PHONE, "light", "Home"),
}
SHEET = {"width": 2000, "height": 1800}


def save_sheets(page, box, stem):
    """Cut a tall box into columns, and save them side by side. Return the number of sheets."""
    whole = page.screenshot(clip=box, full_page=True)
    picture = b64encode(whole).decode()
    tops = range(0, int(box["height"]), SHEET["height"])
    across = int(SHEET["width"] // (box["width"] + 8))
    sheet = page.context.new_page()
    sheet.set_viewport_size(SHEET | {"width": across * int(box["width"] + 9)})
    firsts = range(0, len(tops), across)
    for i, first in enumerate(firsts):
        images = (
            f'<img style="margin-top: -{top}px" src="data:image/png;base64,{picture}">'
            for top in tops[first : first + across]
        )
        style = "margin: 0; background: gray; display: flex; gap: 8px; align-items: start"
        sheet.set_content(f'<body style="{style}; overflow: hidden">{"".join(images)}')
        sheet.screenshot(path=f"{stem}-{i}.png")
    return len(firsts)


def picture_site(browser, out, chapters, looks):
    build(out / "site", chapters)
    with served(out / "site") as url:
        for chapter in chapters:
            for look in looks:
                viewport, scheme, key = SITE_LOOKS[look]
                with offline_page(browser, viewport, color_scheme=scheme) as page:
                    open_page(page, f"{url}/{chapter.stem}.html")
                    page.add_style_tag(content="* { transition: none !important }")
                    controls = page.locator(".srgm-figure .srgm-control :is(input, select)")
                    for control in controls.all() if key else []:
                        control.press(key)
                    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
                    page.wait_for_timeout(300)
                    box = page.locator("article.bd-article").bounding_box()
                    stem = out / f"{chapter.stem}-{look}"
                    print(stem, save_sheets(page, box, stem), "sheets", *page.problems, flush=True)


def picture_lab(browser, out, chapters):
    command = [sys.executable, "-m", "srgm_explore"]
    with tempfile.TemporaryDirectory() as folder, running_lab(command, Path(folder)) as address:
        for chapter in chapters:
            with offline_page(browser, {"width": 1000, "height": 900}) as page:
                run_notebook(page, address(chapter.name) + "&reset")
                page.evaluate("void jupyterapp.shell.collapseLeft()")
                page.wait_for_timeout(3000)
                cells = page.locator(".jp-Notebook:visible .jp-WindowedPanel-viewport")
                height = int(cells.bounding_box()["height"]) + 1000
                page.set_viewport_size({"width": 1000, "height": height})
                cells.evaluate("cells => cells.closest('.jp-WindowedPanel-outer').scrollTop = 0")
                page.wait_for_timeout(2000)
                box = cells.bounding_box()
                stem = out / f"{chapter.stem}-lab"
                print(stem, save_sheets(page, box, stem), "sheets", *page.problems, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("prefixes", nargs="*")
    parser.add_argument("--looks", nargs="+", choices=[*SITE_LOOKS, "lab"], default=[*SITE_LOOKS])
    chosen = parser.parse_args()
    chapters = [p for p in chapter_paths() if p.name.startswith(tuple(chosen.prefixes) or "")]
    chosen.folder.mkdir(parents=True, exist_ok=True)
    with launched() as browser:
        if looks := [look for look in chosen.looks if look in SITE_LOOKS]:
            picture_site(browser, chosen.folder, chapters, looks)
        if "lab" in chosen.looks:
            picture_lab(browser, chosen.folder, chapters)


if __name__ == "__main__":
    main()
