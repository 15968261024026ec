"""The base of stand-ins that answer only the questions which their own class lists."""

from __future__ import annotations

from typing import Any, ClassVar

from pirspec.harness.budget import HandDown


class Sealed:
    """Python answers some questions about any object. Here they hand down, with ``_reason``."""

    __slots__ = ()
    _reason: ClassVar[str]

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise HandDown(self._reason)

    __eq__ = __hash__ = __bool__ = __repr__ = __str__ = __format__ = __getattr__ = _refuse
    # The rest would raise TypeError, which says less.
    __lt__ = __le__ = __gt__ = __ge__ = __int__ = __index__ = __mod__ = __pow__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __rtruediv__ = _refuse
    __floordiv__ = __and__ = __or__ = __xor__ = __lshift__ = __rshift__ = _refuse
