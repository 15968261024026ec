"""docs/paper.md cites only what exists, and leaves out nothing that the paper numbers."""

import ast
import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "paper.md").read_text(encoding="utf-8")
LINKS = re.findall(r"\[([^\]]+)\]\(([^)]+)\)", PAGE)


def defined_in(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return {node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def test_every_path_and_name_cited_exists():
    assert {target for _, target in LINKS if not (DOCS / target).is_file()} == set()
    names = {target: defined_in(DOCS / target) for _, target in LINKS if target.endswith(".py")}
    assert names
    cited = [(text.strip("`"), target) for text, target in LINKS if target in names]
    assert [(name, target) for name, target in cited if name not in names[target]] == []


@pytest.mark.parametrize(
    ("kind", "count"), [("Theorem", 4), ("Lemma", 11), ("Remark", 6), ("Example", 5)]
)
def test_every_numbered_result_has_code_and_a_test(kind, count):
    section = PAGE.partition(f"\n## {kind}s\n")[2].partition("\n## ")[0]
    rows = re.findall(rf"^\| {kind} (\d+) \|.*\.\./(?:spec|impl)/.*\.\./tests/", section, re.M)
    assert rows == [str(n) for n in range(1, count + 1)]


def test_every_confirmed_slip_is_listed():
    slips = defined_in(Path(__file__).with_name("test_slips.py"))
    listed = set(re.findall(r"`(test_\w+)`", PAGE.partition("\n## Slips\n")[2]))
    assert {name for name in slips if name.startswith("test_")} <= listed
