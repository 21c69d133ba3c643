"""What the first cell of a lesson sets up."""

import sys
import warnings
from typing import Any

from IPython import get_ipython
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib_inline.config import InlineBackend

from labkit.core.errors import FieldWarning
from labkit.plot.style import use_style

_usual_display = warnings.showwarning


def start_lesson() -> None:
    """Give figures the course's look, and print each `FieldWarning` as a plain sentence, every time it applies.

    A cell that ends in a plot then shows the picture alone, without a line of text about its axes.
    """
    use_style()
    if (shell := get_ipython()) is not None:
        # Our figures are laid out already, and cropping each would draw it twice.
        InlineBackend.instance().set_trait("print_figure_kwargs", {"bbox_inches": None})
        for kind in (Axes, Legend, Patch, Text):
            shell.display_formatter.ipython_display_formatter.for_type(kind, lambda _: None)
    warnings.simplefilter("always", FieldWarning)
    warnings.showwarning = _show


def _show(message: Warning | str, category: type[Warning], *where: Any, **named: Any) -> None:
    if issubclass(category, FieldWarning):
        print(f"Check this: {message}", file=sys.stderr)
    else:
        _usual_display(message, category, *where, **named)
