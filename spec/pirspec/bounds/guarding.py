"""Running a setting of the user's own, which may hang or draw from elsewhere than its coins."""

import contextlib
from collections.abc import Iterator

from pirspec.harness import randomness
from pirspec.harness.budget import Budget
from pirspec.harness.watchdog import watched
from pirspec.model.blame import defined_at
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram

_TRIALS = 20


@contextlib.contextmanager
def guarded(program: SettingProgram, patience: float) -> Iterator[None]:
    """A call of the program that takes more than so many seconds is an error."""
    if program.is_bundled:
        yield
        return
    with watched(Budget.unlimited(patience), _files(program), 0):
        yield


def require_only_coins(program: SettingProgram, p: Params) -> None:
    """Enumerating the coins would miss other randomness, so a secret would allow too little."""
    if program.is_bundled:
        return
    coins = Coins.seeded(p.field, "trials")
    with randomness.listening(_files(program)) as heard:
        for _ in range(_TRIALS):
            program.draw(p, coins)
    if heard:
        raise randomness.error(*heard[0])


def _files(program: SettingProgram) -> set[str]:
    parts = program.function, program.applies, program.refuses
    return {defined_at(part)[0] for part in parts if part}
