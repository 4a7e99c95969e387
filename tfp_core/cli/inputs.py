"""From the command's arguments to a case."""

import argparse
import re
from dataclasses import fields

from tfp_core.api import load_case, load_plan, log
from tfp_core.cli import arguments
from tfp_core.evaluation.notes import horizon_doubts
from tfp_core.io.log import Ambiguous
from tfp_core.io.options import ReadOptions
from tfp_core.model.case import Case
from tfp_core.model.column import BadCell
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.plan import Pair
from tfp_core.model.schema import STATIONS
from tfp_core.words import Message, Series, say


def how_to_answer(question: Ambiguous) -> str:
    """The flags with which to run the command again, so that the file can be read in only one way."""
    flag = arguments.flag(question.option)
    if question.option == "columns":
        mapping = Series(say("{name}=HEADER", name=name) for name in question.needed)
        return say("Add --columns {mapping:,}, and --tonnes-per-car N if the file counts tonnes.", mapping=mapping)
    if set(question.choices) == {"true", "false"}:
        return say("Add {others:, } or {last}.", others=Series([flag]), last=flag.replace("--", "--no-"))
    if question.option == "one_car_per_row":
        return say("Add --one-car-per-row if so.")
    answers = [
        say("{flag} {value} ({meaning})", flag=flag, value=_for_a_shell(value), meaning=meaning)
        for value, meaning in question.choices.items()
    ]
    if len(answers) < 2:
        return say("Add {answer}.", answer=answers[0] if answers else f"{flag} N")
    return say("Add {others:, } or {last}.", others=Series(answers[:-1]), last=answers[-1])


def _for_a_shell(value: str) -> str:
    return f'"{value}"' if re.search(r"[\s*()&|<>]", value) else value


def _options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{each.name: getattr(args, each.name) for each in fields(ReadOptions)})


def plan_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions() if args.flows or args.history or args.ranges else _options(args)


def case_from(args: argparse.Namespace) -> Case:
    """The case that the arguments name, with their settings and rules laid over its own."""
    case = load_case(args.case, flows=args.flows, history=args.history, ranges=args.ranges, options=_options(args))
    given = {column.name: getattr(args, column.name) for column in arguments.FLAGGED}
    case = case.with_settings(**{name: value for name, value in given.items() if value is not None})
    for doubt in horizon_doubts(case):
        log.warning(doubt)
    for text in args.max_blocks:
        name, _, most = text.rpartition(":")
        if (place := case.network.lookup.find(name)) is None:
            message = case.network.lookup.unknown(name) if name else Message("not_a_maximum", "Write YARD:N.")
            raise InputError(Fault(message, file=f"--max-blocks {text}"))
        try:
            maximum = next(column for column in STATIONS if column.name == "max_blocks").parse(most)
        except BadCell as error:
            raise InputError(Fault(error.message, file=f"--max-blocks {text}")) from None
        case = case.with_stations({case.stations[place]: {"max_blocks": maximum}})
    return case.with_rules(
        pins=[*case.pins, *(_block(case, text) for text in args.pin)],
        bans=[*case.bans, *(_block(case, text) for text in args.ban)],
        baseline=load_plan(args.baseline, case, options=plan_options(args)) if args.baseline else None,
    )


def _block(case: Case, text: str) -> Pair:
    """A:B, where a station's name may itself hold a colon."""
    splits = [(text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == ":"]
    if not splits:
        raise InputError(
            Message(
                "not_a_block",
                "'{text}' is not a block. Write two yards with a colon between them, such as ZZ:AK.",
                text=text,
            )
        )
    return max(splits, key=lambda pair: sum(case.network.lookup.find(name) is not None for name in pair))
