"""The course as linked HTML pages. Figures and equations are inside each page, so it needs no network or script."""

import base64
import html
import io
import logging
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from jupyter_client.kernelspec import NoSuchKernel
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from labkit.core.errors import InputError
from labkit.course.building import execute, read_notebook, student_copy
from labkit.io.files import write_bytes

_STYLE = """
body { max-width: 58em; margin: 0 auto; padding: 1em; font: 17px/1.55 system-ui, sans-serif; color: #1a1a1a; }
nav { display: flex; justify-content: space-between; gap: 2em; padding: 0.6em 0; border-block: 1px solid #ccc; }
a { color: #0072b2; } img { max-width: 100%; } pre { overflow-x: auto; margin: 0; font-size: 14px; }
.prompt, .anchor-link { display: none; } .highlight { padding: 0.6em; margin: 0.6em 0; }
.output_text, .output_html { margin: 0.6em 0; overflow-x: auto; } .output_text pre { white-space: pre-wrap; }
table { border-collapse: collapse; border: 0; } td, th { padding: 0.2em 0.7em; border: 0; border-bottom: 1px solid #ddd;
} details { background: #f3f7fa; padding: 0.5em 1em; } summary { cursor: pointer; }
.equation { display: block; margin: 0.8em auto; } .still { color: #555; font-size: 15px; margin: 0; }
"""
_PIECES = re.compile(r"(```.*?```|`[^`\n]*`|\[[^\]\n]*\]\([^)]*\))|\\\$|\$\$(.+?)\$\$|\$([^$\n]+)\$", re.DOTALL)
_WIDGET = "application/vnd.jupyter.widget-view+json"
_TYPE = 15  # points


def write_handbook(sources: Sequence[Path], folder: Path, answers: bool) -> Iterator[Path]:
    """Run each notebook and write its page, then index.html, yielding each file as it is done."""
    notebooks = {path: read_notebook(path) for path in sources}
    pages = {f"{path.stem}.html": _title(notebook, path.stem) for path, notebook in notebooks.items()}
    names, entries = list(pages), []
    exporter = HTMLExporter(template_name="basic", log=logging.Logger(__name__, logging.ERROR))
    for at, (path, source) in enumerate(notebooks.items()):
        notebook = _executed(source if answers else student_copy(source, path.name), path)
        question = re.search(r"\*\*([^*]+\?)\*\*", notebook.cells[0].source)
        entries.append(f"<p>{_link(names[at], pages[names[at]])}<br>{html.escape(question[1]) if question else ''}</p>")
        for cell in notebook.cells:
            _prepare(cell, {name[:2]: name for name in names})
        before, after = (_link(names[k], pages[names[k]]) if 0 <= k < len(names) else "" for k in (at - 1, at + 1))
        bar = f"<nav><span>{before}</span>{_link('index.html', 'Contents')}<span>{after}</span></nav>"
        yield _write(folder / names[at], pages[names[at]], bar + exporter.from_notebook_node(notebook)[0] + bar)
    title = "labkit: applied geophysics" + ", with answers and instructor notes" * answers
    yield _write(folder / "index.html", title, f"<h1>{title}</h1>{''.join(entries)}")


def _executed(notebook: Any, path: Path) -> Any:
    try:
        return execute(notebook)
    except (CellExecutionError, CellTimeoutError, DeadKernelError, NoSuchKernel) as error:
        last = re.sub(r"\x1b\[[\d;]*m", "", str(error)).strip().rpartition("\n")[2]
        raise InputError(f"{path.name} did not run to its end ({last:.200}). Open it, and mend that.") from None


def _prepare(cell: Any, pages: dict[str, str]) -> None:
    """Typeset a cell's mathematics, link its mentions of lessons, and turn its explorers into their still pictures."""

    def typeset(found: re.Match[str]) -> str:
        return found[1] or (_equation(found[2] or found[3], bool(found[2])) if found.lastindex else "&#36;")

    def linked(found: re.Match[str]) -> str:
        return re.sub(r"\d\d", lambda n: _link(pages[n[0]], n[0]) if n[0] in pages else n[0], found[0])

    if cell.cell_type == "markdown":
        prose = re.sub(r"\b[Ll]essons? \d\d(?:(?:, | and | to | or )\d\d)*\b", linked, cell.source)
        cell.source = _PIECES.sub(typeset, prose)
    for output in cell.get("outputs", []):
        if output.get("data", {}).pop(_WIDGET, None) and "image/png" in output.data:
            output.data = {
                "text/html": f'<img alt="An explorer" src="data:image/png;base64,{output.data["image/png"]}">'
                '<p class="still">In the notebook, controls change this picture.</p>'
            }


@cache
def _equation(tex: str, alone: bool) -> str:
    """A drawing by matplotlib, which knows most of TeX. What it does not know is shown as written."""
    source, drawing = " ".join(tex.split()), io.BytesIO()
    label = "".join(letter if letter.isalnum() or letter == " " else f"&#{ord(letter)};" for letter in source)
    source = source.replace(r"\frac", r"\dfrac" if alone else r"\frac").replace(r"\tfrac12", r"\frac{1}{2}")
    font = FontProperties(size=_TYPE + alone, math_fontfamily="stix")
    try:
        with mpl.rc_context({"savefig.transparent": True, "figure.constrained_layout.use": False}):
            depth = math_to_image(f"${source}$", drawing, font, format="svg")
    except ValueError:
        return f"<code>{label}</code>"
    place = 'class="equation"' if alone else f'style="vertical-align:{-depth:.1f}pt"'
    return (
        f'<img {place} alt="{label}" src="data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}">'
    )


def _title(notebook: Any, otherwise: str) -> str:
    first = notebook.cells[0].source if notebook.cells else ""
    return first.partition("\n")[0][2:] if first.startswith("# ") else otherwise


def _link(page: str, words: str) -> str:
    return f'<a href="{html.escape(page)}">{html.escape(words)}</a>'


def _write(path: Path, title: str, body: str) -> Path:
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    head = (
        f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
    )
    page = f'<!doctype html>\n<html lang="en"><head>{head}<style>{style}</style></head><body>{body}</body></html>\n'
    return write_bytes(path, page.encode(), overwrite=True)
