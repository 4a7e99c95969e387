"""What a history's own figures say against taking them as they stand: running totals, and a stray date."""

import numpy as np

from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.words import Message, Phrase

# Flows that rise this many times, and never fall, do not do so by chance.
_LEAST_RISES = 6
# Days. A date is far from the others if it is further from them than this, and than they are from each other.
_FAR = 300
_CHOICES = {"true": Phrase("Running totals: take each date's increase"), "false": Phrase("Each date's own amounts")}


def as_increases(
    dates: np.ndarray, table: np.ndarray, says_so: bool, options: ReadOptions, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Which dates to keep, and their own amounts. Running totals start again with a month or with a year."""
    steps = dates.astype("datetime64[M]") if (dates == dates.astype("datetime64[M]")).all() else dates
    larger = steps.astype("datetime64[M]" if steps.dtype == "datetime64[D]" else "datetime64[Y]")
    sums = table.sum(axis=1)
    again = np.append(True, (larger[1:] != larger[:-1]) & (sums[1:] < sums[:-1]))
    if not _are_running(table, again, says_so, options, log):
        return np.ones(len(dates), dtype=bool), table
    runs = np.split(table, np.flatnonzero(again)[1:])
    own = np.vstack([np.diff(np.maximum.accumulate(run), axis=0, prepend=0) for run in runs])
    since = np.where(again, steps - larger.astype(steps.dtype) + 1, np.diff(steps, prepend=steps[0])).astype(float)
    # The first total may have begun at any time, so it counts only if it is no more than one date's.
    kept = np.ones(len(dates), dtype=bool)
    since[0], kept[0] = 1, len(dates) < 2 or sums[0] <= 1.5 * np.median(own[1:].sum(axis=1) / since[1:])
    log.note(Message("increases_taken", "The amounts are running totals, so each date's increase was taken."))
    return kept, (own / since[:, None])[kept]


def _are_running(table: np.ndarray, again: np.ndarray, says_so: bool, options: ReadOptions, log: Log) -> bool:
    if options.running_totals is not None:
        return options.running_totals
    before, after = table[:-1][~again[1:]], table[1:][~again[1:]]
    falls, rises = ((after < before) & (after > 0)).any(), ((after > before) & (before > 0)).sum()
    keeps_rising = len(after) > 1 and (after.sum(axis=1) > before.sum(axis=1)).all() and rises >= _LEAST_RISES
    if falls or not (keeps_rising or (says_so and rises)):
        return False
    if says_so:
        assumed = Message("running_assumed", "The header says so too, so each date's increase was taken.")
    else:
        template = "They were read as they stand. To take each date's increase, set running_totals."
        assumed = Message("running_not_assumed", template)
    question = Message("only_rises", "The amounts only rise from date to date, as running totals do.")
    log.doubt(question, assumed, "running_totals", _CHOICES)
    return says_so


def strays_among(dates: np.ndarray, of_row: np.ndarray, rows: np.ndarray, log: Log) -> np.ndarray:
    """Which dates lie far from all the others, as a slip in a year or an empty date cell puts them."""
    days, strays = dates.astype(np.int64), np.zeros(len(dates), dtype=bool)
    groups = np.split(np.arange(len(days)), np.flatnonzero(np.diff(days) > _FAR) + 1)
    main = max(groups, key=len)
    for group in groups:
        distance = max(days[main[0]] - days[group[-1]], days[group[0]] - days[main[-1]])
        few = np.isin(of_row, group).mean() < 0.01 if group is not main else False
        strays[group] = len(main) > 2 * len(group) and (few or (len(group) == 1 and distance > np.ptp(days[main])))
    for place in np.flatnonzero(strays)[:20]:
        template = (
            "{date} is far from all the other dates, which run from {first} to {last}. It was counted as one more. "
            "Correct it, or remove its rows."
        )
        message = Message("stray_date", template, date=dates[place], first=dates[main[0]], last=dates[main[-1]])
        log.warn(message, rows[np.argmax(of_row == place)])
    return strays
