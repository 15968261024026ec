import runpy
from fractions import Fraction
from pathlib import Path

import pytest

from pirspec import InputError
from pirspec.conformance import assert_fixed, check, replay
from pirspec.discovery.registry import resolve
from tests.samples import FAIR_COIN, PICK_ONE, USELESS

CHECK = "check mine.py -K 4 -M 2 -q 3 --output report.json"


@pytest.mark.parametrize("faulty", [FAIR_COIN, USELESS], ids=["leak", "recovery"])
def test_still_failing_and_then_fixed(cli, write, faulty):
    write(faulty)
    assert cli(CHECK).exit_code == 1
    write("# A line that moves the others.\n" + faulty)
    outcome = cli("replay report.json")
    assert outcome.exit_code == 1
    assert "still failing: pick_one" in outcome.stdout
    assert "The same witness" in outcome.stdout
    write(PICK_ONE)
    outcome = cli("replay report.json")
    assert (outcome.exit_code, outcome.stdout[:15]) == (0, "fixed: pick_one")


def test_trading_one_fault_for_another_is_no_fix(cli, write):
    write(FAIR_COIN)
    cli(CHECK)
    write(USELESS)
    outcome = cli("replay report.json")
    assert outcome.exit_code == 1
    assert "Now pick_one does not always recover" in outcome.stdout


def test_giving_up_the_size_is_a_fix(cli, write):
    write(FAIR_COIN)
    cli(CHECK)
    write(FAIR_COIN.replace("p.M == 2", "p.K == 2"))
    assert "no longer claims this size" in cli("replay report.json").stdout


def test_sampling_alone_never_says_fixed(cli, write, unhurried):
    opaque = "    assert type(user.W) is int\n    index ="
    write(FAIR_COIN.replace("    index =", opaque))
    cli("check mine.py -K 6 -M 2 -q 257 --method sampled --timeout 5 --output report.json")
    assert "The same witness" in cli("replay report.json --timeout 5").stdout
    write(PICK_ONE.replace("    index =", opaque))
    outcome = cli("replay report.json --timeout 2")
    assert (outcome.exit_code, outcome.stdout[:10]) == (3, "undecided:")


def test_a_pinned_witness_is_a_test_that_fails_until_the_mend(cli, write, here, monkeypatch):
    write(
        FAIR_COIN.replace("    index =", "    # ''' \"\"\" \\ {}\n    index =").replace(
            "else other", "else other  # ''' \\"
        )
    )
    cli(CHECK)
    (here / "tests").mkdir()
    cli("replay report.json --pin tests/test_pin.py")
    assert "exists already" in cli("replay report.json --pin tests/test_pin.py").stderr
    Path("report.json").unlink()
    pinned = runpy.run_path(str(here / "tests/test_pin.py"))["test_witnesses_stay_fixed"]
    with pytest.raises(AssertionError, match="still failing"):
        pinned()
    write(PICK_ONE)
    monkeypatch.chdir(here.parent)
    pinned()


def test_finding_the_protocol(cli, write, here, monkeypatch):
    write(FAIR_COIN)
    cli(CHECK)
    monkeypatch.chdir(here.parent)
    assert cli("replay", str(here / "report.json")).exit_code == 1
    monkeypatch.chdir(here)
    Path("mine.py").rename("moved.py")
    assert "cannot find mine.py" in cli("replay report.json").stderr
    assert cli("replay report.json moved.py").exit_code == 1
    write("from pirimpl.rsc import rsc, rsc_case_3")
    assert "has no protocol 'pick_one'" in cli("replay report.json mine.py").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_report_from_a_windows_shell_reads_the_same(cli, encoding):
    text = cli("check mpc --setting pcsi-i -K 3 -M 1 -q 2 --json").stdout
    Path("report.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "The same witness" in cli("replay report.json").stdout


def test_another_protocol_is_no_mend(cli, write):
    write(FAIR_COIN + FAIR_COIN.replace("pick_one", "second"))
    cli(CHECK)
    write(PICK_ONE + FAIR_COIN.replace("pick_one", "second"))
    assert "has no protocol 'second'" in cli("replay report.json mine.py:pick_one").stderr
    cli(CHECK)
    other = cli("replay report.json mpc")
    assert (other.exit_code, "judges mpc in its place" in other.stdout) == (1, True)
    assert "cannot stand in" in cli("replay report.json chor").stderr


def test_nothing_to_replay(cli):
    cli("check mpc -K 3 --output report.json")
    assert "refutes nothing" in cli("replay report.json").stderr
    assert "cannot read absent.json" in cli("replay absent.json").stderr
    with pytest.raises(InputError, match="never fail"):
        assert_fixed("report.json")


def test_a_protocol_with_no_file_is_named_by_the_caller():
    from pirspec import Query, protocol

    naive = protocol("csi-i", name="naive")(lambda p, user, coins: Query([[(user.W, 1)]]))
    report = check(naive, K=3, M=1, q=2)
    assert repr(report).endswith("check(naive, setting='csi-i', K=3, M=1, q=2)")
    with pytest.raises(InputError, match="Name its target"):
        replay(report)
    assert [item.outcome for item in replay(report, naive)] == ["still failing"]
    assert_fixed(report, "mpc")


FACTORY = """
def make(chance):
    @protocol("csi-ii", applies=lambda p: p.M == 2)
    def ask(p, user, coins):
        (other,) = (i for i in user.S if i != user.W)
        return Query([[(user.W if coins.bernoulli(chance) else other, 1)]])
    return ask
"""
GOOD, BAD = "good = make(Fraction(1, 4))\n", "bad = make(Fraction(1, 5))\n"


def refused(outcome, message):
    return (outcome.exit_code, outcome.stdout) == (2, "") and message in outcome.stderr


@pytest.mark.parametrize("checked", ["mine.py", "mine.py:bad"])
def test_protocols_of_one_name_are_told_apart_by_their_variables(cli, write, checked):
    write(FACTORY + GOOD + BAD)
    write(FACTORY + GOOD + BAD + "alias = bad\n", "copy.py")
    cli(CHECK.replace("mine.py", checked))
    for target in ("", "mine.py", "mine.py:bad", "mine.py:ask", "copy.py"):
        assert cli(f"replay report.json {target}").exit_code == 1
    for target in ("mine.py:good", "copy.py:good"):
        assert refused(cli(f"replay report.json {target}"), "is another protocol")
    with pytest.raises(InputError, match="is another protocol"):
        replay("report.json", resolve("mine.py:good")[0].protocol)
    write(FACTORY + GOOD + GOOD.replace("good", "bad"))
    assert cli("replay report.json mine.py").exit_code == 0


@pytest.mark.parametrize("checked", ["mine.py", "mine.py:bad"])
def test_deleting_the_refuted_protocol_is_no_mend(cli, write, checked):
    write(FACTORY + GOOD + BAD)
    cli(CHECK.replace("mine.py", checked))
    write(FACTORY + GOOD)
    write(FACTORY + GOOD, "copy.py")
    for target in ("", "mine.py", "copy.py"):
        assert refused(cli(f"replay report.json {target}"), "has no protocol 'bad'")


def test_a_variable_that_is_gone_is_not_taken_for_a_name(cli, write):
    write(FACTORY + GOOD + BAD.replace("bad", "ask"))
    cli(CHECK)
    write(FACTORY + GOOD)
    assert refused(cli("replay report.json"), "has no protocol 'ask'")


def test_a_renamed_protocol_is_named_in_full_and_the_outcome_says_so(cli, write):
    write(FAIR_COIN)
    cli(CHECK)
    write(PICK_ONE.replace("pick_one", "renamed"))
    assert refused(cli("replay report.json mine.py"), "If it was renamed")
    outcome = cli("replay report.json mine.py:renamed")
    assert (outcome.exit_code, "judges mine.py:renamed in its place" in outcome.stdout) == (0, True)


@pytest.mark.parametrize("other", [PICK_ONE, FAIR_COIN], ids=["proved", "refuted"])
def test_a_namesake_in_another_checked_file_is_no_mend(cli, write, other):
    write(FAIR_COIN)
    cli(f"{CHECK} {write(other, 'other.py')}")
    write(PICK_ONE, "other.py")
    assert refused(cli("replay report.json other.py"), "several protocols called pick_one")
    assert cli("replay report.json").exit_code == 1


def test_a_namesake_in_the_working_directory_is_no_mend(cli, write, here, monkeypatch):
    write(FAIR_COIN)
    cli(CHECK)
    (here / "elsewhere").mkdir()
    monkeypatch.chdir(here / "elsewhere")
    write(PICK_ONE)
    assert refused(cli("replay ../report.json"), "mine.py could be")
    assert cli("replay ../report.json ../mine.py").exit_code == 1


def test_protocols_with_one_name_and_no_variable_are_refused(cli, write):
    make = runpy.run_path(write(FACTORY))["make"]
    good, bad = make(Fraction(1, 4)), make(Fraction(1, 5))
    with pytest.raises(InputError, match="several protocols called ask"):
        replay(check(good, bad, K=4, M=2, q=3), good)
    with pytest.raises(InputError, match=r"Name one: mine\.py:good, mine\.py:bad"):
        replay(check(bad, K=4, M=2, q=3), write(FACTORY + GOOD + BAD))
