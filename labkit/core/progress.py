"""A progress bar that appears only once the work has proved slow."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Sequence[Item], label: str) -> Iterable[Item]:
    """`items`, with a bar on standard error after two seconds."""
    return tqdm(items, desc=label, delay=2.0, leave=False)
