"""Set pirspec up in .venv, if need be, and run it or its tests.

python3 run.py check [...]   any pirspec command
python3 run.py test [...]    the tests, with any arguments for tox
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(name: str, *requirement: str) -> None:
    """Install once, and again whenever pyproject.toml changes or the folder moves."""
    stamp = HOME / f"installed-{name}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {name} into {HOME} ...", file=sys.stderr)
    if not any(HOME.glob("installed-*")):
        venv.create(HOME, with_pip=True)
    command = [PYTHON, "-m", "pip", "install", "--quiet", *requirement]
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(f"Could not install {name}. See pip's message above, and run this again.")
    stamp.write_text(wanted)


def with_pyenv() -> "dict[str, str]":
    """The environment, with all of pyenv's Pythons findable and not only the selected one."""
    versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    folders = [os.environ.get("PATH", ""), *map(str, sorted(versions.glob("3.*/bin")))]
    return {**os.environ, "PATH": os.pathsep.join(folders)}


def runs(version: str, environment: "dict[str, str]") -> bool:
    """Each folder is tried, since pyenv puts first a shim that may not work."""
    folders = environment["PATH"].split(os.pathsep)
    found = filter(None, (shutil.which(f"python{version}", path=folder) for folder in folders))
    return any(not subprocess.run([x, "-V"], capture_output=True).returncode for x in found)


def test(arguments: "list[str]") -> int:
    """Unless -e picks an environment, the Pythons share the tests and run side by side."""
    environment = with_pyenv()
    if not any(argument.startswith("-e") for argument in arguments):
        found = [x for x in ("3.11", "3.12", "3.13") if runs(x, environment)]
        each = (os.cpu_count() or 1) // max(len(found), 1)
        environment["PIRSPEC_SHARE_AMONG"] = " ".join(found)
        environment["PIRSPEC_PROCESSES"] = str(each if each > 1 else 0)
        arguments = ["run-parallel", "--parallel=all", "--parallel-no-spinner", *arguments]
    return subprocess.call([PYTHON, "-m", "tox", *arguments], cwd=ROOT, env=environment)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("pirspec needs Python 3.11 or later. Run this script with one.")
    if arguments[:1] == ["test"]:
        install("tox", "tox>=4.32")
        return test(arguments[1:])
    install("pirspec", "--editable", str(ROOT))
    with subprocess.Popen([PYTHON.with_name("pirspec"), *arguments]) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # pirspec got it too, and is printing what it has
            return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
