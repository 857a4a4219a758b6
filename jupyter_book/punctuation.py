"""A Sphinx extension that keeps punctuation on the line of the formula that it belongs to.

MathJax draws a formula as a picture, and a browser may break the line on either side of one.
"""

import re
from typing import Any

_FORMULA = re.compile(r"""(\(?)(<span class="math [^"]*">[^<]*</span>)([-.,;:?!)]*)""")


def _join(found: re.Match[str]) -> str:
    return f'<span class="srgm-unbroken">{found[0]}</span>' if found[1] or found[3] else found[0]


def _keep(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if "body" in context:
        context["body"] = _FORMULA.sub(_join, context["body"])


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", _keep)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
