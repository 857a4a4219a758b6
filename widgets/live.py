"""An explorer for a running notebook: ipywidgets sliders that call the library."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import anywidget
import ipywidgets
import traitlets

from . import assets
from .static import columns

if TYPE_CHECKING:
    from .explorer import Explorer, Slider


class _Canvas(anywidget.AnyWidget):
    """The charts are built once. A move sends only `frame`."""

    _esm = assets.script() + "\nexport default { render: window.srgmExplore.renderLive };"
    _css = assets.style()
    specs: Any = traitlets.List().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)
    frame: Any = traitlets.Dict().tag(sync=True)


def _control(slider: Slider) -> Any:
    kind = ipywidgets.Dropdown if slider.is_menu else ipywidgets.SelectionSlider
    return kind(
        options=list(zip(slider.texts, range(len(slider.values)), strict=True)),
        value=slider.start,
        description=slider.label,
        style={"description_width": "45%"},
        layout={"width": "min(100%, 40em)"},
    )


def build(explorer: Explorer) -> Any:
    """A box that holds the controls, the reset button and the charts, in that order."""
    controls = [_control(slider) for slider in explorer.sliders.values()]
    canvas = _Canvas(specs=explorer._specs(), alt=explorer.alt)

    ready = {at: explorer._frame(at) for at in explorer._positions()} if explorer.ahead else {}

    def redraw(_: object = None) -> None:
        try:
            at = tuple(control.value for control in controls)
            panels, readout = ready.get(at) or explorer._frame(at)
            marks = [[columns(mark) for mark in panel.marks] for panel in panels]
        except Exception as error:
            # An error in a callback goes only to the log, and the old chart would pass for new.
            marks, readout = [[] for _ in canvas.specs], [(type(error).__name__, str(error))]
        canvas.frame = {"marks": marks, "readout": readout}

    def reset(_: object) -> None:
        for control, position in zip(controls, explorer._start, strict=True):
            control.value = position

    button = ipywidgets.Button(description=explorer.reset, layout={"width": "max-content"})
    button.on_click(reset)
    for control in controls:
        control.observe(redraw, "value")
    redraw()
    return ipywidgets.VBox([*controls, button, canvas]).add_class("srgm-live")
