"""A route as a planner writes it: the names of its stations, in order."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from tfp_core.model.column import BadCell
from tfp_core.model.names import Names
from tfp_core.model.railway import Railway
from tfp_core.words import Message

_MARKS = "→>,;|，、；"
_WORD = re.compile(rf"[^\s{_MARKS}/—–-]+")
# A name may hold spaces, hyphens or commas itself, but not more than make this many words.
_MOST_WORDS = 12


def route_text(names: Iterable[str]) -> str:
    return " → ".join(names)


def stations_in(text: str, lookup: Names) -> list[str]:
    """Whatever parts the names. Where the words can be grouped in two ways, the longer name wins. Raises BadCell."""
    places = [lookup.find(part) for part in text.split("→")]
    if None not in places:
        return [lookup.names[place] for place in places if place is not None]
    words = list(_WORD.finditer(text))
    # For each number of words that can be read as names: where the last of those names starts, and its station.
    read = {0: (0, 0)}
    for end in range(1, len(words) + 1):
        for start in range(max(0, end - _MOST_WORDS), end):
            if start in read and (place := lookup.find(text[words[start].start() : words[end - 1].end()])) is not None:
                read[end] = start, place
                break
    if (at := max(read)) < len(words):
        raise BadCell(lookup.unknown(re.split(rf"[{_MARKS}]|\s[—–-]", text[words[at].start() :])[0].strip()))
    names = []
    while at:
        at, place = read[at]
        names.append(lookup.names[place])
    return names[::-1]


def with_ends(start: str, via: Sequence[str], end: str) -> tuple[str, ...]:
    """`via` may name the ends or leave them out."""
    inner = via[1:] if via and via[0] == start else via
    return start, *(inner[:-1] if inner and inner[-1] == end else inner), end


def not_a_path(railway: Railway, route: Sequence[str]) -> Message | None:
    for name in route:
        if name not in railway.index:
            return railway.directory.lookup.unknown(name)
    for start, end in itertools.pairwise(route):
        if (start, end) not in railway.ways:
            template = (
                "The route is not a path: no section leads from {start} to {end}. Name the stations between them."
            )
            return Message("route_has_gap", template, start=start, end=end)
    if twice := [name for name, count in Counter(route).items() if count > 1]:
        template = "The route is not a path: it passes {station} twice. Take the loop out."
        return Message("route_has_loop", template, station=twice[0])
    return None
