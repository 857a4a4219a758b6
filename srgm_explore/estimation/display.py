"""How a fit shows in a terminal and in a notebook."""

from __future__ import annotations

import math
import textwrap
from html import escape
from typing import TYPE_CHECKING

from .._format import readable

if TYPE_CHECKING:
    from .result import Fit


def _heading(fit: Fit, method: str) -> str:
    return f"{fit.title} by {method}" + (f", on {fit.data.name}" if fit.data.name else "")


def _rows(fit: Fit) -> dict[str, str]:
    rows: dict[str, str] = {"status": fit.status}
    for name, value in fit.params.items():
        rows[name] = readable(value) + (" (fixed)" if name in fit.fixed else "")
    if fit._model.has_likelihood:
        rows["log-likelihood"] = f"{fit.loglik:.2f}".replace("inf", "∞")
    rows["failures seen"] = readable(fit.data.n_failures)
    rows["faults left"] = readable(fit.remaining(), 3)
    if fit.status == "no_estimate" and math.isfinite(fit.remaining()):
        rows["faults left"] += " (in the limit)"
    return rows


def as_text(fit: Fit, method: str) -> str:
    lines = [_heading(fit, method)]
    lines += [f"  {label:<15} {value}" for label, value in _rows(fit).items()]
    if fit.status != "ok":
        lines += textwrap.wrap(fit.message, 80)
    return "\n".join(lines)


def as_html(fit: Fit, method: str) -> str:
    rows = "".join(
        f'<tr><th scope="row">{escape(label)}</th><td>{escape(value)}</td></tr>'
        for label, value in _rows(fit).items()
    )
    note = "" if fit.status == "ok" else f"<p>{escape(fit.message)}</p>"
    # The classes stop MathJax from reading dollar signs in a data set's name as mathematics.
    return (
        '<div class="srgm-fit tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(_heading(fit, method))}</strong></p>"
        f'<table class="dataframe"><tbody>{rows}</tbody></table>{note}</div>'
    )
