"""Editable grids that lose no edit.

The browser holds each keystroke and each edit itself, and never waits for the server. `outbox` carries the edits
there until they are stored, and `tables` describes each grid to the browser.
"""

from functools import cache
from pathlib import Path


@cache
def source(*files: str) -> str:
    return "\n".join((Path(__file__).parent / file).read_text(encoding="utf-8") for file in files)
