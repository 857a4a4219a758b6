"""The reference pages keep up with the library."""

import operator
import re

import nbformat

import srgm_explore as sx

from .conftest import ROOT


def cells(name):
    return nbformat.read(ROOT / "chapters" / f"{name}.ipynb", 4).cells


def test_api_page_covers_every_public_module():
    listed = re.findall(
        r"^reference\(sx\.(\w+)\)", "\n".join(c.source for c in cells("96_api")), re.M
    )
    assert sorted(listed) == sorted(sx._MODULES)


def test_chooser_names_resolve_and_its_equivalences_hold():
    chooser, equivalences = (
        cell for cell in cells("95_choosing_a_model") if cell.cell_type == "code"
    )
    namespace = {}
    exec(chooser.source.replace("w.setup()", ""), namespace)
    for _, _, name, _ in namespace["advice"]:
        assert name in sx.list_models().index or callable(operator.attrgetter(name)(sx))
    assert "False" not in equivalences.outputs[0].data["text/plain"]
