"""An accepted certificate as numbered steps, in the paper's notation.

Mathematics stands between dollar signs, with LaTeX's subscripts and braces and otherwise in
Unicode. The command turns that into plain text or LaTeX. No user's text is in it.
"""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from pirspec.converses import by_cases
from pirspec.converses.certificate import (
    Ask,
    Certificate,
    Chain,
    Exchange,
    Game,
    Given,
    Halves,
    Order,
    Proof,
    Rows,
    Runs,
    Steps,
    Undecoded,
    Untouched,
)
from pirspec.converses.secrets import prior_of, secrets_of
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram

MAX_STEPS = 60
"""A longer run of like steps is shown by its ends."""
MAX_CLAIMS = 150


class Step(NamedTuple):
    claim: str
    reason: str


class Worded(NamedTuple):
    general: list[Step]
    """The opening steps, which hold in every setting and at every size."""
    particular: list[Step]


_OPENING = (
    Step(
        "The download is at least the mean of $H(A | Q = Q*)$ over the queries $Q*$.",
        "Entropies are in messages. So fix any one query, and write $H(A)$ for the entropy of its "
        "answer. The messages are independent and uniform, and the query is independent of them.",
    ),
    Step(
        "For each secret, the query serves some situation with that secret.",
        "To serve is to let the user recover: $A$ and what it knows, $Y$, determine what it wants, "
        "$X$. A private query is possible under every secret, and whoever sends it must recover. "
        "This is Lemma 1 where $S$ is hidden, and Lemma 2 where it is not.",
    ),
    Step(
        "Peeling: if $A$ and $Y$ determine $X$, then $H(A | G) ≥ H(X | Y, G) + H(A | G, Y, X)$.",
        "For any $G$, the left side less the right is $I(A; Y | G) + I(X; G | A, Y) − H(X | A, Y)$."
        " The first two terms are never negative, and the last is 0.",
    ),
)
_SHARING = Step(
    "Sharing: if $U$ and $V$ are independent given $G$, $H(A | G, U) + H(A | G, V) ≥ H(A | G)$.",
    "The left side less the right is $I(U; V | A, G) + H(A | G, U, V) − I(U; V | G)$, and the "
    "last term is 0.",
)
_EXCHANGE = Step(
    "Exchange: if $A$ and $Y$ determine $X$, and $H(X | A) ≥ H(Y)$, $A$ and $X$ determine $Y$.",
    "$H(Y | A, X) = H(X | A, Y) − I(Y; A) − (H(X | A) − H(Y))$, which is at most 0.",
)


def worded(certificate: Certificate, program: SettingProgram) -> Worded:
    extra = {Halves: [_SHARING], Undecoded: [_EXCHANGE]}.get(type(certificate.proof), [])
    writer = _Writer(certificate, program, len(_OPENING) + len(extra))
    writer.prove(certificate.proof)
    writer.add(
        f"The download is at least ${certificate.download}$.",
        f"Step {writer.count} holds for every query, so step 1 applies.",
    )
    return Worded([*_OPENING, *extra], writer.steps)


class _Writer:
    def __init__(self, certificate: Certificate, program: SettingProgram, opening: int) -> None:
        self.c, self.program = certificate, program
        self.steps: list[Step] = []
        self.count = opening
        prior = prior_of(program)
        self.coded = prior is not None and prior.coded
        self.lemma = "Lemma 1" if prior is not None and prior.hides_support else "Lemma 2"

    def add(self, claim: str, reason: str) -> int:
        self.steps.append(Step(claim, reason))
        self.count += 1
        return self.count

    def run(self, steps: Sequence[Step], most: int = MAX_STEPS) -> None:
        if len(steps) > most:
            gap = Step(
                f"{len(steps) - 8:,} more steps of the same kind follow.",
                "The certificate holds them all, and each was checked.",
            )
            steps = [*steps[:5], gap, *steps[-3:]]
        for step in steps:
            self.add(*step)

    def prove(self, proof: Proof) -> None:
        match proof:
            case Chain():
                self.total(self.chain(proof.steps))
            case Untouched():
                self.untouched(proof.gains)
            case Halves():
                self.halves(proof)
            case Undecoded():
                self.undecoded(proof)
            case Ask():
                self.ask(proof, 1)
            case Game():
                self.game(proof)

    def total(self, gain: int) -> None:
        added = "Add the steps above, and drop the last entropy, which is never negative."
        self.add(f"$H(A) ≥ {gain}$.", added if gain else "An entropy is never negative.")

    def chain(self, steps: Steps, start: str = "") -> int:
        """Write each step, and return the gain."""
        written, before = [], start
        for t, step in enumerate(steps, 1):
            left, after = f"H(A | {before})" if before else "H(A)", f"G_{{{t}}}"
            earlier = f"{before}, " if before else ""
            if isinstance(step, Given):
                claim = f"${left} ≥ H(A | {after})$"
                reason = (
                    f"Let ${after}$ be the messages in ${_set(step.messages)}$"
                    + (f", which determine ${before}$" if before else "")
                    + ". Conditioning does not raise entropy."
                )
            elif isinstance(step, Exchange):
                claim = f"${left} ≥ 1 + H(A | {after})$"
                reason = (
                    f"By Lemma 1 the query serves that demand with some $Y_{{{t}}}$ on "
                    f"$S = {_set(step.S)}$. By exchange $A$ and ${before}$ determine $Y_{{{t}}}$, "
                    f"which is independent of ${before}$ as it brings in $X_{{{step.new}}}$. "
                    f"Peel it: ${after} = ({earlier}Y_{{{t}}})$."
                )
            else:
                X, Y = f"X_{{{step.W}}}", f"Y_{{{t}}}"
                why = (
                    f"${Y}$ is a function of ${before}$, and ${X}$ is independent of that."
                    if step.new is None
                    else f"${Y}$ brings in $X_{{{step.new}}}$. Any sum that uses a $Y$ keeps "
                    f"what the last such $Y$ brought in, so it is not ${X}$."
                )
                claim = f"${left} ≥ 1 + H(A | {after})$"
                reason = (
                    f"By {self.lemma} the query serves $W = {step.W}$ with some ${Y}$ on "
                    f"$S = {_set(step.S)}$. {why} Peel: ${after} = ({earlier}{Y}, {X})$."
                )
            written.append(Step(claim, reason))
            before = after
        self.run(written)
        return _gain(steps)

    def untouched(self, gains: Sequence[int]) -> None:
        written, touched, K, M = [], 0, self.c.K, self.c.M
        for t, gain in enumerate(gains, 1):
            G, W, Y, S = (f"{letter}_{{{t}}}" for letter in "GWYS")
            old = f"G_{{{t - 1}}}"
            some = "a message" if gain == 1 else f"a set of {gain} messages"
            if t == 1:
                reason = (
                    f"Take {some} ${W}$. By Lemma 2 the query serves it with some ${Y}$, on a set "
                    f"${S}$ of {M} others. So $H(X_{{{W}}} | {Y}) = {gain}$. "
                    f"Peel: ${G} = ({Y}, X_{{{W}}})$."
                )
            else:
                reason = (
                    f"${old}$ touches at most {touched} of the {K} messages. Take {some} ${W}$ "
                    f"outside those. It is served with some ${Y}$ that does not touch it either. "
                    f"Peel: ${G} = ({old}, {Y}, X_{{{W}}})$."
                )
            left = "H(A)" if t == 1 else f"H(A | {old})"
            written.append(Step(f"${left} ≥ {gain} + H(A | {G})$", reason))
            touched += gain + M
        self.run(written)
        self.total(sum(gains))

    def halves(self, proof: Halves) -> None:
        parts, j, k = [], proof.j, proof.k
        for left_out, steps in ((j, proof.without_j), (k, proof.without_k)):
            claim = f"$H(A) ≥ {self.chain(steps)} + a_{{{left_out}}}$"
            reason = (
                f"Add this run of steps. Its last condition does not touch $X_{{{left_out}}}$. "
                f"Here $a_{{{left_out}}}$ is the entropy of $A$ given all the other messages, and "
                "conditioning does not raise entropy. The next run starts afresh."
            )
            parts.append(self.add(claim, reason))
        shared = self.add(
            f"$a_{{{j}}} + a_{{{k}}} ≥ H(A | G_{{0}})$",
            f"By sharing, where $G_{{0}}$ is all the messages but $X_{{{j}}}$ and $X_{{{k}}}$.",
        )
        self.chain(proof.shared, "G_{0}")
        self.add(
            f"$2 H(A) ≥ {2 * self.c.download}$.",
            f"Add steps {parts[0]} and {parts[1]}, and those from {shared} on.",
        )

    def undecoded(self, proof: Undecoded) -> None:
        X = f"X_{{{proof.W}}}"
        self.add(
            f"Either $H(A) ≥ {self.c.K}$, or we may take $H({X} | A) = 1$.",
            "A scalar-linear answer gives each message wholly or not at all. If it gives all of "
            f"them, the first holds. If not, rename the messages so that it does not give ${X}$.",
        )
        self.add(f"$H(A) ≥ H(A | {X})$", "Conditioning does not raise entropy.")
        self.total(self.chain(proof.steps, X))

    def ask(self, proof: Ask, depth: int, case: str = "") -> Fraction:
        S, W = f"S_{{{depth}}}", proof.W
        listed = " or ".join(f"${_set(runs)}$" for runs, _ in proof.cases)
        elsewhere = "" if proof.elsewhere is None else ", or it has an index not named so far"
        opened = self.add(
            f"{case}The query serves $W = {W}$ with some support ${S}$.",
            f"By Lemma 2. After renaming messages that no case has told apart, ${S}$ is "
            f"{listed}{elsewhere}.",
        )
        bounds = []
        if proof.elsewhere is not None:
            self.add(f"Case: ${S}$ has an index not named so far.", f"From step {opened}.")
            gain, last = self.chain(proof.elsewhere), len(proof.elsewhere)
            left = f"H(A | G_{{{last}}})" if last else "H(A)"
            self.add(
                f"${left} ≥ 1$, so in this case $H(A) ≥ {gain + 1}$.",
                f"The $Y$ on ${S}$ brings in that index, so peeling gains $X_{{{W}}}$.",
            )
            bounds.append(Fraction(gain + 1))
        for runs, rest in proof.cases:
            title = f"Case: ${S} = {_set(runs)}$."
            if isinstance(rest, Ask):
                bounds.append(self.ask(rest, depth + 1, f"{title} "))
            else:
                self.add(title, f"From step {opened}.")
                bounds.append(Fraction(self.chain(rest.steps)))
        self.add(
            f"$H(A) ≥ {min(bounds)}$ in each case of step {opened}.",
            "In each, add its steps and drop the last entropy, which is never negative.",
        )
        return min(bounds)

    def game(self, game: Game) -> None:
        assert self.c.q is not None
        p = Params(self.c.K, self.c.M, self.c.q, D=self.c.D)
        secrets, needs = secrets_of(self.program, p), by_cases.needs_of(game, p)
        named = {each: secret for secret, each in reversed(secrets.allowed.items())}
        several = any(position for position, _ in secrets.allowed)

        def situations(numbers: Iterable[int]) -> str:
            return ", ".join(_situation(*game.situations[n]) for n in numbers)

        self.add(
            "Write $[X : Y]$ for the situation that wants $X$ and knows $Y$.",
            f"Coefficients are element numbers in GF({p.q}), and equal spans are one situation. "
            "Renaming and scaling messages changes no entropy, so a step still holds after any "
            "such symmetry that preserves the setting.",
        )
        claims, written = by_cases.claims(game, p, secrets), []
        first = self.count + 1 if len(claims) <= MAX_CLAIMS else None
        for claim, (served, bound) in zip(game.claims, claims):
            if isinstance(claim, Order):
                gains = " + ".join(map(str, by_cases.gains([needs[n] for n in claim.situations])))
                order, reason = (
                    claim.situations,
                    f"Peel them in that order. By ranks, the gains are ${gains}$.",
                )
            else:
                position, value = named[frozenset(needs[n] for n, _, _ in claim.cases)]
                cases = [
                    f"for {situations([n])} use "
                    + (f"step {first + k}" if first else f"the certificate's claim {k}")
                    + " under a symmetry" * bool(word)
                    for n, k, word in claim.cases
                ]
                more = f"; and so on for {len(cases) - 12} more" * (len(cases) > 12)
                order = tuple(sorted(served))
                place = f" in place {position}" * several
                reason = (
                    f"Some situation of the secret ${_secret(value)}${place} is served: "
                    f"{'; '.join(cases[:12])}{more}."
                )
            premise = f"If the query serves {situations(order)}, then " if order else ""
            written.append(Step(f"{premise}$H(A) ≥ {bound}$.", reason))
        self.run(written, MAX_CLAIMS)


def _gain(steps: Steps) -> int:
    return sum(not isinstance(step, Given) for step in steps)


def _set(runs: Runs) -> str:
    parts = [
        ", ".join(map(str, range(start, stop))) if stop - start <= 3 else f"{start}, …, {stop - 1}"
        for start, stop in runs
        if start < stop
    ]
    return rf"\{{{', '.join(parts)}\}}"


def _situation(wants: Rows, knows: Rows) -> str:
    def sums(rows: Rows) -> str:
        terms = ([f"{c if c > 1 else ''}X_{{{i}}}" for i, c in enumerate(r) if c] for r in rows)
        return ", ".join(" + ".join(each) or "0" for each in terms) or "0"

    return f"$[{sums(wants)} : {sums(knows)}]$"


def _secret(value: Hashable) -> str:
    if isinstance(value, tuple | frozenset):
        parts = list(map(_secret, islice(value, 20))) + ["…"] * (len(value) > 20)
        if isinstance(value, tuple):
            return f"({', '.join(parts)})"
        return rf"\{{{', '.join(sorted(parts))}\}}"
    return "…" if isinstance(value, int) and abs(value) > 10**30 else str(value)
