import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import pirimpl
from pirspec import InputError, ProtocolError, Query, protocol
from pirspec.conformance import check
from pirspec.discovery.registry import registered, resolve
from tests.samples import FAIR_COIN, PICK_ONE

IMPORTS = "from fractions import Fraction\nfrom pirspec import Query, protocol\n"
PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "guest"
version = "1"

[project.entry-points."pirspec.protocols"]
package = "guest"
single = "guest.good:pick_one"
missing = "guest_that_is_not_there"
number = "guest:NUMBER"
"""


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    """A second distribution, built and installed by pip into a folder of its own."""
    root = tmp_path_factory.mktemp("guest")
    files = {
        "pyproject.toml": PROJECT,
        "guest/__init__.py": "NUMBER = 1\nprint('hello')",
        "guest/__main__.py": "raise SystemExit('never imported')",
        "guest/broken.py": "import sys\nsys.exit(0)",
        "guest/good.py": IMPORTS + PICK_ONE,
        "guest/thief.py": IMPORTS + FAIR_COIN.replace("pick_one", "mpc"),
    }
    (root / "guest").mkdir()
    for name, text in files.items():
        (root / name).write_text(text)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation"]
    subprocess.run(
        [*pip, "--target", root / "site-packages", root], check=True, capture_output=True
    )
    return root / "site-packages"


def test_an_installed_package_is_listed_and_checked(guest, here):
    def pirspec(*arguments):
        command, env = (
            [sys.executable, "-m", "pirspec", *arguments],
            os.environ | {"PYTHONPATH": str(guest)},
        )
        return subprocess.run(command, env=env, capture_output=True, text=True)

    listing = pirspec("list")
    assert listing.returncode == 0
    assert "pick_one" in listing.stdout
    assert "guest.broken is broken" in listing.stderr
    assert pirspec("check", "pick_one", "mpc", "-K", "3").returncode == 0
    everything = pirspec("check", "-K", "3", "-M", "2", "-q", "3", "--json")
    assert everything.returncode == 2
    assert {"pick_one", "grs"} <= {r["protocol"] for r in json.loads(everything.stdout)["results"]}


def test_each_problem_is_named_and_no_bundled_name_is_taken(guest, monkeypatch):
    monkeypatch.syspath_prepend(guest)
    entries, problems = registered()
    assert {e.target: e.protocol.function.__module__ for e in entries}["mpc"] == "pirimpl.mpc"
    causes = [
        "broken.py:2: raised SystemExit",
        "'mpc' is taken",
        "neither a module",
        "No module named",
    ]
    assert len(problems) == len(causes)
    assert all(any(cause in problem for problem in problems) for cause in causes)


def test_a_new_file_in_impl_is_registered_with_no_other_edit(tmp_path, monkeypatch):
    (tmp_path / "newcomer.py").write_text(IMPORTS + PICK_ONE)
    monkeypatch.setattr(pirimpl, "__path__", [*pirimpl.__path__, str(tmp_path)])
    assert "pick_one" in [entry.target for entry in registered()[0]]


def test_targets(write):
    write(
        "from pirimpl.mpc import mpc\n"
        + PICK_ONE
        + FAIR_COIN.replace("pick_one", "fair").replace("applies", 'name="a-b", applies')
    )

    def names(target):
        return [entry.protocol.name for entry in resolve(target)]

    assert names("mine.py") == names(Path("mine.py")) == ["pick_one", "a-b"]
    assert names("mine.py:fair") == names("mine.py:a-b") == ["a-b"]
    assert names("mine.py:mpc") == names("pirimpl.mpc:mpc") == names("mpc") == ["mpc"]
    assert names("modified_grs") == ["modified-grs"]
    assert resolve(resolve("mpc")[0].protocol)[0].target == "pirimpl.mpc:mpc"
    with pytest.raises(InputError, match="Decorate it"):
        resolve(lambda p, user, coins: None)


def test_a_module_in_the_working_directory(write):
    write(PICK_ONE, "nearby_module.py")
    write("import absent_dependency", "needy_module.py")
    assert check("nearby_module:pick_one", K=3).proved
    with pytest.raises(ProtocolError, match="absent_dependency"):
        resolve("needy_module:anything")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("where", ["@protocol", "    index ="])
def test_files_in_two_folders_each_get_their_own_helper(write, here, where, jobs):
    for folder, chance in {"sound": "1, 3", "leaky": "1, 2"}.items():
        (here / folder).mkdir()
        write(f"CHANCE = Fraction({chance})", f"{folder}/odds.py")
        source = PICK_ONE.replace("Fraction(1, p.K)", "odds.CHANCE")
        indent = where.removesuffix(where.lstrip())
        write(source.replace(where, f"{indent}import odds\n{where}"), f"{folder}/mine.PY")
    report = check("sound/mine.PY", "leaky/mine.PY", K=3, q=2, method="exhaustive", jobs=jobs)
    assert [result.status for result in report.results] == ["proved", "refuted"]


def test_in_the_library_a_broken_protocol_raises():
    with pytest.raises(ProtocolError, match=r"at K=2, M=1, q=2: .*out of range"):
        check(protocol("csi-i")(lambda p, user, coins: Query([[(p.K, 1)]])))
