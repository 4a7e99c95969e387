"""Replaces the stations by those of a file. Each keeps what the other tables say about it, if it keeps its name."""

import pandas as pd

from tfp_core.io import with_codes
from tfp_core.library import Inputs
from tfp_core.model import STATIONS
from tfp_ui.editing.columns import row_name
from tfp_ui.editing.consequences import arrows
from tfp_ui.editing.matching import Matching
from tfp_ui.editing.renaming import with_stations


def _matching(inputs: Inputs, stations: pd.DataFrame) -> Matching:
    columns = [column for column in STATIONS if column.name in stations]
    lines = stations[[column.name for column in columns]].to_numpy(dtype=object).tolist()
    return Matching(inputs, "stations", columns, lines).by_key()


def guessed_renames(inputs: Inputs, stations: pd.DataFrame) -> str:
    """The stations that seem to have a new name in the file, in words. It is empty if none does."""
    guessed = sorted(_matching(inputs, stations).guessed.items())
    pairs = [(row_name(inputs.tables.stations, row), str(stations["station"].iloc[line])) for line, row in guessed]
    return arrows(pairs) if pairs else ""


def with_stations_of_file(inputs: Inputs, stations: pd.DataFrame, renaming: bool) -> Inputs:
    """With `renaming`, the guessed renames are made. Without it, those stations are removed and others added."""
    matching = _matching(inputs, stations)
    known = matching.sure | (matching.guessed if renaming else {})
    ids = [known.get(line, new) for line, new in enumerate(Inputs.new_ids(len(stations)))]
    inputs = with_stations(inputs, stations.astype(object).set_axis(ids))
    return inputs.with_tables(aliases=with_codes(inputs.tables.aliases, stations))
