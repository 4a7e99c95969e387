"""From amounts as a file gives them to a day's, and whether those are plausible."""

from collections.abc import Sequence

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.units import DAYS_IN, scale_in, span_in
from tfp_core.words import Message, Phrase, together

# Flows of this many times what the tracks take are likelier to be for a longer period. On a whole railway most cars
# may need no track, and tonnes are guessed at this many a car.
_IMPLAUSIBLE, _IMPLAUSIBLE_ON_A_RAILWAY, _USUAL_LOAD = 3, 15, 70
SPAN_NAMES = {
    "day": Phrase("a day"),
    "week": Phrase("a week"),
    "ten_days": Phrase("ten days"),
    "month": Phrase("a month"),
    "quarter": Phrase("a quarter"),
    "year": Phrase("a year"),
}


def daily_factor(heading: str, span: str | None, options: ReadOptions, log: Log) -> float:
    """For amounts with this heading and span. A conversion that the planner did not ask for is flagged."""
    scale, days = scale_in(heading), DAYS_IN[span or "day"]
    if span and days != 1:
        template = "Period of the amounts: {span}. They were divided by {days:g}."
        tell = log.note if options.amounts_per else log.warn
        tell(Message("amounts_divided", template, span=SPAN_NAMES[span], days=days))
    if scale != 1:
        log.warn(Message("amounts_scaled", "'{text}' means times {scale:,.0f}.", text=heading[:60], scale=scale))
    return scale / days


def check_period(
    cars: np.ndarray,
    tonnes: float,
    heading: str,
    around: Sequence[str],
    labels: Labels | None,
    options: ReadOptions,
    log: Log,
) -> None:
    """`cars` are those a day from each station. Asks if they seem to be for longer, or if only a title can tell."""
    hint = _period_in_titles(heading, around, options)
    times = _times_the_tracks(cars, tonnes, labels)
    most = _IMPLAUSIBLE_ON_A_RAILWAY if labels and labels.directory.detailed else _IMPLAUSIBLE
    if times is not None and times > most and not options.amounts_per:
        template = (
            "These flows are {times:,.0f} times what the yards' tracks take in a day. Say what period they are for."
        )
        _ask(Message("flows_implausible", template, times=times), hint, log)
    if hint and times is None:
        _ask(Message("period_in_title", "The amounts may not be for a day. Say what period they are for."), hint, log)
    in_tonnes = tonnes or options.tonnes_per_car or vocabulary.speaks_of_tonnes(heading)
    for text in around:
        if text[:80] == hint or scale_in(text) != 1 or (not in_tonnes and vocabulary.speaks_of_tonnes(text)):
            template = "'{text}' suggests another unit, but the numbers were read as cars a day. Check that."
            log.warn(Message("other_unit_suggested", template, text=text[:60]))


def _period_in_titles(heading: str, around: Sequence[str], options: ReadOptions) -> str | None:
    """A title or note that speaks of a longer period, unless another says a day or the period is known anyway."""
    spans = {text: span_in(text) for text in around}
    if options.amounts_per or span_in(heading) or "day" in spans.values():
        return None
    return next((text[:80] for text, span in spans.items() if span), None)


def _times_the_tracks(cars: np.ndarray, tonnes: float, labels: Labels | None) -> float | None:
    """How many times the flows fill the yards' tracks. None if no yard has a limit."""
    if labels is None or not (limited := np.isfinite(room := np.array(labels.directory.track_room))).any():
        return None
    own = cars.sum() * limited.mean() if labels.directory.detailed else cars[limited].sum()
    return float((own + tonnes / _USUAL_LOAD * limited.mean()) / max(room[limited].sum(), 1))


def _ask(question: Message, hint: str | None, log: Log) -> None:
    says = Message("file_says", "The file says '{text}'.", text=hint) if hint else None
    log.ask(together(says, question), "amounts_per", SPAN_NAMES)


def cars_from(names: Sequence[str], origins: np.ndarray, cars: np.ndarray, labels: Labels | None) -> np.ndarray:
    """By station of the directory. Those from anywhere else are left out."""
    if labels is None:
        return np.zeros(0)
    place = labels.directory.places(names)[origins]
    return np.bincount(place + 1, cars, len(labels.directory.stations) + 1)[1:]
