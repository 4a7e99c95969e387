"""Autosaves in the background, so that an edit never waits for the disk."""

import threading

from tfp_core.io import Autosave
from tfp_core.model import Study


class Autosaver:
    """Only the latest of several quick edits is written. `error` says why the last save failed, if it did."""

    def __init__(self, autosave: Autosave) -> None:
        self._autosave = autosave
        self._waiting: Study | None = None
        self._busy = False
        self._lock = threading.Lock()
        self.error = ""

    def keep(self, study: Study) -> None:
        with self._lock:
            self._waiting = study
            if not self._busy:
                self._busy = True
                # Not a daemon: a server that is shut down in good order finishes the save first.
                threading.Thread(target=self._write, daemon=False).start()

    def _write(self) -> None:
        while True:
            with self._lock:
                study, self._waiting = self._waiting, None
                if study is None:
                    self._busy = False
                    return
            try:
                self._autosave.save(study)
                self.error = ""
            except Exception as error:
                self.error = str(error) or type(error).__name__
