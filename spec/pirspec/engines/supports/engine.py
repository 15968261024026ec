"""The symbolic-support engine: one run for each W stands for every S, C and outcome of the coins.

It is for code that computes with the indices themselves, as evaluation points, and it only proves.

Why it is sound. The code is closed, and ``interpreter`` follows it down both sides of each "is j in
S?". Every value is kept exactly, as a function of S and the draws, and no path raises. The query
must have the same rows and indices for every S, and each coefficient must be a constant or a
Product. Put two coefficients in one group if their ratio is constant. If each group is masked by a
uniform draw that no other group holds, then for every S the groups' first members are uniform and
independent. The law of the query is then fixed by the groups and the ratios, and privacy follows
if those are the same for every W.

For example, let v_j be C_j / (the product of w_j - w_i over the rest) if j is in S, and a fresh
draw if not. Where j is in S it is not among the rest, so each factor is a nonzero constant, and
v_j is masked by C_j or by the draw. The coefficients v_j w_j^i make one group for each j.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from random import Random
from types import SimpleNamespace
from typing import Any

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.standins.symbolic_runs import confirm_recovery, on_stand_ins
from pirspec.engines.supports import recovery
from pirspec.engines.supports.containers import Containers, Table
from pirspec.engines.supports.draws import DrawLog
from pirspec.engines.supports.interpreter import Interpreter
from pirspec.engines.supports.paths import UNSET, Split
from pirspec.engines.supports.products import Product, Unseen, Values, draws_in, is_masked
from pirspec.harness.budget import HandDown, TooLarge, roughly
from pirspec.model.instance import Queries
from pirspec.model.placement import Model
from pirspec.model.query import Query
from pirspec.model.user import User

ENGINE = Engine("symbolic supports", "symbolic")

_FEW_SITUATIONS = 50_000
"""Up to so many are left to the coefficient engine, which runs the code itself and can refute."""
_FEW_FOR_EACH_MESSAGE = 1_000
"""With few messages this engine is cheap, so it starts sooner."""


def decide(job: Job) -> None:
    """Where it does not apply it leaves no note, since the protocol has nothing to mend."""
    try:
        situations = _followed(job).situations(1)
    except HandDown:
        return
    if situations > min(_FEW_SITUATIONS, _FEW_FOR_EACH_MESSAGE * job.case.p.K):
        prove(job)


def _followed(job: Job) -> Symmetry:
    """One query for whole messages, from a user who wants X_W and knows one combination.

    In GF(2) there is no uniform nonzero element to speak of.
    """
    case, symmetry = job.case, job.case.symmetry
    is_plain = case.rounds == 1 and not case.instance.has_servers and case.instance.parts is None
    if not (is_plain and symmetry and symmetry.coded and symmetry.D == 1 and case.p.q > 2):
        raise HandDown("it covers only the paper's settings and their like, with q above 2")
    return symmetry


def prove(job: Job) -> None:
    """At any size."""
    symmetry, findings, K = _followed(job), job.findings, job.case.p.K
    sides = {Model.I: [False], Model.II: [True], Model.ANY: [False, True]}[symmetry.model]
    cases = [(W, side) for side in sides if side or symmetry.M < K for W in range(K)]
    if not job.budget.affords(cost := len(cases) * 40 * (K * K + job.terms)):
        raise TooLarge(f"if it can follow the code, it needs {roughly(cost // 10**6 + 1)} seconds")
    laws, recovers, turns = set(), findings.recoverability is None, dict[Any, Any]()
    with on_stand_ins(job):
        for done, (W, is_inside) in enumerate(cases):
            run = _Run(job, symmetry.M, W, is_inside, turns)
            laws.add(run.law())
            if len(laws) > 1:
                raise HandDown("the form of the query depends on W")
            real = run.cross_check()
            recovers = recovers and _recovers(job, run, real)
            job.budget.progress((done + 1) / len(cases))
    findings.privacy = findings.privacy or ENGINE.private(symmetry.blind_guess(1))
    findings.download, findings.scalar_linear = Fraction(len(run.query.rows)), True
    if recovers:
        findings.recoverability = ENGINE.recovers()


def _recovers(job: Job, run: _Run, real: tuple[User, Queries]) -> bool:
    try:
        with on_stand_ins(job):
            if not run.recovers():
                raise HandDown("the answer and Y were not shown to give X_W for every S")
        confirm_recovery(job, *real)
    except HandDown as why:
        job.note(ENGINE, HandDown(f"recovery is left open: {why.reason}", why.site))
        return False
    return True


class _Run:
    """The protocol, for one W and every S that has W inside it, or every S that has not."""

    def __init__(self, job: Job, M: int, W: int, is_inside: bool, turns: dict[Any, Any]) -> None:
        self.job, self.p = job, job.case.p
        self.others, self.count = [j for j in range(self.p.K) if j != W], M - is_inside
        self.state = state = Containers(job.budget, set(self.others), self.count)
        self.coins = DrawLog(self.p.field, state)
        self.C = {j: self.coins.fresh() for j in range(self.p.K) if j != W or is_inside}
        C = Table({j: c if j == W else Split(j, c, UNSET) for j, c in self.C.items()})
        S = state.packed(state.entries(C), tuple)  # which also keeps C from being changed
        rest = state.packed([(Split(j, False, True), j) for j in self.others], tuple)
        self.user = SimpleNamespace(W=W, S=S, C=C, rest=rest, wants=(W,), knows=(C,))
        self.interpreter = Interpreter(job, state, turns)
        function = job.parties.user.__wrapped__
        query = self.interpreter.call(function, [self.p, self.user, self.coins], {})
        if type(query) is not Query:
            raise HandDown("which Query is returned depends on the secret")
        self.query = Query([[self._term(*term) for term in row] for row in query.rows])

    def _term(self, i: Any, c: Any) -> tuple[int, Any]:
        if type(i) is not int or not 0 <= i < self.p.K:
            raise HandDown("an index in the query depends on the secret, or is no message's")
        if type(c) is not Product and isinstance(c, Unseen):
            raise HandDown("a coefficient depends on the secret, and may be zero")
        return i, c if type(c) is Product else self.p.field.coerce(c)

    def law(self) -> Hashable:
        """Each term's index, its group, and its ratio to the group's first member."""
        groups: dict[Hashable, tuple[int, Product]] = {}

        def described(c: Any) -> Hashable:
            if type(c) is not Product:
                return int(c.number)
            number, first = groups.setdefault(frozenset(c.powers.items()), (len(groups), c))
            return number, (c.scale / first.scale).number

        law = tuple(tuple((i, described(c)) for i, c in row) for row in self.query.rows)
        held = ({x for name in c.powers for x in draws_in(name)} for _, c in groups.values())
        shared = {x for x, n in Counter(x for draws in held for x in draws).items() if n > 1}
        if not all(is_masked(c, shared) for _, c in groups.values()):
            raise HandDown("some coefficient has no uniform nonzero factor of its own, for some S")
        return law

    def cross_check(self) -> tuple[User, Queries]:
        """Replay the untouched code with the lowest S, the highest and a random one."""
        p, W, random = self.p, self.user.W, Random(self.user.W)
        for order in (self.others, self.others[::-1], random.sample(self.others, p.K - 1)):
            S = {*order[: self.count], *self.C.keys() & {W}}
            drawn = {x: p.field(random.randrange(1 + x.not_one, p.q)) for x in self.coins.symbols}
            values = Values(p.field, S, drawn)
            user = User.trusted(p.K, [W], [{j: values.of(self.C[j]) for j in sorted(S)}])
            query = Query([[(i, values.of(c)) for i, c in row] for row in self.query.rows])
            outcomes, spaces = self.coins.real(S, values)
            if real_runs.replay(self.job.case, real_runs.Recipe([user], outcomes), spaces) != [
                (query,)
            ]:
                raise HandDown("the code, when run, does not do what its source was read to do")
        return user, (query,)

    def recovers(self) -> bool:
        p, decoder = self.p, self.job.parties.decoder
        if decoder is None:
            return recovery.can_be_solved(self.state, self.user, self.query, p.field, p.K)
        if objection := decoder.objection:
            raise objection
        arguments = [p, self.user, self.query, *recovery.formal_inputs(p.field, self.query)]
        decoded = self.interpreter.call(decoder.__wrapped__, arguments, {})
        return recovery.decodes(self.state, self.user, self.query, decoded, p.K)
