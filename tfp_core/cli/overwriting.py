"""Refusing to write a result over an input, or over another result."""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from tfp_core.cli.arguments import flag
from tfp_core.io.log import Log
from tfp_core.io.study.case_files import folder_files, places_of, worth_naming
from tfp_core.io.study.sample_cases import samples
from tfp_core.model.errors import Fault, InputError
from tfp_core.words import Message

_INPUTS = ("flows", "history", "ranges", "baseline", "plan")
_OUTPUTS = ("excel", "report")


def refuse_overwriting(args: argparse.Namespace) -> None:
    """Raises InputError if a file that the command is to write would spoil one that it reads or writes."""
    taken = _given(args, _INPUTS)
    for name, path in _given(args, _OUTPUTS).items():
        if clash := next(_clashes(path, args.case, taken), None):
            raise InputError(Fault(clash, file=f"{name} {path}"))
        taken[name] = path


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, str]:
    """The paths by their flags."""
    return {flag(name): path for name in names if (path := getattr(args, name, None))}


def _clashes(path: str, case: str, taken: dict[str, str]) -> Iterator[Message]:
    for name, other in taken.items():
        if _is_same_file(path, other):
            template = "This is also the file of {flag}, which would be overwritten. Choose another name."
            yield Message("output_is_taken", template, flag=name)
    source = Path(case) if os.path.exists(case) else samples().get(case)
    if source and source.is_dir():
        yield from _clashes_in_folder(path, source)
    elif source and _is_same_file(path, source):
        yield Message("output_is_case", "This is the case itself, which would be overwritten. Choose another name.")


def _clashes_in_folder(path: str, folder: Path) -> Iterator[Message]:
    """A new file does harm too if the next run would take it for one of the tables that the case has."""
    files = {name: file for name, file in folder_files(folder) if worth_naming(name)}
    target = Path(os.path.realpath(path))
    is_added = _is_same_file(target.parent, folder) and worth_naming(target.name) and target.name not in files
    for table, name in _tables(list(files)).items():
        if _is_same_file(path, str(files[name])):
            template = "This is the case's table '{table}', which would be overwritten. Choose another name."
            yield Message("output_is_table", template, table=table)
        elif is_added and _tables([target.name, name])[table] != name:
            template = "The case's table '{table}' is {file}, and this file would pass for it. Choose another name."
            yield Message("output_rivals_table", template, table=table, file=name)


def _tables(names: list[str]) -> dict[str, str]:
    """The file that each table would be read from. Of two with an equal claim it gives the first."""
    return places_of(names, False, False, Log(""))[0]


def _is_same_file(one: str | Path, other: str | Path) -> bool:
    """Under any spelling and through any link, even if neither is there yet. A device may take any number of files."""
    try:
        return os.path.samefile(one, other) and (os.path.isfile(one) or os.path.isdir(one))
    except OSError:
        paths = [os.path.realpath(each) for each in (one, other)]
        ignores_case = sys.platform in ("win32", "darwin")
        return len({path.casefold() if ignores_case else path for path in paths}) == 1
