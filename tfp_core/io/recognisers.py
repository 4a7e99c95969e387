"""How a reader settles a question about a file: by a list of recognisers, tried in order.

A recogniser is a small function of the clues. It gives the answer, or None if the file is not of its kind, and it may
ask the planner or warn them. To read a new kind of file, write one more and give it its place in the list.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

Clues = TypeVar("Clues")
Answer = TypeVar("Answer")


def recognised(recognisers: Iterable[Callable[[Clues], Answer | None]], clues: Clues) -> Answer | None:
    """The first answer that any of them gives."""
    return next((answer for recogniser in recognisers if (answer := recogniser(clues)) is not None), None)
