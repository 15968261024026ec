from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pirspec import GF
from pirspec.algebra import vectors
from pirspec.algebra.forms import Form, NotLinear
from pirspec.algebra.linear import accumulate, echelon, eliminate, prune, rank
from pirspec.errors import InputError

F = GF(4)
matrices = st.lists(st.lists(st.integers(0, 3).map(F), min_size=4, max_size=4), max_size=3)


def span(rows):
    return {
        tuple(sum((c * row.get(j, 0) for c, row in zip(scales, rows)), F(0)) for j in range(4))
        for scales in product(F, repeat=len(rows))
    }


@given(matrices, st.sets(st.integers(0, 3)))
def test_elimination_agrees_with_listing_the_span(matrix, keep):
    rows = [accumulate({}, enumerate(row)) for row in matrix]
    whole = span(rows)
    assert 4 ** rank(rows) == len(whole)
    assert span(list(echelon(rows).values())) == whole
    inside = {v for v in whole if not any(x for j, x in enumerate(v) if j not in keep)}
    assert span(eliminate(rows, keep)) == span(eliminate(prune(rows, keep), keep)) == inside


@pytest.mark.parametrize(
    "expression",
    [
        lambda x, y: (x - y) / F(2) + 0,
        lambda x, y: 0 - F(3) * x + y * 0,
        lambda x, y: (F(2) * x) ** 2 + y**4 - 0,
        lambda x, y: F.trace(F(3) * x + y, 2),
    ],
)
def test_a_form_computes_what_elements_do(expression):
    form = expression(Form(F, {(0, 0): F(1)}), Form(F, {(1, 0): F(1)}))
    for values in product(F, repeat=2):
        terms = (c * values[source] ** 2**k for (source, k), c in form._terms.items())
        assert sum(terms, F(0)) == expression(*values)


@pytest.mark.parametrize(
    "use",
    [
        bool,
        int,
        hash,
        str,
        lambda x: x * x,
        lambda x: x + 1,
        lambda x: x**3,
        lambda x: 1 / x,
        lambda x: x == 0,
    ],
)
def test_a_form_refuses_what_is_not_additive(use):
    with pytest.raises(NotLinear):
        use(Form(F, {(0, 0): F(1)}))


@pytest.mark.parametrize("q", [2, 5, 27, 256, 257, 65536, 65537])
def test_long_messages_combine_symbol_by_symbol(q):
    field, length = GF(q), 2**15 + 3
    a, b = ([(step * n + 1) % q for n in range(length)] for step in (7, 12_345))
    c, d = field(q - 1), field(q // 2)
    terms = [(c, vectors.as_symbols(field, a)), (d, vectors.as_symbols(field, b))]
    total = vectors.combine(field, terms, length)
    for n in (*range(300), *range(length - 6, length)):
        assert total[n] == int(c * field(a[n]) + d * field(b[n]))


@pytest.mark.parametrize(
    "message", [[5], b"\x07", 3, [[1]], vectors.np.zeros(2), vectors.np.array([-1])]
)
def test_a_message_holds_only_element_numbers(message):
    with pytest.raises(InputError):
        vectors.as_symbols(GF(5), message)
