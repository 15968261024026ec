"""The order of a set: of strings it differs between processes, and of numbers it can leak."""

import json
import os
import subprocess
import sys

import pytest

from pirspec.conformance import check
from tests.harness.programs import imported, leading, line_of, outcome, partition, result_of

NAMES = "'ab', 'cd', 'ef'"
UNSTEADY = {
    "display": ("", f"len(next(iter({{{NAMES}}})))"),
    "comprehension": ("", "[len(x) for x in {f'X{i}' for i in range(3)}][0]"),
    "global": (f"NAMES = {{{NAMES}}}", "len(list(NAMES)[0])"),
    "frozen": (f"NAMES = frozenset([{NAMES}])", "len([*NAMES][0])"),
    "at load": (f"NAMES = list({{{NAMES}}})", "len(NAMES[0])"),
    "pop": ("", f"len(set([{NAMES}]).pop())"),
    "keys": ("", "len(list({'ab': 0, 'cd': 0}.keys() - [0])[0])"),
    "bytes": ("", "len(list({b'ab', b'cd'})[0])"),
    "tuples": ("", "len(list({(0, 'a'), (1, 'b')})[0])"),
    "ties": ("", f"len(sorted({{{NAMES}}}, key=len)[0])"),
    "max": ("", f"len(max({{{NAMES}}}, key=len))"),
    "text": ("", f"len(str({{{NAMES}}})) % 2"),
    "join": ("", f"len(''.join({{{NAMES}}})) % 2"),
    "hash": ("", "hash('ab') * 0"),
    "objects": ("class A: x = 0", "list({A(), A()})[0].x"),
    "enum": ("import enum\nE = enum.Enum('E', 'A B')", "list({E.A, E.B})[0].value * 0"),
    "subclass": ("class Names(set): pass", f"len(list(Names([{NAMES}]))[0])"),
    "alias": ("Names = frozenset", f"len(list(*map(Names, [[{NAMES}]]))[0])"),
    "union": ("", "len(list({'ab'}.union(['cd']))[0])"),
    "map": ("", "len(list(list(map(set, ['ab']))[0])[0])"),
    "unbound": ("", "len(list(map(set.pop, [{'ab', 'cd'}]))[0])"),
    "mapped union": ("", "len(list(*map({'ab'}.union, [['cd']]))[0])"),
    "in place": (
        "def f():\n    x = {'ab': 0}.keys()\n    x |= ['cd']\n    return [*x]",
        "len(f()[0])",
    ),
}
STEADY = {
    "membership": (f"NAMES = {{{NAMES}}}", "int('ab' in NAMES)"),
    "literal": ("", f"int(str(p.K) in {{{NAMES}}})"),
    "size": ("", "len({f'X{i}' for i in user.S})"),
    "sorted": ("", f"len(sorted({{{NAMES}}})[0])"),
    "sorted at load": (f"NAMES = sorted({{{NAMES}}})", "len(NAMES[0])"),
    "drawn": ("", f"len(coins.choice({{{NAMES}}}))"),
    "least": ("", f"len(min({{{NAMES}}}))"),
    "dict": ("", "len(list({'ab': 0, 'cd': 0})[0])"),
    "numbers": ("", "list({1, 2})[0]"),
}


@pytest.mark.parametrize(("top", "first"), UNSTEADY.values(), ids=UNSTEADY)
def test_an_order_that_differs_between_processes_rules_a_proof_out(write, top, first):
    write(leading(first, top))
    for method in ("exhaustive", "symbolic"):
        found = result_of("mine.py", method=method)
        assert found.privacy.status == "unknown"
    notes = result_of("mine.py", method="exhaustive").notes
    assert any("from one process to the next" in x.reason and "mine.py:" in x.place for x in notes)


@pytest.mark.parametrize(("top", "first"), STEADY.values(), ids=STEADY)
def test_a_set_whose_order_cannot_differ_or_matter_is_proved(write, top, first):
    assert outcome(write(leading(first, top))) == "proved"


@pytest.mark.parametrize("case", ["display", "global", "frozen", "subclass"])
def test_the_same_holds_for_an_object(write, monkeypatch, case):
    top, first = UNSTEADY[case]
    assert outcome(imported(write(leading(first, top)), monkeypatch).mine) == "unknown"


@pytest.mark.parametrize("step", ["answer", "decode"])
def test_in_a_later_step_it_costs_only_the_proof_of_recovery(write, step):
    zero = f"0 * len(list({{{NAMES}}})[0])"
    later = {"answer": f"p, query, X: X[{zero}:]", "decode": f"p, u, query, A, Y: A[u.W + {zero}]"}
    asks = "lambda p, user, coins: Query([[(i, 1)] for i in range(p.K)])"
    write(f'mine = protocol("csi-i", {step}=lambda {later[step]})({asks})')
    found = result_of("mine.py", method="exhaustive")
    assert (found.privacy.status, found.recoverability.status) == ("proved", "unknown")


def test_on_a_rare_branch(write):
    rare = "coins.bernoulli(Fraction(1, 10**20)) and user.W == 2"
    write(leading(f"{UNSTEADY['display'][1]} if {rare} else 2"))
    assert [outcome("mine.py", jobs=jobs) for jobs in (1, 2)] == ["unknown"] * 2


def test_workers_with_other_hash_seeds_refute_nothing(write, monkeypatch):
    """The query ignores the user. Two workers all but surely put the names in different orders."""
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    write(leading("*[int(x) for x in {str(i) for i in range(p.K)}]"))
    report = check("mine.py", K=12, M=1, q=2, method="exhaustive", jobs=2)
    assert [result.privacy.status for result in report.results] == ["unknown"]


@pytest.mark.parametrize("seed", "01")
def test_no_hash_seed_gets_a_proof(write, seed):
    write(leading("*[int(x) for x in {str(i) for i in [user.W, *range(p.K)]}]"))
    line = "-m pirspec check mine.py -K 3 -M 1 -q 2 --method exhaustive --json"
    environment = os.environ | {"PYTHONHASHSEED": seed}
    done = subprocess.run([sys.executable, *line.split()], env=environment, capture_output=True)
    assert json.loads(done.stdout)["results"][0]["privacy"]["status"] in ("unknown", "refuted")


@pytest.mark.parametrize(
    "own", ["list({user.W, *user.S})", "[*set([user.W]) | set(user.S)]", "[*{*user.S, user.W}]"]
)
def test_a_query_in_the_order_of_a_set_of_numbers_gets_a_warning(cli, write, own):
    """Up to 8 messages such a set is in increasing order. After that it can show who came first."""
    write(leading("int(own[0] < own[1])", step=f"own = {own}"))
    small = cli("check mine.py -K 4 -M 1 -q 2")
    assert small.exit_code == 0
    assert f"warning at {line_of(own)}: the query may depend on the order of a set" in small.stdout
    assert outcome("mine.py", K=9) == "refuted"


@pytest.mark.parametrize("own", ["sorted({user.W, *user.S})", "coins.shuffled({user.W, *user.S})"])
def test_an_order_that_is_thrown_away_gets_none(write, own):
    write(partition().replace("coins.shuffled([user.W, *user.S])", own))
    assert result_of("mine.py", K=3, M=2, method="exhaustive").warnings == ()
