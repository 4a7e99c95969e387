"""The command line's grammar. Outside programs depend on these spellings."""

import argparse
import itertools
from collections.abc import Callable, Sequence

from tfp_core import __version__
from tfp_core.cli.parser_words import parser_words
from tfp_core.model.column import MODELS, BadCell, Column, Topic
from tfp_core.model.schema import SETTING, SETTINGS
from tfp_core.words import Language, Phrase, current_language, language_codes, language_of, paragraph, said, say

# Settings that a flag of the same name overrides.
FLAGGED = tuple(column for column in SETTINGS if column.has_flag)
_ANSWERS = ("yes", "no", "true", "false", "y", "n", "1", "0")
READING = {
    "encoding": Phrase("The text encoding, such as gb18030 or cp1251."),
    "sheet": Phrase("The sheet of a workbook to read."),
    "decimal": Phrase("The decimal mark: . or ,"),
    "brackets": Phrase("What 173(40) means: net is 133 cars, gross is 173."),
    "triangle": Phrase("A matrix filled on one side only: one_way or both_ways."),
    "date_order": Phrase("dmy or mdy."),
    "period": Phrase("Whether a row of history is a day or a month."),
    "amounts_per": Phrase("The amounts' period: day, week, ten_days, month, quarter, year, or a number of days."),
    "time_unit": Phrase("What the times of stations and sections are in: hours or minutes."),
    "hidden_rows": Phrase("Rows that a sheet hides or filters out: skip or keep."),
    "slash": Phrase("What 99/33 means: add is 132 cars, first is 99, second is 33."),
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


def language_in(arguments: Sequence[str]) -> Language:
    """The one that --language names. It is needed before the parser, which speaks it, and which checks the flag."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--") else [word])]
    codes = [code for word, code in itertools.pairwise(words) if word == "--language" and code in language_codes()]
    return language_of(codes[-1]) if codes else current_language()


def _setting(name: str) -> Callable[[str], object]:
    def parse(text: str) -> object:
        try:
            return SETTING[name].parse(text)
        except BadCell as error:
            raise argparse.ArgumentTypeError(said(error.message)) from None

    return parse


def _number(kind: Callable[[str], float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return kind(text)
        except ValueError:
            whole = say("'{text}' is not a whole number.", text=text)
            raise argparse.ArgumentTypeError(
                whole if kind is int else say("'{text}' is not a number.", text=text)
            ) from None

    return parse


def _list_of(name: str) -> Callable[[str], list[object]]:
    return lambda text: [_setting(name)(part) for part in text.split(",") if part.strip()] or [_setting(name)("none")]


def _mapping(text: str) -> dict[str, str]:
    if not all("=" in part for part in text.split(",")):
        raise argparse.ArgumentTypeError(say("Write it as date=Month,origin=From,destination=To,cars=Tonnes."))
    return {ours.strip(): theirs for ours, theirs in (part.split("=", 1) for part in text.split(","))}


def _add_settings(group: argparse._ActionsContainer, *topics: Topic) -> None:
    for column in (column for column in FLAGGED if column.topic in topics):
        metavar = "|".join(column.choices) or (say("TEXT") if column.kind == "text" else "N")
        about = _about(column).replace("%", "%%")
        group.add_argument(flag(column.name), type=_setting(column.name), metavar=metavar, help=about)


def _about(column: Column) -> str:
    """The help for a setting's flag."""
    default = "" if column.default is None else say("Default: the case's, else {value}.", value=column.default)
    return paragraph(column.help, default, say("The flag alone means yes.") if "yes" in column.choices else "")


def _common(writes: bool = True) -> argparse.ArgumentParser:
    """The case and the flags that every command on one takes, with those for files if it `writes` any."""
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument(
        "case", metavar=say("CASE"), help=say("A folder of tables, a workbook, or a sample such as china8.")
    )
    common.add_argument("--json", action="store_true", help=say("Print one JSON object."))
    if writes:
        common.add_argument("--excel", metavar=say("FILE"), help=say("Also write a workbook."))
        about = say("Also write the plan book, one page that prints on A4.")
        common.add_argument("--report", metavar=say("FILE.html"), help=about)
    _add_settings(common, "prices")
    demand = common.add_argument_group(say("demand and limits"))
    demand.add_argument("--flows", metavar=say("FILE"), help=say("Cars a day, in place of the case's."))
    demand.add_argument("--history", metavar=say("FILE"), help=say("Observed days or months to take demand from."))
    demand.add_argument(
        "--ranges", metavar=say("FILE"), help=say("A fluctuation range for each pair that has its own.")
    )
    _add_settings(demand, "demand", "trains", "reliability")
    _add_settings(common.add_argument_group(say("how often trains leave")), "frequency")
    rules = common.add_argument_group(say("rules and solving"))
    rules.add_argument("--pin", action="append", default=[], metavar="A:B", help=say("This block must run."))
    rules.add_argument("--ban", action="append", default=[], metavar="A:B", help=say("This block must not run."))
    rules.add_argument(
        "--max-blocks", action="append", default=[], metavar="A:N", help=say("A yard's maximum of blocks.")
    )
    rules.add_argument("--baseline", metavar=say("PLAN"), help=say("Today's plan, which changes are counted against."))
    _add_settings(rules, "rules", "solving")
    reading = common.add_argument_group(say("reading files"))
    for name, about in READING.items():
        reading.add_argument(flag(name), metavar=say("TEXT"), help=said(about))
    reading.add_argument(
        "--origins-in-columns", action=argparse.BooleanOptionalAction, help=say("The matrix is transposed.")
    )
    reading.add_argument(
        "--columns", type=_mapping, default={}, metavar="date=A,…", help=say("The file's own headers.")
    )
    reading.add_argument(
        "--tonnes-per-car", type=_number(float), metavar="N", help=say("The file counts tonnes, not cars.")
    )
    reading.add_argument("--swap", action="store_true", default=None, help=say("Swap origins and destinations."))
    reading.add_argument("--one-car-per-row", action="store_true", default=None, help=say("Each row is one car."))
    about = say("The history's amounts add up from date to date.")
    reading.add_argument("--running-totals", action=argparse.BooleanOptionalAction, help=about)
    reading.add_argument("--add", action="append", metavar="A+B", help=say("The columns or sheets to add up."))
    reading.add_argument(
        "--keep", action="append", metavar="year=2025", help=say("The rows to keep. Or =mean, or =* for all.")
    )
    reading.add_argument(
        "--speed", type=_number(float), metavar="N", help=say("km/h of a district train, where sections have only km.")
    )
    reading.add_argument("--pickup-speed", type=_number(float), metavar="N", help=say("The same for a pickup train."))
    return common


def parser() -> argparse.ArgumentParser:
    """With its help in the current language."""
    top = argparse.ArgumentParser(
        prog="tfp",
        description=say("Train formation planning."),
        epilog=say("Exit status: 0 with a plan, even an overloaded one, 2 for bad input, 3 for no plan."),
    )
    top.add_argument("--version", action="version", version=f"tfp {__version__}", help=say("Print the version."))
    commands = top.add_subparsers(dest="command", required=True, metavar=say("COMMAND"))
    common = [_common()]

    app = commands.add_parser("app", help=say("Start the dashboard. Further flags go to Streamlit."))
    app.add_argument("--port", type=_number(int), default=8501, metavar=say("PORT"))

    cases = commands.add_parser("cases", help=say("List the cases in the dashboard's library."), allow_abbrev=False)
    cases.add_argument("--json", action="store_true", help=say("Print one JSON object."))

    solve = commands.add_parser("solve", parents=common, help=say("Find a plan."), allow_abbrev=False)
    solve.add_argument("--model", choices=MODELS, default="omad")
    solve.add_argument(
        "--seeds", type=_list_of("seed"), metavar="0,1,2", help=say("Solve with each, and keep the best.")
    )

    compare = commands.add_parser("compare", parents=common, help=say("Compare the models."), allow_abbrev=False)
    compare.add_argument("--fluctuations", type=_list_of("fluctuation"), metavar="0.1,0.2,0.3,0.5")
    compare.add_argument(
        "--targets", type=_list_of("target"), metavar="0.8,0.99", help=say("Targets for the frontier.")
    )
    compare.add_argument(
        "--frontier",
        action=argparse.BooleanOptionalAction,
        help=say("Trace cost against satisfying rate at each range. Default: only for small cases."),
    )
    about = say("Plan at past dates from what was known then, and run each plan until the next.")
    backtest = commands.add_parser("backtest", parents=[_common(writes=False)], help=about, allow_abbrev=False)
    for sweeping in (solve, compare, backtest):
        sweeping.add_argument("--scheduler", metavar=say("ADDRESS"), help=say("Solve on this Dask cluster."))

    evaluate = commands.add_parser("evaluate", parents=common, help=say("Price a given plan."), allow_abbrev=False)
    evaluate.add_argument(
        "--plan",
        required=True,
        metavar=say("PLAN"),
        help=say("A workbook, a --json result, rows of station, destination, next, or of blocks."),
    )
    for each in (top, *commands.choices.values()):
        default = None if each is top else argparse.SUPPRESS
        about = say("The language of the text, the book and the workbook. JSON is always in English.")
        each.add_argument("--language", choices=language_codes(), default=default, help=about)
    return top


def parsed(arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str]]:
    """The arguments, and the rest of them, which only `app` may have. Help and usage errors end the program."""
    with parser_words():
        grammar = parser()
        args, rest = grammar.parse_known_args(with_switches_set(arguments))
        if rest and args.command != "app":
            grammar.error(say("unrecognized arguments: {arguments}", arguments=" ".join(rest)))
    return args, rest
