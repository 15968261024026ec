"""Real files as messages. Each is the file's length in eight bytes, then the file, then zeros."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pirspec.cli.walkthrough import Stage, Walk, holders
from pirspec.errors import InputError
from pirspec.model.params import MAX_K
from pirspec.model.user import written
from pirspec.reports.text import counted, indented
from pirspec.runtime.database import Database

MAX_DATABASE_BYTES = 4 * 2**30
_HEADER = 8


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


def on_files(stage: Stage, files: Sequence[Path]) -> Walk:
    p = stage.p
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
    held = [f"{holders(p)} {p.K} files, {sum(sizes):,} bytes, each padded to {padded:,} bytes:"]
    held += indented([f"X{i} = {path.name!r}, {sizes[i]:,} bytes" for i, path in enumerate(files)])
    lines, decoded, downloaded = stage.retrieve(database, held)
    contents, verdicts = {}, []
    for place, (item, symbols) in enumerate(zip(stage.user.wants, decoded)):
        content = symbols.astype(symbol).tobytes()
        if isinstance(item, int):
            content = content[_HEADER : _HEADER + int.from_bytes(content[:_HEADER], "little")]
            name, title, source = files[item].name, repr(files[item].name), "the original"
            verdicts.append(content == _read(files[item], sizes[item]))
        else:
            name, title, source = f"combination-{place}", written(item), "that sum of padded files"
            while name in (path.name for path in files):
                name += "_"
            verdicts.append(np.array_equal(symbols, database.value(item)))
        contents[name] = content
        lines += [
            f"{'  and' if place else 'Step 3. The user decodes'} {title}: {len(content):,} bytes, "
            f"{'byte-identical to' if verdicts[-1] else 'NOT the same as'} {source}.",
            f"    SHA-256 {hashlib.sha256(content).hexdigest()}",
        ]
    lines.append(
        f"Downloaded {downloaded:,} bytes: {downloaded / store.size:.1%} of the padded database's "
        f"{store.size:,}. The files themselves are {sum(sizes):,} bytes."
    )
    return Walk(lines, all(verdicts), contents)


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
