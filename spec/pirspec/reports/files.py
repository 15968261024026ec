"""Writing files without losing what was there."""

import os
from pathlib import Path

from pirspec.errors import InputError


def write_file(path: Path, content: str | bytes, *, overwrite: bool) -> None:
    """Write a whole file. An existing one is refused, or replaced only once the new is complete."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if not overwrite:
            path.touch(exist_ok=False)
            try:
                path.write_bytes(data)
            except BaseException:
                path.unlink()  # half a file would block the next attempt
                raise
        elif path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device
        else:
            target = path.resolve()
            partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
            try:
                partial.write_bytes(data)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
    except FileExistsError:
        raise InputError(f"{path} exists already. Choose another name, or move it away.") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from None
