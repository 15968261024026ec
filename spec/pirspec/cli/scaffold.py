"""A first protocol and its test, to edit."""

import builtins
import json
import keyword
import os
import re
import sys
from pathlib import Path

from pirspec.discovery.entries import Judged
from pirspec.discovery.modules import is_file, split_target
from pirspec.errors import InputError
from pirspec.model.setting import Setting, as_declared
from pirspec.reports.files import write_file

_IN_USE = "pirspec pirimpl protocol Coins Params Query User conftest pytest hypothesis attrs numpy"
_EVERYTHING = (
    "True",
    '''"""Download every message. Can you do with fewer?"""
    return Query([[(i, p.field(1))] for i in range(p.K)])''',
)
_STARTS: dict[object, tuple[str, str]] = {
    Setting.PCSI_I: (
        "p.M == p.K - 1",
        '''"""S and W are all the messages, so ask for Y plus a random multiple of X_W."""
    c = {**user.C, user.W: coins.nonzero()}
    return Query([[(i, c[i]) for i in range(p.K)]])''',
    ),
    Setting.PCSI_II: (
        "p.M == p.K and p.q >= 3",
        '''"""S is all the messages, so ask for Y with another multiple of X_W in it."""
    c = {**user.C, user.W: coins.nonzero(excluding=user.C[user.W])}
    return Query([[(i, c[i]) for i in user.S]])''',
    ),
    Setting.CSI_I: (
        "p.K % (p.M + 1) == 0",
        '''"""Cut the messages into groups of M + 1, one of which is W with S."""
    own = coins.shuffled([user.W, *user.S])
    c = {**user.C, user.W: coins.nonzero()}
    others = coins.shuffled(user.rest)
    groups = [others[k : k + p.M + 1] for k in range(0, len(others), p.M + 1)]
    groups.insert(coins.choice(range(len(groups) + 1)), own)
    return Query([zip(group, [c[i] for i in own]) for group in groups])''',
    ),
    Setting.CSI_II: (
        "p.M == 2",
        '''"""Either message of Y gives the other away, so ask for one of the two."""
    (other,) = (i for i in user.S if i != user.W)
    wants_itself = coins.choice(range(p.K)) == 0
    return Query([[(user.W if wants_itself else other, p.field(1))]])''',
    ),
}
_PROTOCOL = '''"""A protocol for {title}. Messages are numbered from 0."""

{before}from pirspec import Coins, Params, Query, User, protocol{after}


@protocol({setting}, name="{name}", applies=lambda p: {applies}{takes})
def {function}(p: Params, user: User, coins: Coins) -> Query:
    {body}
'''
_TEST = """from pathlib import Path

from pirspec.conformance import assert_conforms


def test_{function}_conforms():
    assert_conforms(Path(__file__).parent / {path})
"""


def create(name: str, setting: Judged, folder: Path, tests: Path) -> tuple[Path, Path]:
    """Write both files, or neither."""
    function = name.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,63}", name) or keyword.iskeyword(function):
        raise InputError(
            f"{name!r} cannot name a protocol. Use up to 64 letters, digits, - and _, starting "
            "with a letter, and no Python keyword."
        )
    taken = {*sys.stdlib_module_names, *dir(builtins), *_IN_USE.split()}
    if function in taken or function.startswith("test_"):
        raise InputError(f"{name!r} would clash with Python, pytest or pirspec. Choose another.")
    source, test = folder / f"{function}.py", tests / f"test_{function}.py"
    for path in (source, test):
        if os.path.lexists(path):
            raise InputError(f"{path} exists already, so nothing was written. Choose another name.")
        if not path.parent.is_dir():
            raise InputError(f"there is no folder {path.parent}. Create it first.")
    applies, body = _STARTS.get(as_declared(setting.program), _EVERYTHING)
    takes = ', takes="D"' if setting.program.is_bundled and body == _EVERYTHING[1] else ""
    parts = {
        "name": name,
        "function": function,
        "takes": takes,
        **_naming(setting, function, folder),
    }
    write_file(source, _PROTOCOL.format(applies=applies, body=body, **parts), overwrite=False)
    try:
        relative = Path(os.path.relpath(source, tests)).as_posix()
        write_file(
            test,
            _TEST.format(path=json.dumps(relative, ensure_ascii=False), **parts),
            overwrite=False,
        )
    except InputError:
        source.unlink()
        raise
    return source, test


def _naming(setting: Judged, function: str, folder: Path) -> dict[str, str]:
    """How the new file refers to its setting, and the imports before and after pirspec's."""
    if setting.program.is_bundled:
        return {
            "setting": f'"{setting.program}"',
            "title": str(setting.program),
            "before": "",
            "after": "",
        }
    module, variable = split_target(str(setting.target))
    before = ""
    if is_file(module):
        home, module = Path(module).resolve().parent, Path(module).stem
        if home != folder.resolve():
            path = json.dumps(Path(os.path.relpath(home, folder.resolve())).as_posix())
            before = "import sys\nfrom pathlib import Path\n\n"
            before += f"sys.path.append(str(Path(__file__).parent / {path}))\n\n"
    if not all(part.isidentifier() for part in (*module.split("."), variable)):
        raise InputError(f"Python cannot import {module!r}. Rename it, with only letters and _.")
    if function in (module, variable):
        raise InputError(f"{function!r} is the name of the setting or of its file. Choose another.")
    return {
        "setting": variable,
        "title": variable,
        "before": before,
        "after": f"\nfrom {module} import {variable}",
    }
