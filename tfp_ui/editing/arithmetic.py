"""Works out a cell such as `=178*1.1`: numbers, + - * /, per cent and brackets, and nothing else."""

import math
import re
from collections import deque

from tfp_core.model import Column

# It also limits how deep brackets can go.
_LONGEST = 200
_TOKEN = re.compile(r"[\d.,]+|\S")
_SIGNS = str.maketrans("×÷−", "*/-")
# As in any cell, `2,5` is a number and `1,234` is too unclear to be one.
_NUMBER = Column("number", "", "", high=math.inf)


def worked_out(text: str) -> float | None:
    """The value of a text that starts with `=`. None if it does not, or if it cannot be worked out."""
    tokens = deque(_TOKEN.findall(text.translate(_SIGNS)))
    if len(text) > _LONGEST or not _took(tokens, "="):
        return None
    try:
        value = _sum(tokens)
    except (ValueError, ZeroDivisionError):
        return None
    return None if tokens else value + 0.0


def _took(tokens: deque[str], *signs: str) -> str | None:
    """Take the next token if it is one of these signs."""
    return tokens.popleft() if tokens and tokens[0] in signs else None


def _sum(tokens: deque[str]) -> float:
    value = _product(tokens)
    while sign := _took(tokens, "+", "-"):
        value += _product(tokens) if sign == "+" else -_product(tokens)
    return value


def _product(tokens: deque[str]) -> float:
    value = _factor(tokens)
    while sign := _took(tokens, "*", "/"):
        value = value * _factor(tokens) if sign == "*" else value / _factor(tokens)
    return value


def _factor(tokens: deque[str]) -> float:
    if sign := _took(tokens, "+", "-"):
        return _factor(tokens) if sign == "+" else -_factor(tokens)
    if _took(tokens, "("):
        value = _sum(tokens)
        if not _took(tokens, ")"):
            raise ValueError
    else:
        value = _NUMBER.parse(tokens.popleft() if tokens else "")
    return value / 100 if _took(tokens, "%") else value
