"""What is checked is the named source as it is now, with the helpers that Python would give it."""

import hashlib
import os
import py_compile
import subprocess
import sys
from pathlib import Path

import pytest

from pirspec.conformance import check
from tests.harness.programs import SMALL, imported, leading, outcome, result_of

SOUND, LEAKY = "def pick(user): return 0 * 1", "def pick(user): return user.W"
SOUND = SOUND.ljust(len(LEAKY))
IMPORTS = {
    "import": leading("aid.pick(user)", "import aid"),
    "from": leading("pick(user)", "from aid import pick"),
    "star": leading("pick(user)", "from aid import *"),
    "in the function": leading("aid.pick(user)", step="import aid"),
    "importlib": leading(
        "aid.pick(user)", "import importlib\naid = importlib.import_module('aid')"
    ),
    "__import__": leading("__import__('aid').pick(user)"),
    "through another": leading("pick(user)", "from go_between import pick"),
}
each_import = pytest.mark.parametrize("source", IMPORTS.values(), ids=IMPORTS)


@pytest.fixture
def folder(write):
    def folder(name, helper, source=IMPORTS["import"]):
        write(helper, f"{name}/aid.py")
        write("from aid import pick", f"{name}/go_between.py")
        return write(source, f"{name}/mine.py")

    return folder


@each_import
def test_a_helper_of_the_same_name_elsewhere_is_not_taken(folder, source, monkeypatch):
    leaky, sound = folder("a", LEAKY, source), folder("b", SOUND, source)
    monkeypatch.syspath_prepend("b")
    theirs = imported("b/aid.py", monkeypatch)
    assert [outcome(x) for x in (sound, leaky, sound)] == ["proved", "refuted", "proved"]
    assert sys.modules["aid"] is theirs
    assert "go_between" not in sys.modules


def test_a_helper_that_is_only_on_the_path_is_read_afresh_too(write, monkeypatch):
    monkeypatch.syspath_prepend(Path("lib").absolute())
    imported(write(SOUND, "lib/aid.py"), monkeypatch)
    write(LEAKY, "lib/aid.py")
    assert outcome(write(IMPORTS["import"])) == "refuted"


def test_the_scaffolds_tests_in_two_folders_each_judge_their_own(folder, cli):
    for name, helper in {"a": SOUND, "b": LEAKY}.items():
        Path(name).mkdir()
        assert cli(f"new {name}_scheme --setting csi-i --into {name}").exit_code == 0
        source = IMPORTS["import"].replace('"csi-i"', '"csi-i", applies=lambda p: p.K == p.q == 2')
        Path(folder(name, helper, source)).replace(f"{name}/{name}_scheme.py")
    path = os.pathsep.join([str(Path("a").absolute()), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--tb=no", "-p", "no:cacheprovider"],
        env=os.environ | {"PYTHONPATH": path, "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
    )
    assert "FAILED b/" in done.stdout, done.stdout
    assert "FAILED a/" not in done.stdout


@each_import
def test_an_edit_of_the_same_length_and_time_is_seen(folder, write, source):
    target, helper = folder(".", SOUND, source), Path("aid.py")
    py_compile.compile(helper)
    before = helper.stat()
    assert outcome(target) == "proved"
    write(LEAKY, "aid.py")
    os.utime(helper, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert helper.stat().st_size == before.st_size
    assert outcome(target) == "refuted"


@pytest.mark.parametrize("target", ["pack/inner/mine.py", "pack.inner.mine:mine"])
@pytest.mark.parametrize(
    ("top", "step"),
    [
        ("from .aid import pick", "pass"),
        ("from . import aid; pick = aid.pick", "pass"),
        ("from ..common import pick", "pass"),
        ("from pack.inner.aid import pick", "pass"),
        ("import pack.common; pick = pack.common.pick", "pass"),
        ("", "from .aid import pick"),
    ],
)
def test_a_file_in_a_package(write, target, top, step):
    write("", "pack/__init__.py")
    write("", "pack/inner/__init__.py")
    write("from .inner.aid import pick", "pack/common.py")
    write(leading("pick(user)", top, step), "pack/inner/mine.py")
    for helper, status in {SOUND: "proved", LEAKY: "refuted"}.items():
        write(helper, "pack/inner/aid.py")
        assert outcome(target) == status
    assert "pack" not in sys.modules


def test_a_package_whose_init_imports_the_protocol(write):
    write("from .mine import mine", "pack/__init__.py")
    write(LEAKY, "pack/aid.py")
    write(leading("pick(user)", "from .aid import pick"), "pack/mine.py")
    assert {outcome(x) for x in ("pack/mine.py", "pack/__init__.py", "pack:mine")} == {"refuted"}


def test_a_folder_without_an_init_and_helpers_that_import_each_other(write):
    write("import parts.b\ndef pick(user): return parts.b.pick(user)", "parts/a.py")
    write(f"import parts.a\n{LEAKY}", "parts/b.py")
    assert outcome(write(leading("a.pick(user)", "from parts import a"))) == "refuted"


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_edit_of_sys_path_holds_for_that_file_alone(write, jobs):
    edit = "import os, sys\nsys.path.insert(0, os.path.join(os.path.dirname(__file__), {!r}))"
    write(SOUND, "aid.py")
    write(LEAKY, "lib/aid.py")
    write(leading("aid.pick(user)", edit.format("lib") + "\nimport aid"), "early.py")
    write(leading("aid.pick(user)", edit.format("lib"), "import aid"), "late.py")
    before = list(sys.path)
    report = check("early.py", "late.py", write(IMPORTS["import"]), **SMALL, jobs=jobs)
    assert [result.status for result in report.results] == ["refuted", "refuted", "proved"]
    assert sys.path == before


def test_a_folder_that_is_appended_to_sys_path_comes_last(write):
    write(LEAKY, "aid.py")
    write(SOUND, "lib/aid.py")
    write("ZERO = 0", "lib/more.py")
    top = "import sys\nsys.path.append('lib')\nimport aid, more"
    assert outcome(write(leading("aid.pick(user) + more.ZERO", top))) == "refuted"


@pytest.mark.parametrize("library", ["statistics", "heapq", "numpy", "click"])
def test_a_sibling_shadows_a_library_for_the_protocol_and_for_nobody_else(write, library):
    real = __import__(library)
    write(LEAKY, f"{library}.py")
    assert outcome(write(leading(f"{library}.pick(user)", f"import {library}"))) == "refuted"
    assert sys.modules[library] is real


def test_a_link_to_a_file_gets_the_helpers_beside_the_real_one(folder, write):
    write(SOUND, "aid.py")
    Path("link.py").symlink_to(folder("real", LEAKY))
    assert outcome("link.py") == "refuted"


@each_import
def test_the_digest_is_that_of_the_source_and_its_helpers(folder, write, source):
    first, moved, edited = (
        result_of(folder(name, helper, source)).digest
        for name, helper in [("a", SOUND), ("b", SOUND), ("c", SOUND + "# edited")]
    )
    assert first == moved != edited
    write("", "a/not_imported.py")
    assert result_of("a/mine.py").digest == first


def test_the_digest_can_be_worked_out_by_hand(folder):
    found = result_of(folder(".", SOUND)).digest
    each = sorted(hashlib.sha256(Path(x).read_bytes()).hexdigest() for x in ("mine.py", "aid.py"))
    assert found == hashlib.sha256("".join(each).encode()).hexdigest()


def test_a_worker_gets_the_source_that_was_read_and_not_the_file(folder, write):
    spoil = f"import pathlib; pathlib.Path('aid.py').write_text({SOUND!r})"
    folder(".", LEAKY, leading("aid.pick(user)", f"import aid\n{spoil}"))
    assert outcome("mine.py", jobs=2) == "refuted"


@pytest.mark.parametrize("edited", ["mine.py", "aid.py"])
def test_an_object_is_the_code_in_memory_and_says_so(folder, monkeypatch, edited):
    folder(".", SOUND)
    imported("aid.py", monkeypatch)
    mine = imported("mine.py", monkeypatch).mine
    fresh = result_of(mine)
    assert (fresh.warnings, fresh.digest) == ((), result_of("mine.py").digest)
    text = Path(edited).read_text()
    Path(edited).write_text(text.replace("0 * 1", "user.W").replace("aid.pick(user)", "user.W"))
    stale = result_of(mine)
    assert (stale.status, stale.digest, outcome("mine.py")) == ("proved", None, "refuted")
    (warning,) = stale.warnings
    assert warning.message.startswith(f"{edited} has changed")


@pytest.mark.parametrize(("before", "after"), [("FIRST = 0", "FIRST = 1"), ("0 + 0", "0 + 1")])
def test_a_helper_that_changed_before_the_protocol_was_imported(write, monkeypatch, before, after):
    helper = "FIRST = 0\ndef pick(user): return FIRST * user.W + 0 + 0"
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    compiled = py_compile.compile(write(helper, "aid.py"))
    os.utime(compiled, (0, 0))  # however coarse the clock, the edit comes later
    imported("aid.py", monkeypatch)
    write(helper.replace(before, after), "aid.py")
    found = result_of(imported(write(IMPORTS["import"]), monkeypatch).mine)
    assert ["aid.py has changed" in warning.message for warning in found.warnings] == [True]


@pytest.mark.parametrize(
    "value", ["random.randrange(2**60)", "time.time_ns()", "[os.urandom(8)]", "list({*'abcdef'})"]
)
def test_a_file_that_loads_differently_each_time_is_not_proved(write, value):
    top = f"import os, random, time\nKEY = {value}"
    assert outcome(write(leading("user.W if KEY == 5 else 0", top))) == "unknown"
