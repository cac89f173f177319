"""The language of typed formulas: what it computes, and that it runs nothing else."""

import ast
import builtins
import re

import numpy as np
import pytest
import scipy.special
from formula_texts import formulas
from hypothesis import given, settings
from hypothesis import strategies as st

from mainlobe import InputError
from mainlobe.dsp.formula import FUNCTIONS, MOST_CHARACTERS, MOST_SIGNS, parse_formula

X = np.array([-0.9, -0.3, 0.2, 0.7])
PYTHON = [
    "__import__('os').getcwd()", "x.real", "x[0]", "lambda: 1", "[x for x in x]", "(x := 1)",
    "'text'", "f'{x}'", "x if x else x", "not x", "x < 1", "x @ x", "x // 2", "x % 2", "1 << 9",
    "True", "None", "...", "cos(*x)", "cos(**x)", "cos(x=1)", "cos(x, x)", "cos()", "()", "x(1)",
    "cos(x)(x)", "cos", "open", "eval(x)", "x; x", "x # y", "1_0", "0x10", "\0",
    "\ud800", "ｘ", "٣",
]  # fmt: skip


def value(text):
    return parse_formula(text, ("x",), "window")({"x": X})


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "2^3^2": 512,
        "-x^2 + 1": 1 - X**2,
        "2 ** -1 / 4 * 2": 0.25,
        "1 − 2×x² · π": 1 - 2 * X**2 * np.pi,
        "log(e) + log10(1000)": 4,
        "i0(3*x)": scipy.special.i0(3 * X),
        "sinc(x)": np.sin(np.pi * X) / (np.pi * X),
        "imag(conj(exp(1j*x))) + angle(1j)": np.pi / 2 - np.sin(X),
        "step(x) + 10*step(0)": [5, 5, 6, 6],
        "9^9^9^9": np.inf,
        "9" * 390: np.inf,
        "1/0": np.inf,
        "(-8)^0.5": np.nan,
    }.items(),
)
def test_values(text, expected):
    np.testing.assert_allclose(value(text), expected, rtol=1e-14)


@given(formulas("x"))
def test_a_generated_formula_means_what_it_means_in_python(text):
    as_floats = re.sub(r"(?<![\w.])([\d.]+(e-?\d+)?)", r"np.float64(\1)", text).replace("^", "**")
    names = {"np": np, "x": X, "pi": np.float64(np.pi), "e": np.float64(np.e), **FUNCTIONS}
    with np.errstate(all="ignore"):
        expected = eval(as_floats, names)
    np.testing.assert_allclose(value(text), expected, rtol=1e-9)


@pytest.mark.parametrize("text", PYTHON, ids=range(len(PYTHON)))
def test_no_other_python_is_taken(text):
    with pytest.raises(InputError, match=r"^window: "):
        value(text)


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from([*"x1()+-*/^. e", "**", "cos", "i0(", "1j", "0", *PYTHON])).map(
        "".join
    )
    | st.lists(st.sampled_from([*"x1()+-*/^", "cos("]), max_size=6).map("".join)
    | st.text()
)
def test_any_text_gives_numbers_or_one_message_and_is_never_compiled_to_code(text):
    real_compile = builtins.compile

    def to_a_tree_only(source, name, mode, flags=0, **more):
        assert flags & ast.PyCF_ONLY_AST
        return real_compile(source, name, mode, flags, **more)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(builtins, "compile", to_a_tree_only)
        patch.setattr(builtins, "eval", None)
        patch.setattr(builtins, "exec", None)
        try:
            outcome = value(text).dtype.kind in "fc"
        except InputError as error:
            outcome = str(error).isprintable() and len(str(error)) < 500
    assert outcome


@pytest.mark.parametrize(
    ("text", "words"),
    {
        " ": "empty",
        "0.5cos(x)": "no operator between '0.5' and 'cos'",
        "2πx": "no operator between '2' and 'pi'",
        "(1-x)(1+x)": "to multiply, write *",
        "cos x": "write cos(…)",
        "Cos(x)": "did you mean cos?",
        "sqr(x)": "did you mean sqrt?",
        "t": "use x, pi, e, or the functions cos, sin",
        "0,5": "decimals with a point",
        "w = x": "after the equals sign",
        "np.cos(x)": "name alone",
        "min(1, 2 - x)": "by step(…)",
        "|x|": "abs(…)",
        "1 + ": "missing after '+'",
        "x^": "missing after '^'",
        "*x": "missing before '*'",
        "cos(x": "still open",
        "x)": "never opened",
        "007": "needless 0",
        "1" * (MOST_CHARACTERS + 1): "401 characters",
        "(" * 199 + "x" + ")" * 199: "199 operators and brackets",
        "-" * (MOST_SIGNS + 1) + "x": "use 80 or fewer",
    }.items(),
    ids=lambda text: text[:12],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        value(text)


@given(formulas("x", leaves=60))
def test_the_work_is_bounded(text):
    try:
        tree = parse_formula(text, ("x",), "window").tree
    except InputError as error:
        assert "or fewer" in str(error)  # noqa: PT017
    else:
        operations = (ast.BinOp, ast.UnaryOp, ast.Call)
        assert sum(isinstance(node, operations) for node in ast.walk(tree)) <= MOST_SIGNS
