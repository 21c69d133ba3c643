"""docs/reference.md: every public name, with the first paragraph of its docstring."""

import inspect
from importlib import import_module
from types import ModuleType
from typing import Any

import labkit

_INSIDE = ("core", "course")
_HEAD = """# Reference

`labkit build` writes this page from the docstrings. In a notebook, `lk.refraction.plus_minus?` shows a whole docstring,
with its units and limits, and `??` shows the code. Quantities are SI, and angles are in degrees.
"""


def reference() -> str:
    """The page's text."""
    own = {name: getattr(labkit, name) for name in labkit.__all__}
    parts = [_HEAD, _table("lk", "Classes, and the course's own functions.", own)]
    for name in sorted(name for name, value in own.items() if inspect.ismodule(value) and name not in _INSIDE):
        module = import_module(f"labkit.{name}")
        parts.append(_table(f"lk.{name}", _summary(module), _public(module)))
    return "\n".join(parts)


def _public(module: ModuleType) -> dict[str, Any]:
    defined = (name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__)
    return {name: getattr(module, name) for name in getattr(module, "__all__", defined) if not name.startswith("_")}


def _table(title: str, about: str, names: dict[str, Any]) -> str:
    rows = [
        f"| `{name}({_arguments(value)})` | {_summary(value)} |"
        for name, value in sorted(names.items())
        if callable(value)
    ]
    constants = [f"`{name}`" for name, value in names.items() if name.isupper() and not callable(value)]
    ending = [f"\nConstants: {', '.join(sorted(constants))}."] if constants else []
    return "\n".join([f"## {title}\n\n{about}\n\n| Name | What it is |\n|---|---|", *rows, *ending, ""])


def _arguments(value: Any) -> str:
    """Their names, with = after each optional one."""
    if inspect.isclass(value) and issubclass(value, BaseException):
        return "message"
    marks = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return ", ".join(
        marks.get(each.kind, "") + name + "=" * (each.default is not each.empty)  # type: ignore[call-overload]
        for name, each in inspect.signature(value).parameters.items()
        if not name.startswith("_")
    )


def _summary(value: Any) -> str:
    return " ".join((inspect.getdoc(value) or "").partition("\n\n")[0].split()).replace("|", r"\|")
