"""Starts the dashboard, from a checkout or from an installed wheel."""

import os
import sys
from pathlib import Path

from tfp_core.solvers import load_in_background

_PACKAGE = Path(__file__).parent
SITE = _PACKAGE / "site" if (_PACKAGE / "site").is_dir() else _PACKAGE.parent


def launch(port: int, streamlit_flags: list[str], language: str | None = None) -> int:
    """Streamlit reads the settings beside the script, wherever it is started from."""
    from streamlit.web import cli

    from tfp_ui.shell.language import STARTED_IN

    if language:
        os.environ[STARTED_IN] = language
    load_in_background()
    sys.argv = ["streamlit", "run", str(SITE / "app.py"), f"--server.port={port}", *streamlit_flags]
    return int(cli.main() or 0)
