"""One retrieval from start to finish, on random messages or on real files."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from pirspec.algebra.vectors import Symbols
from pirspec.conformance.sweep import Request, plan
from pirspec.engines.frame import runs
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import recording
from pirspec.errors import InputError
from pirspec.harness.budget import Budget
from pirspec.harness.parties import Parties
from pirspec.model import draws
from pirspec.model.coins import Coins, source_of
from pirspec.model.params import MAX_K, Params
from pirspec.model.protocol import Protocol
from pirspec.model.user import User, draw_user
from pirspec.reports.explanation import as_sum, draw_lines, query_lines
from pirspec.reports.report import Remark
from pirspec.reports.text import counted, indented
from pirspec.runtime import wire
from pirspec.runtime.database import Database
from pirspec.runtime.retrieval import Retrieval

MAX_DATABASE_BYTES = 4 * 2**30
MAX_SYMBOLS = 10**7
PATIENCE = 45.0
"""The seconds that one call of the protocol may take."""
_HEADER = 8


@attrs.frozen
class Walk:
    lines: list[str]
    correct: bool
    content: bytes | None = None
    """The retrieved file."""


def choose_size(protocol: Protocol, request: Request) -> Params:
    """A size that is large enough to show something, in the first of the fields that serves."""
    refused: list[Remark] = []
    for q in request.q or [None]:
        asked = attrs.evolve(request, q=None if q is None else (q,))
        sizes, refused = plan(protocol, protocol.setting, asked)
        if not sizes and request.K and not request.M:
            every = attrs.evolve(asked, M=tuple(range(1, request.K[0] + 1)))
            sizes, _ = plan(protocol, protocol.setting, every)
        if sizes:
            return min(
                (s.p for s in sizes), key=lambda p: (abs(p.K - 5), abs(p.M - p.K // 2), p.q == 2)
            )
    raise InputError(f"{protocol.name} cannot run at this size: {refused[0].message}.")


def on_symbols(parties: Parties, p: Params, W: int | None, length: int, seed: int | None) -> Walk:
    if not 1 <= length <= MAX_SYMBOLS // p.K:
        raise InputError(f"the length must be from 1 to {MAX_SYMBOLS // p.K} at K = {p.K}.")
    coins = _coins(p, seed)
    database = Database(p.q, [[coins.element() for _ in range(length)] for _ in range(p.K)])
    lines = [f"The server holds {counted(p.K, 'message')} of {counted(length, 'symbol')}:"]
    lines += _listing("X", [database[i] for i in range(p.K)])
    W, decoded, _ = _retrieve(parties, p, database, W, coins, lines)
    correct = np.array_equal(decoded, database[W])
    lines.append(
        f"Step 3. The user decodes {_symbols(decoded)}, which is{' not' * (not correct)} X{W}."
    )
    return Walk(lines, correct)


def list_files(folder: Path) -> list[Path]:
    """The files directly in the folder, by name."""
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
        longest = max((path.stat().st_size for path in files), default=0)
    except OSError as error:
        raise InputError(
            f"cannot read {folder}: {error.strerror}. Name a folder of files."
        ) from None
    if not 2 <= len(files) <= MAX_K:
        raise InputError(f"{folder} holds {counted(len(files), 'file')}. It needs 2 to {MAX_K}.")
    if longest * len(files) > MAX_DATABASE_BYTES:
        raise InputError(
            f"padded to equal length, {folder} is over 4 GiB. Use fewer or smaller files."
        )
    return files


def on_files(
    parties: Parties, p: Params, files: Sequence[Path], W: int | None, seed: int | None
) -> Walk:
    """Each message is a file's length in eight bytes, then the file, then zeros."""
    if p.q not in (256, 65_536):
        raise InputError("files need q = 256 or q = 65536, whose symbols are whole bytes.")
    sizes = [path.stat().st_size for path in files]
    padded = _HEADER + max(sizes) + max(sizes) % 2
    store = np.zeros((p.K, padded), np.uint8)
    for row, path, size in zip(store, files, sizes):
        row[:_HEADER] = list(size.to_bytes(_HEADER, "little"))
        row[_HEADER : _HEADER + size] = np.frombuffer(_read(path, size), np.uint8)
    symbol = np.dtype("u1" if p.q == 256 else "<u2")
    database = Database(p.q, store.view(symbol))
    lines = [
        f"The server holds {p.K} files, {sum(sizes):,} bytes, each padded to {padded:,} bytes:"
    ]
    lines += indented([f"X{i} = {path.name!r}, {sizes[i]:,} bytes" for i, path in enumerate(files)])
    W, decoded, downloaded = _retrieve(parties, p, database, W, _coins(p, seed), lines)
    message = decoded.astype(symbol).tobytes()
    content = message[_HEADER : _HEADER + int.from_bytes(message[:_HEADER], "little")]
    correct = content == _read(files[W], sizes[W])
    lines += [
        f"Step 3. The user decodes {files[W].name!r}: {len(content):,} bytes, "
        f"{'byte-identical to' if correct else 'NOT the same as'} the original.",
        f"    SHA-256 {hashlib.sha256(content).hexdigest()}",
        f"Downloaded {downloaded:,} bytes: {downloaded / store.size:.1%} of the padded database's "
        f"{store.size:,}. The files themselves are {sum(sizes):,} bytes.",
    ]
    return Walk(lines, correct, content)


def _read(path: Path, size: int) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Move it out of the folder."
        ) from None
    if len(content) != size:
        raise InputError(f"{path} changed while it was being read. Run this again.")
    return content


def _coins(p: Params, seed: int | None) -> Coins:
    return Coins.system(p.field) if seed is None else Coins.seeded(p.field, seed)


def _retrieve(
    parties: Parties, p: Params, database: Database, W: int | None, coins: Coins, lines: list[str]
) -> tuple[int, Symbols, int]:
    """Steps 1 to 3, told into ``lines``. Returns W, what was decoded, and the bytes downloaded."""
    protocol = parties.public
    user, case = _user(protocol, p, W, coins), Case(protocol, p, protocol.setting)
    side, outcomes = database.side_information(user.C), list[draws.Outcome]()
    job = Job.of(case, Budget.unlimited(PATIENCE), parties)
    case, protocol = job.case, job.case.protocol
    with job.watched(), parties.explaining():
        noted = Coins(p.field, recording(source_of(coins), outcomes, p.K))
        retrieval = Retrieval(protocol, side, user.W, noted)
        answer = database.answer(retrieval.query, protocol)
        decoded = retrieval.decode(answer)
        query = wire.decode_query(retrieval.query)[1]
        runs.require_same(case, ([user], outcomes), [query])
        run = runs.describe(case, ([user], outcomes))
    lines.insert(0, f"{protocol.name} in {protocol.setting} at {p}")
    lines += [
        f"The user wants X{user.W} and knows Y = {as_sum(zip(run.S, run.C))} = {_symbols(side.Y)}.",
        f"Step 1. The user draws {counted(len(run.coins), 'coin')}",
        *draw_lines(run.coins),
        f"  and sends this query, in {len(retrieval.query):,} bytes:",
        *query_lines(runs.seen(case, query)),
        f"Step 2. The server answers, in {len(answer):,} bytes:",
        *_listing("A", wire.decode_answer(p.field, retrieval.query, database.length, answer).rows),
    ]
    return user.W, decoded, len(answer)


def _user(protocol: Protocol, p: Params, W: int | None, coins: Coins) -> User:
    """A draw from the prior, given W if it is named."""
    drawn = draw_user(protocol.setting.model, p, coins)
    if W is None:
        return drawn
    swap = {W: drawn.W, drawn.W: W}
    return User.of(p, W, {swap.get(i, i): c for i, c in drawn.C.items()})


def _symbols(message: Symbols) -> str:
    shown = ", ".join(map(str, message[:8].tolist()))
    return f"[{shown}{', ...' * (len(message) > 8)}]"


def _listing(letter: str, messages: Sequence[Symbols]) -> list[str]:
    return indented([f"{letter}{i} = {_symbols(x)}" for i, x in enumerate(messages)])
