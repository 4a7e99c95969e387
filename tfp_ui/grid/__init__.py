"""Editable grids that lose no edit.

The browser holds each keystroke and each edit itself, and never waits for the server. `outbox` carries the edits
there until they are stored, and `tables` describes each grid to the browser.

Streamlit's own grid cannot mark an editable cell, take in another tab's edit during typing, or hold an edit through a
restart.
"""

from functools import cache
from pathlib import Path


@cache
def source(*files: str) -> str:
    return "\n".join((Path(__file__).parent / file).read_text(encoding="utf-8") for file in files)
