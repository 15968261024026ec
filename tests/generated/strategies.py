"""Hypothesis strategies for programs, each at a size that enumeration can afford.

Hypothesis supplies a tape of bytes from which every choice is read. That keeps the choices even,
where its own draws would favour a few, and a failing tape still shrinks towards the plainest forms.
"""

import itertools
from math import comb
from random import Random

import attrs
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from pirspec import Coins, Params, ProtocolError, Setting
from pirspec.algebra.forms import NotLinear
from pirspec.engines.frame.case import Case
from pirspec.model import draws
from pirspec.model.decoding import decoder_weights
from tests.generated import free, layouts, paper, quirks, stateful
from tests.generated.grammar import Dice, expand
from tests.generated.idioms import IDIOMS
from tests.generated.program import Program, Text, loaded

RULES = IDIOMS | paper.RULES | free.RULES | quirks.RULES
FIELDS = (2, 3, 4, 5, 7, 8, 9, 13, 16)

_TAPE = 256
_BATCH = 110
_OUTLINES = [
    *paper.OUTLINES * 2,
    *[free.FREE] * 8,
    *[free.MONOMIALS, free.RANKED] * 2,
    *quirks.OUTLINES * 3,
]
_RUNS = (250, 250, 450, 450, 800, 1_600)
"""A program may take one of these numbers of runs to enumerate."""
_STATEFUL_RUNS = 40
"""Far fewer, as each call of code that keeps state is repeated in a new copy."""


def programs():
    tapes = st.binary(min_size=_TAPE, max_size=_TAPE)
    return tapes.map(lambda tape: write(Dice(tape))).filter(lambda program: program is not None)


def distinct(count, number, spread=map):
    """``count`` programs with different sources, the same ones for the same seed ``number``.

    ``spread`` may be a pool's ``map``.
    """
    found, seeds = {}, (f"{number}/{batch}" for batch in itertools.count())
    while missing := max(0, count - len(found)):
        for batch in spread(_batch, list(itertools.islice(seeds, -(-missing // _BATCH)))):
            for program in batch:
                found.setdefault(program.text, program)
    return list(found.values())[:count]


def _batch(name):
    drawn = []

    @seed(name)
    @settings(
        max_examples=_BATCH,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(programs())
    def collect(program):
        drawn.append(program)

    collect()
    return drawn


def write(dice):
    """A program, or None if no size tried was small enough."""
    if dice.one_in(16):
        return write_stateful(dice, dice.pick([*stateful.PLACES]), dice.pick([*stateful.USES]))
    outline = dice.pick(_OUTLINES)
    setting = Setting(dice.pick(outline.settings.split()))
    judged = f"p{setting}" if dice.one_in(6) and not setting.hides_support else None
    rounds = 2 if dice.one_in(9) else 1
    aimless = outline not in paper.OUTLINES
    mutations = 0 if aimless else dice.pick((0, 0, 1, 1, 1, 2))
    faults = [dice.one_in(4) for _ in range(mutations)]
    own_decoder = dice.one_in(5 if aimless else 2)
    in_decoder = sum(faults) * own_decoder
    query = expand(outline.query, RULES, dice, mutations - in_decoder)
    decoder = expand(outline.decoder, RULES, dice, in_decoder) if own_decoder else None
    text = Text(setting, query, decoder, top=outline.top)
    if dice.one_in(8):
        text = layouts.with_helper(text, dice)
    if not aimless and dice.one_in(5):
        slips = dice.pick((0, 1))
        text, mutations = layouts.with_answer(text, dice, slips), mutations + slips
    with loaded(text.source, text.helper) as protocol:
        size = _affordable_size(protocol, outline, rounds, dice, dice.pick(_RUNS))
    return size and Program(text.source, size, judged, rounds, outline.name, mutations, text.helper)


def write_stateful(dice, place, use):
    """A program that keeps state. A dishonest one starts from a twin that is right."""
    outline, is_honest = dice.pick(paper.OUTLINES), stateful.USES[use].is_honest
    setting = Setting(dice.pick(outline.settings.split()))
    mutations, rounds = dice.pick([(0, 1), (0, 1), (1, 1), (0, 2)]) if is_honest else (0, 1)
    query = expand(outline.query, RULES, dice, mutations)
    decoder = expand(outline.decoder, RULES, dice) if dice.one_in(3) and is_honest else None
    text = Text(setting, query, decoder)
    with loaded(text.source) as protocol:
        size = _affordable_size(protocol, outline, rounds, dice, _STATEFUL_RUNS)
    if size is None:
        return None
    twin = Program(text.source, size, None, rounds, outline.name, mutations)
    text = stateful.with_state(text, place, use, dice)
    return attrs.evolve(twin, source=text.source, helper=text.helper, twin=twin, state=(place, use))


def _affordable_size(protocol, outline, rounds, dice, limit):
    model = protocol.setting.model
    first = dice.pick((3, 3, 4, 4, 4, 5, 5, 6, 6, 2))
    for K in [*range(first, 2, -1), *range(first + 1, 5), 2]:
        sizes = [(K, M, q) for M in model.M_range(K) for q in FIELDS if outline.fits(K, M, q)]
        while sizes:
            _, M, q = size = dice.pick(sizes)
            if _is_within(limit, Case(protocol, Params(*size), protocol.setting, rounds)):
                return size
            sizes = [other for other in sizes if other[1] != M or other[2] < q]
    return None


def _is_within(limit, case):
    """Whether the runs of an enumeration seem to be within the limit, from a few random ones."""
    p, protocol, random = case.p, case.protocol, Random(0)
    model = protocol.setting.model
    pairs = p.K * model.count_supports(p.K, p.M, 0)
    users = pairs * (pairs // comb(p.K, p.M)) ** (case.rounds - 1) * (p.q - 1) ** p.M
    if users > limit:
        return False

    def draw(space):
        nonlocal leaves
        leaves *= draws.size(space)
        even = space[0] == "bernoulli" and draws.size(space) == 2
        return draws.sample(("bernoulli", 1, 2) if even else space, random)

    secrets = Coins.seeded(p.field, 0)
    for _ in range(12):
        user, leaves, databases = case.setting.draw(p, secrets).user, 1, 1
        try:
            query = case.instance.queries(user, Coins(p.field, draw))
        except ProtocolError:
            continue
        try:
            if protocol.answer:
                databases = 1 + p.q**p.K // 4
            elif protocol.decode:
                decoder_weights(case.instance, user, query)
        except NotLinear:
            databases = 1 + p.q**p.K // 4
        except Exception:
            pass  # enumeration stops checking recovery at the first failure
        if users * leaves**case.rounds * databases > limit:
            return False
    return True
