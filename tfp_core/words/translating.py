"""Brings the languages' files up to date with the source, and says what is left to translate.

`python -m tfp_core.words.translating` does so for every language. With a code such as `de` it does so for that one, and
starts its file if it has none.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from babel.messages import Catalog, Message, pofile

from tfp_core.words.catalogue import catalogue
from tfp_core.words.language import FOLDER

# What a program reads, and so a translation must keep: Markdown's icons, colours and links, HTML, flags, code, and the
# places that argparse fills.
_MARKUP = re.compile(r":material/\w+:|:[a-z-]+\[|</?[a-z][^>]*>|\]\([^)]*\)|%(?:\(\w+\))?[sr]\b|--[a-z][a-z-]+|`.*?`")


def read(path: Path) -> Catalog:
    """The entries of a .po file."""
    with path.open("rb") as file:
        return pofile.read_po(file)


def update(path: Path) -> None:
    """Give a file an empty entry for each new template, and drop the entries that the source no longer has."""
    entries = catalogue(path.stem)
    old = read(path) if path.exists() else Catalog(path.stem, project=entries.project)
    for entry in filter(lambda entry: entry.id, entries):
        before = old.get(entry.id)
        entry.flags = before.flags & {"fuzzy"} if before else set()
        if before and before.id == entry.id:
            entry.string = before.string
    entries.header_comment = "# The program's sentences in one language. CONTRIBUTING.md says how to translate them."
    entries.mime_headers = old.mime_headers
    with path.open("wb") as file:
        pofile.write_po(file, entries, width=0, include_lineno=False)


def faults(translation: Catalog, source: Catalog) -> Iterator[str]:
    """Each template of the source that a translation lacks or spoils, and each that it has in vain."""
    for entry in filter(lambda entry: entry.id, source):
        given = translation.get(entry.id)
        if given is None or given.id != entry.id or given.fuzzy or not all(_forms(given.string)):
            yield f"Not translated: {entry.id!r}"
        elif given.pluralizable and len(_forms(given.string)) != translation.num_plurals:
            yield f"Needs {translation.num_plurals} plural forms: {entry.id!r}"
        else:
            yield from (f"{fault}: {entry.id!r}" for fault in _spoilt(given))
    yield from (f"No longer used: {entry.id!r}" for entry in translation if entry.id and entry.id not in source)


def _forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return [text or ""] if isinstance(text, str | None) else list(text)


def _spoilt(entry: Message) -> Iterator[str]:
    """Every form must show what the English plural does, since a language may use its first form for 21 too."""
    english = _forms(entry.id)
    needed, allowed = _kept(english[-1]), set().union(*map(_kept, english))
    for form in _forms(entry.string):
        try:
            kept = _kept(form)
        except ValueError:
            yield "A brace is not closed"
            continue
        yield from (f"Lost {each}" for each in sorted(needed - kept))
        yield from (f"Unknown {each}" for each in sorted(kept - allowed))


def _kept(template: str) -> set[str]:
    """A template's places with their formats, and its markup. What stands between the items of a series may change."""
    places = ((name, style or "") for _, name, style, _ in Formatter().parse(template) if name is not None)
    shown = {f"{{{name}:{style}}}" if _is_format(style) else f"{{{name}}}" for name, style in places}
    return shown | set(_MARKUP.findall(template))


def _is_format(style: str) -> bool:
    return re.fullmatch(r"[-+,.%0-9a-z]+", style) is not None


def main(codes: list[str]) -> int:
    """Update the files of these languages, or of all, and print their faults. The exit code is 1 if there are any."""
    found = []
    for path in [FOLDER / f"{code}.po" for code in codes] or sorted(FOLDER.glob("*.po")):
        update(path)
        found += [f"{path.name}: {fault}" for fault in faults(read(path), catalogue())]
    print("\n".join(found) or "Everything is translated.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
