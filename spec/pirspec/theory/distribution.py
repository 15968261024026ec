"""The prior of a setting (Section II-B), and the joint law of the user and its queries (II-C)."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, partial
from types import MappingProxyType

from pirspec.errors import InputError
from pirspec.model.blame import defined_at, fault
from pirspec.model.instance import Instance, Queries, Sent, Symbols
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, require_size
from pirspec.model.query import Query
from pirspec.model.registered import as_protocol
from pirspec.model.setting import AnySetting, SettingProgram, program_of
from pirspec.model.situation import Draw
from pirspec.model.user import User
from pirspec.theory.enumeration import law, marginal
from pirspec.theory.notation import written_joint

Asked = Sent | Queries
"""One query, or a tuple with one for each server where the protocol takes N."""
AnyJoint = Mapping[tuple[User, Asked], Fraction]
"""A :class:`Joint`, or a mapping of that shape for one server and one known combination."""


class Joint(dict[tuple[User, Asked], Fraction]):
    """P(user, query), with the size, the setting and the parts that it was made for."""

    p: Params
    setting: SettingProgram | None = None
    parts: int | None = None

    def __repr__(self) -> str:
        return written_joint(self, f"{self.setting or 'Joint'} at {self.p}")


def prior(setting: AnySetting, p: Params) -> Mapping[Draw, Fraction]:
    """The probability of each situation: a user, and the values that it hides."""
    program = program_of(setting)
    if reason := program.refusal(p):
        raise InputError(f"{reason}.")
    # Only a bundled program is sure to mean the same the next time.
    return (_remembered_prior if program.is_bundled else _prior)(program, p)


@lru_cache(maxsize=8)
def _remembered_prior(program: SettingProgram, p: Params) -> Mapping[Draw, Fraction]:
    return _prior(program, p)


def _prior(program: SettingProgram, p: Params) -> Mapping[Draw, Fraction]:
    situations = law(p.field, partial(program.draw, p))
    if len({len(situation.hidden) for situation in situations}) > 1:
        message = "the number of hidden values varies. Give hide_each= as many every time."
        raise fault(defined_at(program.function), message)
    return MappingProxyType(situations)


def joint(protocol: Protocol | str, p: Params, setting: AnySetting | None = None) -> Joint:
    """P(user, query), under the prior of the protocol's own setting or of the one given.

    Pairs that cannot occur are left out.
    """
    protocol = as_protocol(protocol)
    program = program_of(protocol.setting if setting is None else setting)
    require_size(protocol, p, program)
    made = Joint(
        ((user, asked), weight * chance)
        for user, weight in users_in(prior(program, p)).items()
        for asked, chance in queries(protocol, p, user).items()
    )
    made.p, made.setting, made.parts = p, program, Instance(protocol, p).parts
    return made


def queries(protocol: Protocol, p: Params, user: User) -> dict[Asked, Fraction]:
    """P(query | user)."""
    instance = Instance(protocol, p)
    sent = law(p.field, partial(instance.queries, user))
    return {each if instance.has_servers else each[0]: chance for each, chance in sent.items()}


def each_server(asked: Asked) -> Queries:
    return asked if isinstance(asked, tuple) else (asked,)


def users_in(distribution: Mapping[Draw, Fraction] | AnyJoint) -> dict[User, Fraction]:
    """P(user), from a prior or a joint."""
    return marginal(distribution, lambda pair: pair[0])  # type: ignore[misc]


def query_marginal(distribution: AnyJoint) -> dict[Asked, Fraction]:
    """P(query)."""
    return marginal(distribution, lambda pair: pair[1])


def answers(instance: Instance, asked: Asked) -> dict[Symbols, tuple[Symbols, ...]]:
    """Each server's answer, for every database of one symbol a message, or a part."""
    sent = each_server(asked)
    return {X: tuple([instance.answer(query, X) for query in sent]) for X in instance.databases()}


def checked(given: AnyJoint, p: Params | None = None) -> Joint:
    """The joint, if it is a distribution, and if it belongs to p where that is given."""
    if not isinstance(given, Mapping):
        raise InputError(f"a {type(given).__name__} is no joint. Make one with joint(protocol, p).")
    made = given if isinstance(given, Joint) else Joint(given)
    if any(type(chance) is not Fraction or chance <= 0 for chance in made.values()):
        made = Joint((pair, Fraction(chance)) for pair, chance in given.items() if chance)
    if (total := sum(made.values())) != 1 or min(made.values()) < 0:
        wrong = "include a negative one" if total == 1 else f"sum to {total}, not to 1"
        raise InputError(f"the joint's probabilities {wrong}. Make it with joint(protocol, p).")
    vars(made).update(vars(given) if hasattr(given, "p") else {"p": _size_of(made)})
    if p is not None and made.p != p:
        raise InputError(f"the joint belongs to {made.p}, not to {p}. Make it again at that size.")
    return made


def matched(protocol: Protocol | str, p: Params, given: AnyJoint) -> tuple[Instance, Joint]:
    """The protocol at this size, and a joint whose queries it can answer."""
    instance, made = Instance(as_protocol(protocol), p), checked(given, p)
    is_linear = isinstance(each_server(next(iter(made))[1])[0], Query)
    if (made.parts, is_linear) != (instance.parts, instance.is_linear):
        raise InputError(f"the joint is not of {instance.protocol.name}. Make it again from that.")
    return instance, made


def _size_of(given: AnyJoint) -> Params:
    """A plain mapping does not say its size, but the paper's users show it."""
    sizes = set()
    for user, asked in given:
        C = getattr(user, "C", None)
        if not C or any(isinstance(x, Query) and x is not asked for x in each_server(asked)):
            raise InputError(
                "a plain mapping serves as a joint only for one server and one known combination. "
                "Pass what joint(protocol, p) returns."
            )
        K = len({*user.S, *user.rest, *(i for i in user.wants if isinstance(i, int))})
        sizes.add((K, len(C), C[user.S[0]].field.q, 1, 1, len(user.wants)))
    if len(sizes) > 1:
        raise InputError("the joint mixes users of several sizes. Make one joint for each size.")
    return Params(*sizes.pop())
