"""si, psi and several demands, against every row space and against the definitions."""

from itertools import combinations, product

import pytest

from pirspec import InputError
from pirspec.converses.secrets import secrets_of
from pirspec.converses.spans import span
from pirspec.search import search
from pirspec.theory.distribution import joint
from pirspec.theory.privacy import is_private
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import is_recoverable_by_rank
from tests.converses.cells import cells
from tests.search.test_emit import load


def new_cells(Ks, q):
    return [
        *cells(Ks, (q,), (1, 2, 3), ["si", "psi"]),
        *cells(Ks, (q,), (2, 3), ["csi-i", "pcsi-i"]),
    ]


def row_spaces(p):
    for rank in range(p.K + 1):
        for pivots in combinations(range(p.K), rank):
            free = [(i, j) for i in pivots for j in range(i + 1, p.K) if j not in pivots]
            for values in product(p.field, repeat=len(free)):
                entries = dict(zip(free, values)) | {(i, i): p.field.one for i in pivots}
                yield tuple(
                    tuple(entries.get((i, j), p.field.zero) for j in range(p.K)) for i in pivots
                )


@pytest.mark.parametrize(("Ks", "q"), [([2, 3, 4, 5], 2), ([3, 4], 3)])
def test_the_optimum_is_the_least_rank_that_serves_every_secret(Ks, q):
    for program, p in new_cells(Ks, q):
        allowed = secrets_of(program, p).allowed.values()
        least = next(
            len(V)
            for V in row_spaces(p)
            if all(any(span(n.known, V) == span(n.total, V) for n in each) for each in allowed)
        )
        result = search(program, p.K, p.M, q, D=p.D)
        assert (result.download, result.optimal, result.D) == (least, True, p.D)


@pytest.mark.parametrize(("Ks", "q"), [([2, 3, 4], 2), ([3], 3)])
def test_emitted_protocols_meet_the_definitions(Ks, q):
    for program, p in new_cells(Ks, q):
        result = search(program, p.K, p.M, q, D=p.D)
        protocol = load(result.source())
        distribution = joint(protocol, p)
        assert protocol.refusal(p) is None
        assert is_private(distribution, program)
        assert is_recoverable_by_rank(p, distribution)
        assert expected_download(protocol, p, distribution) == result.download
        assert protocol.rate(p) * result.download == p.D


@pytest.mark.parametrize("setting", ["pir", "si-individual", "mine.py:mine"])
def test_other_settings_are_refused(setting):
    with pytest.raises(InputError, match="run pirspec converse"):
        search(setting, 4, 1, 2)
