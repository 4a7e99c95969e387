"""The command line's grammar. Outside programs depend on these spellings."""

import argparse
from collections.abc import Callable, Sequence

from tfp_core import __version__
from tfp_core.model.column import MODELS, Topic
from tfp_core.model.schema import SETTING, SETTINGS

# Settings that a flag of the same name overrides.
FLAGGED = tuple(column for column in SETTINGS if column.has_flag)
_ANSWERS = ("yes", "no", "true", "false", "y", "n", "1", "0")
READING = {
    "encoding": "The text encoding, such as gb18030 or cp1251.",
    "sheet": "The sheet of a workbook to read.",
    "decimal": "The decimal mark: . or ,",
    "brackets": "What 173(40) means: net is 133 cars, gross is 173.",
    "triangle": "A matrix filled on one side only: one_way or both_ways.",
    "date_order": "dmy or mdy.",
    "period": "Whether a row of history is a day or a month.",
    "amounts_per": "What period the amounts are for: day, week, ten_days, month, quarter or year.",
    "time_unit": "What the times of stations and sections are in: hours or minutes.",
    "hidden_rows": "Rows that a sheet hides or filters out: skip or keep.",
    "slash": "What 99/33 means: add is 132 cars, first is 99, second is 33.",
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_switches_set(arguments: Sequence[str]) -> list[str]:
    """A flag that takes yes or no may stand alone for yes, even just before the case."""
    switches, found = {flag(column.name) for column in FLAGGED if "yes" in column.choices}, list(arguments)
    for place, word in enumerate(arguments):
        if word in switches and "".join(arguments[place + 1 : place + 2]).lower() not in _ANSWERS:
            found[place] = f"{word}=yes"
    return found


def _setting(name: str) -> Callable[[str], object]:
    def parse(text: str) -> object:
        try:
            return SETTING[name].parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def _list_of(name: str) -> Callable[[str], list[object]]:
    return lambda text: [_setting(name)(part) for part in text.split(",") if part.strip()] or [_setting(name)("none")]


def _mapping(text: str) -> dict[str, str]:
    if not all("=" in part for part in text.split(",")):
        raise argparse.ArgumentTypeError("Write it as date=Month,origin=From,destination=To,cars=Tonnes.")
    return {ours.strip(): theirs for ours, theirs in (part.split("=", 1) for part in text.split(","))}


def _add_settings(group: argparse._ActionsContainer, *topics: Topic) -> None:
    for column in (column for column in FLAGGED if column.topic in topics):
        name = column.name
        default = "" if column.default is None else f" Default: the case's, else {column.default}."
        metavar = "|".join(column.choices) or ("TEXT" if column.kind == "text" else "N")
        about = column.help + default + " The flag alone means yes." * ("yes" in column.choices)
        group.add_argument(flag(name), type=_setting(name), metavar=metavar, help=about.replace("%", "%%"))


def _common() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("case", metavar="CASE", help="A folder of tables, a workbook, or a sample such as china8.")
    common.add_argument("--json", action="store_true", help="Print one JSON object.")
    common.add_argument("--excel", metavar="FILE", help="Also write a workbook.")
    common.add_argument("--report", metavar="FILE.html", help="Also write the plan book, one page that prints on A4.")
    _add_settings(common, "prices")
    demand = common.add_argument_group("demand and limits")
    demand.add_argument("--flows", metavar="FILE", help="Cars a day, in place of the case's.")
    demand.add_argument("--history", metavar="FILE", help="Observed days or months to take demand from.")
    demand.add_argument("--ranges", metavar="FILE", help="A fluctuation range for each pair that has its own.")
    _add_settings(demand, "demand", "trains", "reliability")
    rules = common.add_argument_group("rules and solving")
    rules.add_argument("--pin", action="append", default=[], metavar="A:B", help="This block must run.")
    rules.add_argument("--ban", action="append", default=[], metavar="A:B", help="This block must not run.")
    rules.add_argument(
        "--max-blocks", action="append", default=[], metavar="A:N", help="A station's maximum of blocks."
    )
    rules.add_argument("--baseline", metavar="PLAN", help="The plan that changes are counted against.")
    _add_settings(rules, "rules", "solving")
    reading = common.add_argument_group("reading files")
    for name, about in READING.items():
        reading.add_argument(flag(name), help=about)
    reading.add_argument(
        "--origins-in-columns", action=argparse.BooleanOptionalAction, help="The matrix is transposed."
    )
    reading.add_argument("--columns", type=_mapping, default={}, metavar="date=A,…", help="The file's own headers.")
    reading.add_argument("--tonnes-per-car", type=float, metavar="N", help="The file counts tonnes, not cars.")
    reading.add_argument("--swap", action="store_true", default=None, help="Swap origins and destinations.")
    reading.add_argument("--one-car-per-row", action="store_true", default=None, help="Each row is one car.")
    reading.add_argument("--add", action="append", metavar="A+B", help="The columns or sheets to add up.")
    reading.add_argument(
        "--keep", action="append", metavar="year=2025", help="The rows to keep. Or =mean, or =* for all."
    )
    reading.add_argument(
        "--speed", type=float, metavar="N", help="km/h of a district train, where sections have only km."
    )
    reading.add_argument("--pickup-speed", type=float, metavar="N", help="The same for a pickup train.")
    return common


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="tfp",
        description="Train formation planning.",
        epilog="Exit status: 0 with a plan, even an overloaded one, 2 for bad input, 3 for no plan.",
    )
    top.add_argument("--version", action="version", version=f"tfp {__version__}")
    commands = top.add_subparsers(dest="command", required=True)
    common = [_common()]

    app = commands.add_parser("app", help="Start the dashboard. Further flags go to Streamlit.")
    app.add_argument("--port", type=int, default=8501)

    cases = commands.add_parser("cases", help="List the cases in the dashboard's library.", allow_abbrev=False)
    cases.add_argument("--json", action="store_true", help="Print one JSON object.")

    solve = commands.add_parser("solve", parents=common, help="Find a plan.", allow_abbrev=False)
    solve.add_argument("--model", choices=MODELS, default="omad")
    solve.add_argument("--seeds", type=_list_of("seed"), metavar="0,1,2", help="Solve with each, and keep the best.")

    compare = commands.add_parser("compare", parents=common, help="Compare the models.", allow_abbrev=False)
    compare.add_argument("--fluctuations", type=_list_of("fluctuation"), metavar="0.1,0.2,0.3,0.5")
    compare.add_argument("--targets", type=_list_of("target"), metavar="0.8,0.99", help="Targets for the frontier.")
    compare.add_argument(
        "--frontier",
        action=argparse.BooleanOptionalAction,
        help="Trace cost against satisfying rate at each range. Default: only for small cases.",
    )
    for sweeping in (solve, compare):
        sweeping.add_argument("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")

    evaluate = commands.add_parser("evaluate", parents=common, help="Price a given plan.", allow_abbrev=False)
    evaluate.add_argument(
        "--plan", required=True, help="A workbook, a --json result, rows of station, destination, next, or of blocks."
    )
    return top
