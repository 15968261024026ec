"""Mutation testing of the theory and the bundled protocols, with mutmut, on a copy.

    tox -e mutation                          everything
    tox -e mutation -- 'pirimpl.rsc.*'       the mutants whose names match

Prints each mutant that the tests let through, and exits with 1 if one of them is not explained in
equivalent-mutants.txt.
"""

import argparse
import ast
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MUTATED = ("src/pirspec/theory", "src/pirimpl")
EQUIVALENT = Path(__file__).with_name("equivalent-mutants.txt")
DETECTED = ("killed", "timeout", "segfault")

# The two files left out read the source or start a new interpreter, and so never meet a mutant.
SETTINGS = f"""
[tool.mutmut]
source_paths = ["src"]
only_mutate = {[f"{folder}/*" for folder in MUTATED]}
pytest_add_cli_args_test_selection = [
    "tests/theory",
    "tests/impl",
    "--ignore=tests/theory/test_paper_page.py",
    "--deselect=tests/theory/test_face.py::test_only_the_theorems_load_sympy",
]
timeout_multiplier = 4.0
use_git_change_detection = false
"""

CONFTEST = '''
import os

from tests.theory.variants import joint_at


def pytest_sessionstart():
    """A distribution remembered from before the fork would hide the mutant."""
    joint_at.cache_clear()


def pytest_runtest_setup():
    """So would a remembered one, while mutmut learns which test reaches which function."""
    if os.environ.get("MUTANT_UNDER_TEST") == "stats":
        joint_at.cache_clear()
'''


def named(name, function):
    """A lambda as a def."""
    arguments, body = map(ast.unparse, (function.args, function.body))
    return ast.parse(f"def {name}({arguments}): return {body}").body[0]


class Undecorate(ast.NodeTransformer):
    """mutmut passes over decorated functions, and every protocol is one.

    So each decorator becomes a plain call, and each lambda that it takes a named function. Caches
    are dropped, as they would serve results from before the mutation. The lambdas in the table of
    capacities get names too, since mutmut changes nothing outside a function.
    """

    def visit_Assign(self, node):
        if ast.unparse(node.targets[0]) != "RESULTS":
            return node
        functions = []

        class Name(ast.NodeTransformer):
            def visit_Lambda(self, formula):
                name = f"formula_{len(functions)}"
                functions.append(named(name, formula))
                return ast.Name(name)

        table = Name().visit(node)
        return [*functions, table]

    def visit_FunctionDef(self, node):
        decorators, node.decorator_list = node.decorator_list, []
        statements = [node]
        for decorator in reversed(decorators):
            for keyword in getattr(decorator, "keywords", []):
                if isinstance(keyword.value, ast.Lambda):
                    name = f"{node.name}_{keyword.arg}"
                    statements.append(named(name, keyword.value))
                    keyword.value = ast.Name(name)
            if not (call := ast.unparse(decorator)).startswith(("cache", "lru_cache")):
                statements += ast.parse(f"{node.name} = {call}({node.name})").body
        return statements


def make_copy(work):
    """The two source roots become the one that mutmut expects."""
    for stale in ("src", "tests", "mutants"):
        shutil.rmtree(work / stale, ignore_errors=True)
    folders = {"spec/pirspec": "src/pirspec", "impl/pirimpl": "src/pirimpl", "tests": "tests"}
    for source, copy in folders.items():
        shutil.copytree(ROOT / source, work / copy, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (path for folder in MUTATED for path in (work / folder).glob("*.py")):
        tree = Undecorate().visit(ast.parse(path.read_text(encoding="utf-8")))
        path.write_text(ast.unparse(tree) + "\n", encoding="utf-8")
    with (work / "tests/conftest.py").open("a", encoding="utf-8") as conftest:
        conftest.write(CONFTEST)
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    (work / "pyproject.toml").write_text(project + SETTINGS, encoding="utf-8")


def mutmut(work, *arguments, **options):
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=work, check=True, text=True, **options).stdout


def change(work, mutant):
    """A mutant as its function and its new line, which outlast mutmut's numbering."""
    lines = mutmut(work, "show", mutant, capture_output=True).splitlines()
    new = " ".join(line[1:].strip() for line in lines if re.match(r"\+(?!\+\+)", line))
    return f"{re.sub(r'x_|xǁ|__mutmut_[0-9]+', '', mutant.rpartition('.')[2])}: {new}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("mutants", nargs="*", help="patterns of mutant names (default: all)")
    parser.add_argument("--work", type=Path, default=ROOT / "mutants", help="where the copy goes")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    options = parser.parse_args()
    work = options.work.resolve()
    if work.exists() and any(work.iterdir()) and not (work / ".mutation").exists():
        parser.error(f"{work} holds other files. Give --work a new or empty folder.")
    work.mkdir(parents=True, exist_ok=True)
    (work / ".mutation").touch()
    make_copy(work)
    jobs = [f"--max-children={options.jobs}"] if options.jobs else []
    mutmut(work, "run", *jobs, *options.mutants)

    listing = mutmut(work, "results", "--all=true", capture_output=True)
    fates = dict(re.findall(r"(\S+__mutmut_\d+): (.+)", listing))
    if options.mutants:
        fates = {mutant: fate for mutant, fate in fates.items() if fate != "not checked"}
    explained = EQUIVALENT.read_text(encoding="utf-8").splitlines()
    counts, gaps = Counter(), 0
    for mutant, fate in fates.items():
        if fate in DETECTED:
            counts[fate] += 1
        elif (line := change(work, mutant)) in explained:
            counts["equivalent"] += 1
        else:
            counts[fate] += 1
            gaps += 1
            print(f"{mutant} ({fate})\n    {line}")
    print(f"{len(fates)} mutants:", ", ".join(f"{n} {fate}" for fate, n in counts.most_common()))
    return 1 if gaps or not fates else 0


if __name__ == "__main__":
    sys.exit(main())
