"""The code in the docs runs.

A Python block that starts with ``# name.py`` is saved as that file, and any other is executed. In a
console block each command is run, and the lines under it must be its output, but for spacing. A
``...`` stands for anything.
"""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import shlex
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import pirspec
from pirspec.cli import main
from pirspec.theory import is_private

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PUBLIC = [
    "pirspec",
    "pirspec.conformance",
    "pirspec.conformance.strategies",
    "pirspec.search",
    "pirspec.theory",
]


def squeezed(text):
    return " ".join(text.replace("─", "").split())


def run_tests_in(name):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-o", "addopts=", name]
    environment = {key: value for key, value in os.environ.items() if "PYTEST" not in key}
    environment["CI"] = "1"  # which makes Hypothesis repeatable
    return subprocess.run(command, capture_output=True, text=True, env=environment).stdout


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text(encoding="utf-8"))], ids=lambda p: p.name
)
def test_the_code_on_a_page_runs(page, cli):
    names = {"__name__": "docs"}
    for language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and (file := re.match(r"# (\w+\.py)\n", body)):
            Path(file[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), names)
        for step in (
            re.split(r"^\$ ", body, flags=re.MULTILINE)[1:] if language == "console" else []
        ):
            command, *expected = step.splitlines()
            program, *arguments = shlex.split(command)
            if program == "pytest":
                output = run_tests_in(*arguments)
            else:
                outcome = cli("", *arguments)
                assert (program, outcome.stderr) == ("pirspec", "")
                output = outcome.stdout
            parts = map(squeezed, "\n".join(expected).split("..."))
            assert re.fullmatch(".*".join(map(re.escape, parts)), squeezed(output)), output


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for name, anchor in re.findall(r"[\w`\")]\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)


def test_the_readme_quotes_the_specification():
    (quoted,) = re.findall(r"```py\n(.*?)```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    pattern = ".*?".join(re.escape(squeezed(part)) for part in quoted.split("..."))
    assert re.fullmatch(pattern, squeezed(inspect.getsource(is_private)))


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {version('pirspec')}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_every_public_name_and_flag_is_in_the_reference():
    api = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names = [name for module in PUBLIC for name in importlib.import_module(module).__all__]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}\b", api)] == []
    pages = "".join(
        (ROOT / f"docs/{n}.md").read_text(encoding="utf-8")
        for n in ("commands", "search", "capacity")
    )
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    flags = [flag for c in commands for p in c.params for flag in p.opts if flag.startswith("-")]
    assert [flag for flag in flags if flag not in pages] == []


def test_the_examples_in_docstrings_run():
    modules = pkgutil.walk_packages(pirspec.__path__, "pirspec.")
    outcomes = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0
