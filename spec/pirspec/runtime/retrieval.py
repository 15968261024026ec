"""One real retrieval, from the user's side."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from pirspec.algebra.integers import plain
from pirspec.errors import InputError, ReuseWarning
from pirspec.model.blame import is_ours
from pirspec.model.coins import Coins
from pirspec.model.instance import Instance
from pirspec.model.protocol import Protocol
from pirspec.model.user import Item, User, frozen
from pirspec.runtime import wire
from pirspec.runtime.admission import admitted, public_sizes
from pirspec.runtime.database import Database
from pirspec.runtime.decoder import decoded
from pirspec.runtime.gathering import Answers, gathered
from pirspec.runtime.side import Combination, SideInformation

Demand = int | Combination | Sequence[int | Combination]
"""One item, or a list of them."""


class Retrieval:
    """Step 1 on creation: send ``queries[n]`` to server n. Then :meth:`decode` their answers.

    N servers are asked, of which T may collude. M and D are counted in a bundled setting, and are
    stated in any other. Unless ``coins`` is given, randomness comes from the operating system.
    """

    def __init__(
        self,
        protocol: Protocol,
        side: SideInformation,
        W: Demand,
        coins: Coins | None = None,
        *,
        N: int | None = None,
        T: int | None = None,
        M: int | None = None,
        D: int | None = None,
    ) -> None:
        if not isinstance(side, SideInformation):
            raise InputError(
                "side must be a SideInformation. If the user knows nothing, pass "
                "database.side_information([])."
            )
        asked = User.of(side.p, W, side.knows)  # type: ignore[arg-type]
        if not asked.wants:
            raise InputError("the user wants nothing. Put an index or a combination in W.")
        self.p = p = public_sizes(
            protocol, side, len(asked.wants), {"M": M, "N": N, "T": T, "D": D}
        )
        if reason := protocol.refusal(p):
            hint = " N= gives the number of servers." * ("N" in protocol.takes and N is None)
            raise InputError(f"{protocol.name} refuses {p}: {reason}.{hint}")
        self._side, self._wants, self._user = side, asked.wants, admitted(protocol, p, asked)
        self._is_single = isinstance(plain(W), int | Mapping)
        if side.is_used and side.knows:
            warnings.warn(
                "this side information has been used before. Privacy covers one query: two "
                "together can reveal the demands. Get fresh side information, or measure the "
                "leak with pirspec check --rounds 2.",
                ReuseWarning,
                stacklevel=2 + is_ours(sys._getframe(1).f_code.co_filename),
            )
        self._instance = Instance(protocol, p)
        self._sent = self._instance.queries(self._user, coins or Coins.system(p.field))
        self.queries = tuple(
            wire.write_query(wire.Header(p, server, self._instance.parts), sent)
            for server, sent in enumerate(self._sent)
        )
        side.is_used = True

    @property
    def query(self) -> bytes:
        """The query, where there is one server."""
        if len(self.queries) > 1:
            raise InputError(f"there are {self.p.N} servers. Send queries[n] to server n.")
        return self.queries[0]

    def decode(self, answer: Answers) -> Any:
        """Step 3: what W names, as an array of element numbers. For a list, a list of arrays.

        With several servers, pass a list of their answers in order, or a dict from their numbers.
        """
        side, user = self._side, self._user
        length = len(side.values[0]) if side.values else None
        answers = gathered(self.p.field, self.queries, length, answer)
        known = _reordered(side.values, side.knows, user.knows)
        values = decoded(self._instance, user, self._sent, answers, known)
        return values[0] if self._is_single else _reordered(values, user.wants, self._wants)


def _reordered(values: Sequence[Any], items: Sequence[Item], order: Sequence[Item]) -> list[Any]:
    """The items' values, for the same items in another order."""
    by_item = dict(zip(map(frozen, items), values))
    return [by_item[frozen(item)] for item in order]


def retrieve(
    protocol: Protocol,
    database: Database,
    side: SideInformation,
    W: Demand,
    *,
    N: int | None = None,
    T: int | None = None,
    M: int | None = None,
    D: int | None = None,
) -> Any:
    """All three steps in one process, with the operating system's randomness.

    The one database stands for every server.
    """
    retrieval = Retrieval(protocol, side, W, N=N, T=T, M=M, D=D)
    return retrieval.decode([database.answer(query, protocol) for query in retrieval.queries])
