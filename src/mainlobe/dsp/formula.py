"""The language of a typed formula: arithmetic on arrays of numbers, and a few functions.

A formula may come from a link, so it is never run as code. Its words are checked against the tables
here, `ast` parses them into a tree, and the tree is evaluated with NumPy, one operation at a time.
"""

import ast
import difflib
import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.errors import SettingError

MOST_CHARACTERS = 400
MOST_SIGNS = 80  # operators and opening brackets, which bound both the work and the tree's depth

CONSTANTS = {"pi": np.pi, "e": np.e}
FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "cos": np.cos,
    "sin": np.sin,
    "tan": np.tan,
    "atan": np.arctan,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sinc": np.sinc,
    "i0": lambda z: np.nan if np.iscomplexobj(z) else np.i0(z),
    "abs": np.abs,
    "sign": np.sign,
    "step": lambda z: (1 + np.sign(z)) / 2,
    "real": np.real,
    "imag": np.imag,
    "conj": np.conj,
    "angle": np.angle,
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}
_SIGNS = ("+", "-", "*", "/", "**", "(")
_SPELLINGS = str.maketrans(
    {"^": "**", "²": "**2 ", "−": "-", "×": "*", "·": "*"}
    | {"π": " pi ", "α": " alpha ", "β": " beta ", "γ": " gamma "}
)
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?j?")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_WORD = re.compile(rf"{_NUMBER.pattern}|{_NAME.pattern}|\*\*|\S")
_ADVICE = {
    ",": "write decimals with a point, and give each function one value",
    "=": "write only what comes after the equals sign",
    "|": "write abs(…) for a magnitude",
    "√": "write sqrt(…)",
    "ln": "write log, which is the natural logarithm",
    "j": "write 1j for the imaginary unit",
    **dict.fromkeys(("np", "numpy", "math"), "write a function's name alone, as in cos(…)"),
    **dict.fromkeys(
        ("<", ">", "if", "where", "min", "max"),
        "multiply each piece by step(…), which is 1 above zero and 0 below",
    ),
}


class Formula(NamedTuple):
    """A parsed formula, and the names in it."""

    tree: ast.expr
    names: frozenset[str]

    def __call__(self, values: Mapping[str, Any]) -> Samples:
        """Return the result for these values of the variables. It may be NaN, or complex."""
        with np.errstate(all="ignore"):
            return np.asarray(_evaluate(self.tree, CONSTANTS | dict(values)))


@lru_cache(maxsize=32)
def parse_formula(text: str, variables: tuple[str, ...], key: str) -> Formula:
    """Return the formula for text that may use these variables, or refuse the setting `key`.

    >>> parse_formula("1 - x^2", ("x",), "window")({"x": np.array([0, 0.5, 1])})
    array([1.  , 0.75, 0.  ])
    """
    if len(text) > MOST_CHARACTERS:
        raise SettingError(
            key, f"the formula has {len(text)} characters; use {MOST_CHARACTERS} or fewer."
        )
    words = _WORD.findall(text.translate(_SPELLINGS))
    if not words:
        raise SettingError(key, f"the formula is empty; write one with {', '.join(variables)}.")
    if (count := sum(word in _SIGNS for word in words)) > MOST_SIGNS:
        raise SettingError(
            key, f"the formula has {count} operators and brackets; use {MOST_SIGNS} or fewer."
        )
    if mistake := _unknown_word(words, variables) or _wrong_order(words):
        raise SettingError(key, mistake)
    try:
        tree = ast.parse(" ".join(words), mode="eval").body
    except SyntaxError:  # the checks leave only whole numbers such as 007
        raise SettingError(key, "a number starts with a needless 0; leave it out.") from None
    return Formula(tree, frozenset(filter(_NAME.fullmatch, words)))


def _unknown_word(words: list[str], variables: Collection[str]) -> str:
    """Return a message about a word that the language lacks, or an empty string."""
    known = {name.lower(): name for name in (*variables, *CONSTANTS, *FUNCTIONS)}
    allowed = {*known.values(), *_SIGNS, ")"}
    unknown = [word for word in words if not (word in allowed or _NUMBER.fullmatch(word))]
    if not unknown:
        return ""
    word = min(unknown, key=lambda one: one not in _ADVICE)  # in w = x, the = says more than w
    nearest = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.7)
    if word in _ADVICE:
        advice = f"{_ADVICE[word]}."
    elif not _NAME.fullmatch(word):
        advice = "use only numbers, names, round brackets and the signs + - * / ^."
    elif nearest and word != "N":  # books use N for the length, and not for the index n
        advice = f"did you mean {known[nearest[0]]}?"
    else:
        advice = f"use {', '.join(variables)}, pi, e, or the functions {', '.join(FUNCTIONS)}."
    return f"{word[:30]!r} has no meaning here; {advice}"


def _wrong_order(words: list[str]) -> str:
    """Return a message about words that cannot follow each other. Python's own say too little."""
    depth = 0
    for before, word in pairwise(["", *words, ""]):
        is_after_value = before not in ("", *_SIGNS)
        starts_value = word == "(" or word not in ("", ")", *_SIGNS)
        if before in FUNCTIONS:
            if word != "(":
                return f"{before} needs brackets after it; write {before}(…)."
        elif is_after_value and starts_value:
            return f"there is no operator between '{before}' and '{word}'; to multiply, write *."
        elif not (is_after_value or starts_value or word in ("+", "-")):
            where = f"after '{before}'" if before else f"before '{word}'"
            return f"something is missing {where.replace('**', '^')}; add a number or a name."
        depth += {"(": 1, ")": -1}.get(word, 0)
        if depth < 0:
            return "a bracket is closed that was never opened; remove a ')'."
    return "a bracket is still open; add a ')'." if depth else ""


def _evaluate(node: ast.expr, values: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number) if number < 1e308 else np.inf  # a whole number has no limit
        case ast.Constant(complex() as number):
            return number
        case ast.Name(name):
            return values[name]
        case ast.UnaryOp(operator, operand):
            return _OPERATORS[type(operator)](_evaluate(operand, values))
        case ast.BinOp(left, operator, right):
            return _OPERATORS[type(operator)](_evaluate(left, values), _evaluate(right, values))
        case ast.Call(ast.Name(name), [argument]):
            return FUNCTIONS[name](_evaluate(argument, values))
    raise AssertionError(ast.dump(node))  # `parse_formula` lets nothing else through
