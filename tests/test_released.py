"""What was written against release 0.1.0 (commit ca45165) keeps working.

stored/interface-0.1.0.json is what ``interface()`` returned for that release, and is never made
again. A later release may add names, members, flags and optional parameters.
"""

import copy
import enum
import importlib
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

import pirspec
from pirspec.cli import main
from tests.samples import FAIR_COIN, PICK_ONE

STORED = Path(__file__).parent / "stored" / "interface-0.1.0.json"
MODULES = [
    "pirspec",
    "pirspec.cli",
    "pirspec.conformance",
    "pirspec.conformance.strategies",
    "pirspec.search",
    "pirspec.theory",
]
BUNDLED = {
    "download_all": ["model_i", "model_ii", "model_any"],
    "grs": ["grs"],
    "half_download": ["half_download"],
    "modified_grs": ["modified_grs"],
    "mpc": ["mpc"],
    "rsc": ["rsc", "rsc_case_3"],
}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def documented():
    """An object of each public class, and the members that the docs promise."""
    from pirimpl.mpc import mpc
    from pirspec.conformance import Interrupted, check, replay
    from pirspec.search import search

    p, database = pirspec.Params(3, 1, 2), pirspec.Database(2, [[0], [1], [1]])
    side, report = database.side_information({1: 1}), check(mpc, setting="pcsi-i", K=3, M=1, q=2)
    result, found = report.results[0], search("csi-any", 3, 1, 2)
    arithmetic = "add radd sub rsub mul rmul truediv rtruediv neg pow int bool"
    return {
        "Coins": (
            pirspec.Coins.seeded(p.field, 0),
            "system seeded recorded bernoulli choice shuffled subset element nonzero",
        ),
        "Database": (database, "answer side_information __getitem__ __setitem__ __len__"),
        "Element": (p.field(1), " ".join(f"__{name}__" for name in arithmetic.split())),
        "Field": (p.field, "q trace __call__ __iter__"),
        "Params": (p, "K M q field"),
        "Protocol": (mpc, "name setting refusal __call__"),
        "Query": (pirspec.Query([]), "rows subfield"),
        "Retrieval": (pirspec.Retrieval(mpc, side, 0), "query decode"),
        "Setting": (mpc.setting, "model"),
        "SideInformation": (side, "p C Y"),
        "User": (pirspec.User.of(p, 0, {1: 1}), "of W S C rest"),
        "Interrupted": (Interrupted(report), "report"),
        "Replayed": (replay(report, mpc)[0], "outcome detail before after"),
        "Report": (
            report,
            "results failures proved exit_status smaller skipped errors interrupted "
            "save load to_json from_json to_html _repr_html_ __bool__",
        ),
        "Result": (
            result,
            "protocol setting K M q rounds seed target recoverability privacy rate notes advice "
            "status",
        ),
        "Result.recoverability": (result.recoverability, "status method engine witness"),
        "Result.privacy": (
            result.privacy,
            "status method engine witness leakage_bits best_guess blind_guess detectable_advantage",
        ),
        "Result.rate": (
            result.rate,
            "value capacity optimal scalar_linear general_capacity source claimed",
        ),
        "search.Result": (
            found,
            "setting K M q download matrix lower_bound optimal expected_download "
            "expected_lower_bound expected_optimal mixture source to_json",
        ),
        "search.Result.mixture": (found.mixture[0], "probability matrix inside"),
    }


def parameters(function):
    """[name, kind, default] for each. A default is its repr, or None if there is none."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def described(value):
    if value is main:
        return {}
    if isinstance(value, enum.EnumMeta):
        return {"members": {member.name: member.value for member in value}}
    if isinstance(value, type) and issubclass(value, BaseException):
        own = {"parameters": parameters(value)} if "__init__" in vars(value) else {}
        return {"caught as": dict.fromkeys((base.__name__ for base in value.__mro__), True), **own}
    return {"parameters": parameters(value)}


def member(value):
    return described(value) if inspect.isroutine(value) else {}


def command_line(command):
    """The arguments in order, and each spelling of each flag."""
    arguments, flags = [], {}
    for option in (parameter.to_info_dict() for parameter in command.params):
        if option["param_type_name"] == "argument":
            kind = "VAR_POSITIONAL" if option["nargs"] < 0 else "POSITIONAL_ONLY"
            arguments.append(["", kind, None if option["required"] else "None"])
            continue
        facts = {key: option[key] for key in ("is_flag", "required")}
        facts |= {"type": option["type"]["param_type"], "default": option["default"] or None}
        facts["choices"] = dict.fromkeys(option["type"].get("choices", ()), True)
        flags |= dict.fromkeys(option["opts"], facts)
    return {"parameters": arguments, "flags": flags}


def interface():
    modules = [importlib.import_module(name) for name in MODULES]
    commands = {name: main.get_command(None, name) for name in main.list_commands(None)}
    bundled = {
        f"pirimpl.{module}.{name}": getattr(importlib.import_module(f"pirimpl.{module}"), name)
        for module, names in BUNDLED.items()
        for name in names
    }
    return {
        "names": {
            f"{m.__name__}.{n}": described(getattr(m, n)) for m in modules for n in m.__all__
        },
        "members": {
            f"{owner}.{name}": member(getattr(example, name))
            for owner, (example, names) in documented().items()
            for name in names.split()
            if hasattr(example, name)
        },
        "protocols": {path: [x.name, x.setting.value] for path, x in bundled.items()},
        "commands": {name: command_line(c) for name, c in {"pirspec": main, **commands}.items()},
    }


def takes_every_call(old, new):
    """Whether every call that fits the old parameters means the same to the new ones."""
    left = list(new)
    for position, (name, kind, default) in enumerate(old):
        if kind in BY_POSITION or kind == "VAR_POSITIONAL":
            now = new[position] if position < len(new) else None
        else:
            now = next((p for p in new if p[0] == name or p[1] == kind == "VAR_KEYWORD"), None)
        widened = kind if kind.startswith("VAR") else "POSITIONAL_OR_KEYWORD"
        if now not in left or now[1] not in (kind, widened) or default not in (None, now[2]):
            return False
        if kind == "POSITIONAL_OR_KEYWORD" and now[0] != name:
            return False
        left.remove(now)
    return all(default is not None or kind.startswith("VAR") for _, kind, default in left)


def breaks(old, new, path=()):
    """The paths at which the new interface no longer offers what the old one did."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [(*path, key) for key in old if key not in new]
        if path[-1:] == ("flags",):
            found += [(*path, key) for key in new if key not in old and new[key]["required"]]
        return found + [b for k in old if k in new for b in breaks(old[k], new[k], (*path, k))]
    kept = takes_every_call(old, new) if path[-1] == "parameters" else old == new
    return [] if kept else [path]


@pytest.fixture(scope="module")
def released():
    return json.loads(STORED.read_text(encoding="utf-8"))


def test_the_released_interface_is_kept(released):
    assert len(released["names"].keys() - {"pirspec.cli.main"}) == 55
    assert breaks(released, interface()) == []


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, d=3, *, e=4, c=2: 0, True),
        (lambda a=0, b=1, c=2, *more, **options: 0, True),
        (lambda a, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda b=1, a=0, *, c=2: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_parameters_may_only_be_added(now, kept):
    assert takes_every_call(parameters(lambda a, b=1, *, c=2: 0), parameters(now)) is kept


def test_real_breaks_are_noticed(released, monkeypatch):
    check = main.get_command(None, "check")
    monkeypatch.setattr(pirspec, "__all__", [n for n in pirspec.__all__ if n != "Field"])
    monkeypatch.setattr(pirspec, "retrieve", lambda database, protocol, side, W: 0, raising=False)
    monkeypatch.setattr(pirspec, "InputError", pirspec.PirspecError)
    monkeypatch.delattr("pirspec.conformance.Report.to_html")
    monkeypatch.setattr(check, "params", [p for p in check.params if "--html" not in p.opts])
    monkeypatch.setattr(next(p for p in check.params if "--timeout" in p.opts), "default", 5.0)
    assert set(breaks(released, interface())) == {
        ("names", "pirspec.Field"),
        ("names", "pirspec.retrieve", "parameters"),
        ("names", "pirspec.InputError", "caught as", "InputError"),
        ("names", "pirspec.InputError", "caught as", "ValueError"),
        ("members", "Report.to_html"),
        ("commands", "check", "flags", "--html"),
        ("commands", "check", "flags", "--timeout", "default"),
    }


@pytest.mark.parametrize("required", [False, True])
def test_a_new_flag_must_be_optional(released, required):
    later = copy.deepcopy(released)
    later["commands"]["run"]["flags"]["--new"] = {"required": required}
    assert breaks(released, later) == [("commands", "run", "flags", "--new")] * required


WRONG_DECODER = PICK_ONE.replace('"csi-ii",', '"csi-ii", decode=lambda p, *_: p.field(0),')
SIZE = "-K 3 -M 2 -q 3"


@pytest.fixture
def protocols(write):
    write(PICK_ONE, "sound.py")
    write(FAIR_COIN, "leaky.py")
    write(WRONG_DECODER, "wrong.py")
    write(PICK_ONE.replace("    index =", "    1 / 0\n    index ="), "broken.py")


@pytest.mark.parametrize(
    ("line", "status"),
    [
        (f"check sound.py {SIZE}", 0),
        (f"check leaky.py {SIZE}", 1),
        (f"check broken.py {SIZE}", 2),
        (f"check sound.py {SIZE} --method sampled --timeout 0.2", 3),
    ],
)
def test_the_statuses_of_a_real_process(protocols, line, status):
    done = subprocess.run([sys.executable, "-m", "pirspec", *line.split()], capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (status, False)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("-h", 0),
        ("--help", 0),
        ("--version", 0),
        ("prove", 2),
        (f"check wrong.py {SIZE}", 1),
        (f"check leaky.py broken.py {SIZE}", 2),
        ("check sound.py -K 3 -M 3", 2),
        ("check --no-such-flag", 2),
        ("list", 0),
        ("new idea --setting csi-i", 0),
        ("new sound --setting csi-i", 2),
        (f"run sound.py {SIZE}", 0),
        (f"run wrong.py {SIZE} --length 40 --seed 0", 1),
        ("run absent.py", 2),
        ("search pcsi-i -K 3 -M 1 -q 2", 0),
        ("search pcsi-i -K 3", 2),
        ("search pcsi-i -K 12 -M 6 -q 3 --timeout 1e-9", 3),
        ("capacity -K 4", 0),
        ("capacity nowhere", 2),
    ],
)
def test_the_statuses_of_each_command(cli, protocols, line, status):
    assert cli(line).exit_code == status


def test_the_statuses_of_replay(cli, write):
    cli(f"check {write(FAIR_COIN)} {SIZE} --output r.json")
    assert cli("replay r.json").exit_code == 1
    write(PICK_ONE)
    assert cli("replay r.json").exit_code == 0
    assert cli("replay absent.json").exit_code == 2
    assert cli("replay r.json --timeout 1e-9").exit_code == 3
