"""A Term answers as the real element would, for every value of its unknowns."""

import operator
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirspec import GF, InputError
from pirspec.engines.frame.tree import Tree
from pirspec.engines.standins.scalars import Term, Unknowns, value
from pirspec.harness.budget import HandDown

NAMES = "xyt"
"""Two uniform unknowns, and one that avoids 1."""


def start(unknowns, draw):
    unknowns.restart(draw)
    return [unknowns.fresh(not_one=name == "t") for name in NAMES]


def outcome(code, field, values):
    names = {"F": field, "g": field(field.q - 1), **dict(zip(NAMES, values))}
    try:
        return eval(code, names)
    except (ZeroDivisionError, InputError) as error:
        return type(error)


def pinned_by(text, q):
    """Check an expression for all values, and say which unknowns it had to pin."""
    field, code = GF(q), compile(text, "<expression>", "eval")
    unknowns, tree = Unknowns(field), Tree(10)
    everything = list(product(list(field)[1:], list(field)[1:], list(field)[2:]))
    covered, pinned = [], set()
    for _ in tree:
        result = outcome(code, field, start(unknowns, tree.draw))
        pins = unknowns.pins
        pinned |= {NAMES[unknown] for unknown in pins}
        share = [values for values in everything if all(values[u] is pins[u] for u in pins)]
        assert Fraction(*tree.weight()) == Fraction(len(share), len(everything))
        for values in share:
            unknowns.pins = dict(enumerate(values))
            found, expected = value(result), outcome(code, field, values)
            assert (type(found), found) == (type(expected), expected), values
        covered += share
    assert len(covered) == len(set(covered)) == len(everything)
    return "".join(name for name in NAMES if name in pinned)


def grown(parts):
    either = st.one_of(parts, st.sampled_from(["0", "1"]))
    operators = st.sampled_from("**//+-")
    return st.one_of(
        st.builds("({} {} {})".format, parts, operators, either),
        st.builds("({} {} {})".format, either, operators, parts),
        st.builds("({} ** {})".format, parts, st.sampled_from(range(-3, 9))),
        st.builds("(-{})".format, parts),
    )


atoms = st.sampled_from(["x", "y", "t", "(1 - t)", "(x * t - x)", "g", "F(0)", "F(1)"])
expressions = st.recursive(atoms, grown, max_leaves=6)
questions = st.sampled_from(["{0}", "{0}", "{0} == {1}", "{0} != {1}", "bool({0})", "int({0})"])


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(questions, expressions, expressions, st.sampled_from([3, 4, 5, 7, 8, 9]))
def test_random_expressions(question, a, b, q):
    pinned_by(question.format(a, b), q)


@pytest.mark.parametrize("q", [4, 5])
@pytest.mark.parametrize(
    ("text", "pinned"),
    [
        ("x * y / t ** 2", ""),
        ("1 / x * g", ""),
        ("x * y + g * y * x", ""),
        ("x - x", ""),
        ("0 * x + y", ""),
        ("0 - x", ""),
        ("x / 0", ""),
        ("x ** (F.q - 1)", ""),
        ("x * t - x", ""),
        ("x - x * t", ""),
        ("y / (x - x * t)", ""),
        ("x * t == x", ""),
        ("x == 0 or x == 2 or x == None or x == F(0)", ""),
        ("bool(x)", ""),
        ("F(x) * x.field.one", ""),
        ("x * 2", ""),
        ("x ** 0.5", ""),
        ("x + 1", "x"),
        ("x * y + y", "x"),
        ("y * t + y * x * t ** 2", "xt"),
        ("x == 1", "x"),
        ("x == True", "x"),
        ("x == 'x'", "x"),
        ("x == y", "xy"),
        ("(x == 1, x * y == y, int(x + 1))", "x"),
        ("int(1 - t)", "t"),
        ("(int(t), int(x * (1 - t) + x))", "xt"),
        ("(str(x), repr(y))", "xy"),
    ],
)
def test_only_what_is_needed_is_pinned(text, pinned, q):
    assert pinned_by(text, q) == pinned


def test_an_unknown_with_one_value_is_that_value():
    assert Unknowns(GF(2)).fresh() is GF(2)(1)
    assert Unknowns(GF(3)).fresh(not_one=True) is GF(3)(2)
    assert type(Unknowns(GF(3)).fresh()) is Term


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_other_operands_are_refused_as_by_an_element(operation):
    for scalar in (Unknowns(GF(5)).fresh(), GF(5)(2)):
        for operands in ((scalar, None), (None, scalar)):
            with pytest.raises(TypeError):
                operation(*operands)


@pytest.mark.parametrize(
    ("use", "reason"),
    [
        (hash, "hashed"),
        (lambda x: x.numerator, r"\.numerator is read"),
        (int, "outside its run"),
        (Unknowns(GF(5)).split, "kept from an earlier call"),
    ],
)
def test_what_a_term_cannot_follow_hands_down(use, reason):
    with pytest.raises(HandDown, match=reason):
        use(Unknowns(GF(5)).fresh())


def test_rewinding_forgets_later_pins_and_keeps_the_marked_unknowns():
    field = GF(5)
    unknowns = Unknowns(field)
    x, _, t = start(unknowns, lambda _: 3)
    assert (int(x), int(t)) == (3, 3)
    assert unknowns.split(field(2)) == (field(2), ())
    assert unknowns.split(x * t) == (field(4), ())
    unknowns.restart(lambda _: 3)
    unknowns.fresh()
    unknowns.mark()
    int(x * unknowns.fresh())
    unknowns.rewind(lambda _: 2)
    assert unknowns.split(x * unknowns.fresh()) == (field(1), ((0, 1), (1, 1)))
    assert int(x) == 2
