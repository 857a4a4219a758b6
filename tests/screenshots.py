"""Build some chapters and save pictures of them, for reading as a student would.

python -m tests.screenshots FOLDER 10 11      # the chapters whose names start with 10 or 11
"""

import sys
from pathlib import Path

from srgm_explore.publishing.notebooks import chapter_paths
from srgm_explore.publishing.site import build

from .chromium import DESKTOP, PHONE, launched, offline_page, open_page, served

STRIP = 1900


def main(out, prefixes):
    chapters = [path for path in chapter_paths() if path.name.startswith(prefixes or "")]
    build(out / "site", chapters)
    looks = {"desktop": (DESKTOP, "light"), "phone": (PHONE, "dark")}
    with served(out / "site") as url, launched() as browser:
        for look, (viewport, scheme) in looks.items():
            for chapter in chapters:
                with offline_page(browser, viewport, color_scheme=scheme) as page:
                    open_page(page, f"{url}/{chapter.stem}.html")
                    box = page.locator("article.bd-article").bounding_box()
                    for i, top in enumerate(range(0, int(box["height"]), STRIP)):
                        clip = box | {"y": box["y"] + top, "height": STRIP}
                        path = out / f"{chapter.stem}-{look}-{i}.png"
                        page.screenshot(path=path, clip=clip, full_page=True)
                    print(f"{out}/{chapter.stem}-{look}-*.png", *page.problems)


if __name__ == "__main__":
    main(Path(sys.argv[1]), tuple(sys.argv[2:]))
