"""The script and the style sheet that draw figures with no network."""

from functools import cache
from pathlib import Path

import vl_convert

_HERE = Path(__file__).parent


@cache
def script() -> str:
    """Vega, Vega-Lite and `runtime.js`, as one script."""
    # The bundle declares names such as `_` at its top level, which clash with a page's own.
    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    runtime = (_HERE / "runtime.js").read_text(encoding="utf-8")
    return f"(() => {{\n{bundle}\n}})();\n{runtime}"


def style() -> str:
    return (_HERE / "figure.css").read_text(encoding="utf-8")
