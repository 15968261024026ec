"""Showing that a setting's prior treats all messages alike, by running it on tokens.

The setting is closed, and its only draws are uniform choices among indices that nothing has told
apart, and nonzero elements. So each run stands for every labelling of the messages. If the runs
are those of a ``Symmetry``, with just its probabilities, then that is the prior. The runs of a
setting of one's own are also replayed on the untouched code.
"""

from __future__ import annotations

import contextlib
import linecache
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from random import Random
from types import CodeType
from typing import Any, NoReturn

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.tree import Tree
from pirspec.engines.indices.containers import Sorted, TokenDict
from pirspec.engines.indices.hooks import Hooks
from pirspec.engines.indices.reordering import TokenCoins, Wanted
from pirspec.engines.indices.tokens import Items, Token, denoted
from pirspec.engines.indices.world import Opaque, World
from pirspec.engines.standins.coins import outcomes_of, spaces_of
from pirspec.engines.standins.scalars import Term, value
from pirspec.engines.standins.symbolic_runs import at_random, located
from pirspec.errors import ProtocolError
from pirspec.harness.budget import HandDown
from pirspec.harness.bytecode import steps
from pirspec.model.coins import Coins, Tape
from pirspec.model.placement import Model
from pirspec.model.situation import Situation, checked
from pirspec.settings import coded, common, uncoded

_MAX_RUNS = 4
_EACH = "the setting hides several values, each on its own"
_UNEVEN = (
    "the setting does not draw S and the demands uniformly, or not in a way that can be followed"
)


class HidesEach(HandDown):
    """The setting would have this symmetry, but for each message it hides whether it is wanted."""

    symmetry: Symmetry


def symmetry_of(job: Job) -> Symmetry:
    """Hands down, with the reason, if the prior cannot be shown to have that form."""
    setting, party, world = job.case.setting, job.parties.setting_party, World(job.case.p)
    if party is not None and party.objection:
        raise HandDown(f"in the setting, {party.objection.reason}", party.objection.site)
    hooks = _SettingHooks(world, party.origin.texts if party else _bundled_sources())
    hooks.code = party.reach.code if party else []
    tree, kinds, inside = Tree(job.case.p.K + 8), set[tuple[Any, ...]](), Fraction(0)
    try:
        for number, _ in enumerate(tree):
            world.restart_undivided(tree.draw)
            coins = _SettingCoins(world)
            with party.on_stand_ins() if party else contextlib.nullcontext(setting.function) as run:
                situation = hooks.callee(run)(job.case.p, coins)
            wants, S, *kind = _read(world, situation)
            if number == _MAX_RUNS or world.unknowns.pins or (len(wants) > 1 and wants & S):
                raise HandDown(_UNEVEN)
            kinds.add((*kind, len(S), len(wants), _nesting(situation.hide)))
            inside += Fraction(*tree.weight()) * bool(wants & S)
            if party:
                _replay(job, world, situation, coins, sorted(wants | S))
    except BaseException as error:
        raise located(error, setting.function) from None
    (is_coded, hides_support, hides_each, M, D, _), *others = kinds
    models = {Fraction(M, job.case.p.K): Model.ANY, Fraction(1): Model.II, Fraction(0): Model.I}
    if others or inside not in models:
        raise HandDown(_UNEVEN)
    symmetry = Symmetry(job.case.p, models[inside], is_coded, hides_support, M, D)
    if hides_each:
        why = HidesEach(_EACH)
        why.symmetry = symmetry
        raise why
    return symmetry


def _replay(job: Job, world: World, situation: Situation, coins: Any, items: list[int]) -> None:
    """The untouched setting, on real coins, must make the same draws and the same situation."""

    def real(x: Any) -> Any:
        if type(x) is TokenDict:
            return {world.label(i): value(c) for i, c in x.items()}
        if type(x) is _Whether:
            return x._number in world.labels_of(world.family(x._items).tokens)
        return world.label(x) if type(x) is Token else x and tuple(map(real, x))

    p, ends = world.p, (items[0], items[-1] if len(items) > 1 else world.p.K - 1)
    for seed, placed in enumerate([ends, ends[::-1]]):
        world.draw_labels(Random(seed), placed)
        with at_random(world.unknowns, seed):
            tape = Tape(outcomes_of(coins), spaces_of(coins))
            given = map(real, (situation.wants, situation.knows, situation.hide))
            expected = checked(p, Situation(*given, hide_each=real(situation.hide_each)))
        try:
            is_same = job.case.setting.draw(p, Coins(p.field, tape)) == expected and not tape.left
        except ProtocolError:
            is_same = False  # it drew other coins, or has a fault that enumeration will report
        if not is_same:
            raise HandDown("the setting behaves differently on stand-ins")


@cache
def _bundled_sources() -> dict[str, str]:
    names = (str(module.__file__) for module in (coded, common, uncoded))
    return {name: "".join(linecache.getlines(name)) for name in names}


def _read(world: World, situation: Any) -> tuple[Items, Items, bool, bool, bool]:
    """The wanted items and those of S, and whether S is coded, is hidden, and hide_each is used."""
    if type(situation) is not Situation:
        raise HandDown("the setting does not return a Situation")
    is_coded = len(situation.knows) == 1 and type(situation.knows[0]) is TokenDict
    S: Sequence[Any] = list(situation.knows[0]) if is_coded else situation.knows
    wants = _in_order(world, situation.wants)
    if not wants or (is_coded and not _is_uniform(world, list(situation.knows[0].values()))):
        raise HandDown(_UNEVEN)
    if situation.hide_each is not None:
        asked = [
            (x._number, x._items) if type(x) is _Whether else None for x in situation.hide_each
        ]
        if situation.hide is not None or asked != [(i, wants) for i in range(world.p.K)]:
            raise HandDown(_EACH)
        return wants, _in_order(world, S), is_coded, False, True
    hidden = list(_leaves(situation.hide))
    for hides_support, expected in (
        (False, situation.wants),
        (True, (*situation.wants, *S)),
        (True, (*S, *situation.wants)),
    ):
        if len(hidden) == len(expected) and all(a is b for a, b in zip(hidden, expected)):
            return wants, _in_order(world, S), is_coded, hides_support, False
    raise HandDown("the setting hides something other than the demands, or the demands and S")


def _in_order(world: World, tokens: Sequence[Any]) -> Items:
    items = denoted(list(tokens))
    if items is None or any(a is not b for a, b in zip(tokens, world.family(items).tokens)):
        raise HandDown("the user wants or knows more than a set of messages, or one combination")
    return items


def _is_uniform(world: World, C: list[Any]) -> bool:
    """Whether each coefficient is an unknown of its own."""
    if world.p.q == 2:
        return all(c is world.p.field.one for c in C)
    powers = {c._powers for c in C if type(c) is Term}
    return (
        len(powers) == len(C)
        and not world.unknowns.not_one
        and all(len(x) == 1 and x[0][1] == 1 for x in powers)
    )


def _leaves(hidden: Any) -> Iterator[Any]:
    if type(hidden) is not Token and isinstance(hidden, list | tuple):
        for part in hidden:
            yield from _leaves(part)
    else:
        yield hidden


def _nesting(hidden: Any) -> Any:
    return None if hidden is None or type(hidden) is Token else tuple(map(_nesting, hidden))


class _Whether(Opaque):
    """The value of ``number in indices``, which can be hidden but not looked at."""

    def __init__(self, number: int, items: Items) -> None:
        self._number, self._items = number, items

    def _real_kind(self) -> type:
        return bool


class _SettingHooks(Hooks):
    code: Sequence[CodeType]
    """All of the author's code that the setting can reach."""

    @cached_property
    def _asks_is_true(self) -> bool:
        """``x is True`` would tell a _Whether from a bool, in silence."""
        pairs = (pair for code in self.code for pair in pairwise(steps(code)))
        return any(b.operation == "IS_OP" and type(a.argument) is bool for a, b in pairs)

    def contains(self, member: Any, container: Any) -> Any:
        is_index = type(member) is int and 0 <= member < self.world.p.K
        is_list = type(container) in (list, tuple, Sorted)
        if is_index and is_list and (items := denoted(list(container))) and not self._asks_is_true:
            return _Whether(member, items)
        return super().contains(member, container)


class _SettingCoins(TokenCoins):
    """In a setting, ``range(K)`` means the messages."""

    def _logged(self, *_: object) -> NoReturn:
        raise HandDown(_UNEVEN)

    def _pool(self, items: Iterable[Any]) -> tuple[list[Any], Items]:
        world = self._world
        is_all = type(items) is range and items == range(world.p.K)
        pool = list(world.family(frozenset(items)).tokens if is_all else items)
        return pool, _in_order(world, pool)

    def _drawn(self, items: Iterable[Any], k: int) -> tuple[int, list[Any], Callable[[], Any]]:
        """The size of the pool, k of its members, and their positions once there are labels."""
        world, (pool, among) = self._world, self._pool(items)
        cells = world.cells_of(among)
        if type(k) is not int or not 0 <= k <= len(pool) or (k > 1 and len(cells) > 1):
            raise HandDown(_UNEVEN)
        left, chosen = len(pool), []
        for cell in cells if k else ():
            if self._unknowns.draw(("bernoulli", len(cell), left)):
                chosen = list(self._take(frozenset(cell), k))
                break
            left -= len(cell)
        kept = tuple(chosen)  # the setting may change its list
        return (
            len(pool),
            chosen,
            lambda: Wanted(world.labels_of(kept)).positions(world.labels_of(pool)),
        )

    def subset(self, items: Iterable[Any], k: int) -> list[Any]:
        size, chosen, positions = self._drawn(items, k)
        self._log.append((("subset", size, k), positions))
        return chosen

    def choice(self, items: Iterable[Any]) -> Any:
        size, (chosen,), positions = self._drawn(items, 1)
        self._log.append((("choice", size, 0), lambda: positions()[0]))
        return chosen

    def shuffled(self, items: Iterable[Any]) -> NoReturn:
        raise HandDown(_UNEVEN)
