"""Matching the answers that came back to the servers that were asked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from pirspec.algebra.field import Field
from pirspec.algebra.integers import shown
from pirspec.errors import FormatError, InputError
from pirspec.runtime import wire

Answers = bytes | Sequence[bytes | None] | Mapping[int, bytes]
"""One for each server: a list in their order, or a dict from their numbers. Or the only one."""

_ORDER = "Give one answer for each server, in the order of the queries."


def gathered(
    field: Field, queries: Sequence[bytes], length: int | None, answers: Answers
) -> list[wire.Answer]:
    """Each server's answer, read. ``length`` is that of the side information, if there is any."""
    given, N = _by_server(answers, len(queries)), len(queries)

    def named(server: int, error: FormatError) -> FormatError:
        return FormatError(f"server {server}: {error}") if N > 1 else error

    senders: dict[int, int | None] = {}
    for place, data in given.items():
        try:
            senders[place] = wire.sender(queries, data)
        except FormatError as error:
            raise named(place, error) from None
    _require_one_each(senders, N)
    read: list[wire.Answer] = []
    for server, query in enumerate(queries):
        try:
            read.append(wire.decode_answer(field, query, length, given[server]))
        except FormatError as error:
            raise named(server, error) from None
        if read[server].length != read[0].length:
            raise FormatError(
                f"server {server} holds messages of {read[server].length} symbols, and server 0 of "
                f"{read[0].length}. Give all the servers the same database."
            )
    return read


def _by_server(answers: Answers, N: int) -> dict[int, bytes]:
    if isinstance(answers, Mapping):
        if strangers := [key for key in answers if key not in range(N)]:
            raise InputError(
                f"there is no server {shown(strangers[0])}: they run from 0 to {N - 1}."
            )
        pairs: Iterable[tuple[int, bytes | None]] = sorted(answers.items())
    elif isinstance(answers, Iterable) and not isinstance(answers, bytes | bytearray | str):
        pairs = enumerate(answers)
    else:
        return {0: answers}
    return {place: data for place, data in pairs if data is not None}


def _require_one_each(senders: dict[int, int | None], N: int) -> None:
    """``senders`` says whose answer is in each place. None is an answer to some other query."""
    found = list(senders.values())
    misplaced = {place: server for place, server in senders.items() if server not in (place, None)}
    # An answer to some other query is taken to come from the server in whose place it is.
    heard = {place if server is None else server for place, server in senders.items()}
    faults = [f"server {n}'s answer is repeated" for n in range(N) if found.count(n) > 1]
    faults += [f"server {n}'s answer is missing" for n in range(N) if n not in heard]
    faults = faults or [
        f"server {n}'s answer is in the place of server {m}'s" for m, n in misplaced.items()
    ]
    if not faults and len(senders) > N:
        faults = [f"there is an answer for server {max(senders)}, and the last server is {N - 1}"]
    if faults:
        raise FormatError(f"{', and '.join(faults)}. {_ORDER}")
