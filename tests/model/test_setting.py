from collections import Counter
from fractions import Fraction
from math import comb

import pytest

from pirspec import Coins, InputError, Params, Setting, User, protocol, setting
from pirspec.model.placement import Model
from pirspec.model.setting import BUNDLED, program_of
from pirspec.theory.distribution import prior, users_in


@pytest.mark.parametrize("name", ["csi-ii", "PIR-CSI-II", "PIR-CSI--II", " pir-csi–ii", "CSI_II"])
def test_spellings(name):
    assert Setting(name) is Setting.CSI_II


def test_ranges_of_M():
    ranges = {s: [M for M in range(7) if not s.refusal(4, M)] for s in Setting}
    for name, allowed in ranges.items():
        assert [M for M in range(5) if not BUNDLED[name].refusal(Params(4, M, 2))] == allowed
    assert len(Setting) == 6
    assert ranges["pcsi-i"] == ranges["csi-i"] == [1, 2, 3]
    assert ranges["pcsi-ii"] == ranges["csi-ii"] == [2, 3, 4]
    assert ranges["pcsi-any"] == ranges["csi-any"] == [1, 2, 3, 4]


@pytest.mark.parametrize(("model", "demands"), [(Model.I, 3), (Model.II, 2), (Model.ANY, 5)])
def test_the_prior_is_the_papers(model, demands):
    p = Params(5, 2, 3)
    program = program_of(f"csi-{model.value}")
    law = users_in(prior(program, p))
    assert set(law.values()) == {Fraction(1, comb(5, 2) * 2**2 * demands)}
    assert sum(law.values()) == 1
    assert all(model.allows(user.W, user.S) for user in law)
    assert all(
        sorted({user.W, *user.S}) == [i for i in range(5) if i not in user.rest] for user in law
    )
    coins = Coins.seeded(p.field, 0)
    drawn = Counter(program.draw(p, coins).user for _ in range(40 * len(law)))
    assert drawn.keys() == law.keys()
    assert 15 < min(drawn.values()) <= max(drawn.values()) < 70


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Setting("csi"), "pcsi-i, pcsi-ii"),
        (lambda: Params(10**9, 1, 2), "1 to 10000"),
        (lambda: Params(3, 4, 2), "M must be"),
        (lambda: User.of(Params(3, 1, 2), 3, {0: 1}), "0 to 2"),
        (lambda: User.of(Params(3, 1, 2), 1, {0: 0}), "nonzero"),
        (lambda: protocol(lambda p, user, coins: None), "needs a setting"),
        (lambda: protocol("pir", takes="X"), "N, T and D"),
        (lambda: protocol("pir", takes="T"), "T needs N"),
        (lambda: setting("name"), "takes a function"),
        (lambda: protocol("csi-i", rate=Fraction(1, 2)), "takes a function"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
