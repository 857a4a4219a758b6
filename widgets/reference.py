"""The API reference, written from the docstrings."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from types import ModuleType
from typing import Any


def _signature(item: Any) -> str:
    """The parameters and their defaults. Annotations print differently in each Python."""
    signature = inspect.signature(item)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in signature.parameters.items()
        if name != "self" and not name.startswith("_")
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def _members(cls: type) -> Iterator[tuple[str, Any]]:
    for owner in cls.__mro__:
        if owner.__module__.startswith("srgm_explore"):
            for name, member in vars(owner).items():
                public = not name.startswith("_") and inspect.getattr_static(cls, name) is member
                if public and hasattr(member, "__get__"):
                    yield name, getattr(cls, name)


def _docstring(item: Any, indent: str) -> str:
    """The docstring, with its prose refilled to suit the page and its examples left alone."""
    parts = []
    for paragraph in (inspect.getdoc(item) or "").split("\n\n"):
        if paragraph.startswith(">>>"):
            parts.append(textwrap.indent(paragraph, indent))
        else:
            items = re.split(r"\n(?=- )", paragraph)
            parts.append("\n".join(_fill(" ".join(i.split()), indent, indent) for i in items))
    return "\n\n".join(parts) + "\n"


def _fill(text: str, first: str, later: str) -> str:
    return textwrap.fill(text, 80, initial_indent=first, subsequent_indent=later)


def _entry(name: str, item: Any, call: bool) -> str:
    heading = _fill(f"{name}{_signature(item) if call else ''}", "", " " * 8)
    return f"{heading}\n{_docstring(item, ' ' * 4)}"


def _describe(name: str, item: Any) -> str:
    if not inspect.isclass(item):
        return _entry(name, item, True) if callable(item) else f"{name}\n    {item!r}\n"
    parts = [_entry(name, item, not issubclass(item, Exception))]
    if dataclasses.is_dataclass(item):
        fields = [
            field.name for field in dataclasses.fields(item) if not field.name.startswith("_")
        ]
        parts.append(f"    Attributes: {', '.join(fields)}\n" if fields else "")
    parts += [_entry(f"{name}.{key}", member, callable(member)) for key, member in _members(item)]
    return "\n".join(filter(None, parts))


def reference(module: ModuleType) -> Any:
    """Show every public name of one of the library's modules, with its docstring."""
    from IPython.display import Markdown

    blocks = [_docstring(module, "")]
    blocks += [_describe(name, getattr(module, name)) for name in module.__all__]
    return Markdown("\n\n".join(f"```text\n{block}```" for block in blocks))
