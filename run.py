"""Sets up an environment in .venv, then starts the app (`python run.py`), tests it (`python run.py test`) or checks
its style, types and imports (`python run.py lint`).

It installs the versions in requirements.lock, and only when those have changed, so later starts work offline.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"
COMPILE = "from tfp_core.solvers import load_in_background; load_in_background().result()"
LINTERS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])


def install(extras: str) -> None:
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing. This needs the internet, once, and takes a few minutes.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    what = ["--constraint", LOCK.name, "--editable", f".{extras}"]
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", *what], cwd=ROOT):
        sys.exit("The installation failed. Check the connection, and run this again.")
    print("Compiling the search. This takes about half a minute.", flush=True)
    # If this fails, the first solve compiles it, or says why it cannot.
    subprocess.call([PYTHON, "-c", COMPILE], cwd=ROOT)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("Python 3.11 or later is needed.")
    if arguments == ["lint"]:
        install("[dev]")
        return max(subprocess.call([PYTHON.with_name(tool), *flags], cwd=ROOT) for tool, *flags in LINTERS)
    testing = arguments[:1] == ["test"]
    install("[dev]" if testing else "")
    command = (
        ["pytest", "-n", "2", "--dist", "worksteal", *arguments[1:]] if testing else ["tfp_core", "app", *arguments]
    )
    try:
        return subprocess.call([PYTHON, "-m", *command], cwd=ROOT)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
