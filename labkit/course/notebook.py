"""What the first cell of a lesson sets up."""

import sys
import warnings
from typing import Any

from labkit.core.errors import FieldWarning
from labkit.plot.style import use_style

_usual_display = warnings.showwarning


def start_lesson() -> None:
    """Give figures the course's look, and print each `FieldWarning` as a plain sentence, every time it applies."""
    use_style()
    warnings.simplefilter("always", FieldWarning)
    warnings.showwarning = _show


def _show(message: Warning | str, category: type[Warning], *where: Any, **named: Any) -> None:
    if issubclass(category, FieldWarning):
        print(f"Check this: {message}", file=sys.stderr)
    else:
        _usual_display(message, category, *where, **named)
