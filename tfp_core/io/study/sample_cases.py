"""The sample cases that come with the program."""

from collections.abc import Mapping
from pathlib import Path


def _folder() -> Path:
    """Inside the package in an installed wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return inside if (inside := package / "sample_data").is_dir() else package.parent / "sample_data"


def samples() -> Mapping[str, Path]:
    """Each sample's folder by name: the paper's case first, then from small to large."""
    folders = [file.parent for file in _folder().glob("*/stations.csv")]
    return {folder.name: folder for folder in sorted(folders, key=lambda f: (f.name != "china8", len(f.name), f.name))}


def sample_history() -> Path:
    """A synthetic year of daily flows for the sample china8."""
    return _folder() / "history_china8_synthetic.csv"
