"""A setting in a user's own file works everywhere, with no other edit."""

import json
import runpy
from pathlib import Path

import pytest
from hypothesis import find

from pirspec import Params, ProtocolError
from pirspec.conformance import Report, assert_conforms, check, run_state_machine, strategies
from pirspec.discovery.registry import resolve, resolve_setting

SETTING = """
from pirspec import Situation, setting

@setting(applies=lambda p: 2 * p.M < p.K)
def two_sums(p, coins):
    first = coins.subset(range(p.K), p.M)
    second = coins.subset([i for i in range(p.K) if i not in first], p.M)
    W = coins.choice([i for i in range(p.K) if i not in first + second])
    knows = [{i: coins.nonzero() for i in S} for S in (first, second)]
    return Situation(wants=[W], knows=knows, hide=W)
"""
PROTOCOL = """
from sums import two_sums

@protocol(two_sums, applies=lambda p: p.K == 2 * p.M + 1)
def one_row(p, user, coins):
    c = {**user.knows[0], **user.knows[1], user.W: coins.nonzero()}
    return Query([sorted(c.items())])
"""
LEAKY = PROTOCOL.replace("sorted(c.items())", "c.items()")


@pytest.fixture
def sound(write):
    write(SETTING, "sums.py")
    return write(PROTOCOL)


@pytest.fixture
def leaky(write):
    write(SETTING, "sums.py")
    return write(LEAKY)


def test_the_sweep_proves_it_by_either_engine(sound, cli):
    document = json.loads(cli("check mine.py --json").stdout)
    results = document["results"]
    assert document["format"] == 2
    assert {(r["K"], r["M"], r["setting"]) for r in results} == {
        (3, 1, "two_sums"),
        (5, 2, "two_sums"),
    }
    assert {
        (r["privacy"]["status"], r["rate"]["value"], r["rate"]["capacity"]) for r in results
    } == {("proved", "1", None)}
    assert check(sound, K=3, q=3, method="exhaustive").proved
    assert check(sound, K=3, q=257).results[0].privacy.engine == "symbolic coefficients"


def test_a_witness_is_shown_stored_replayed_and_pinned(leaky, cli, write):
    outcome = cli("check mine.py -K 3 -q 3 --output r.json --html r.html")
    assert outcome.exit_code == 1
    assert "one_row leaks what is hidden in two_sums at K=3, M=1, q=3" in outcome.stdout
    assert "P(query | the hidden value = " in outcome.stdout
    assert "the hidden value = " in Path("r.html").read_text(encoding="utf-8")
    assert Report.load("r.json") == check(leaky, K=3, q=3)
    assert cli(outcome.stdout.splitlines()[-1].strip().removeprefix("pirspec ")).exit_code == 1
    assert cli("replay r.json --pin test_pinned.py").exit_code == 1
    write(PROTOCOL)
    assert cli("replay r.json").exit_code == 0
    runpy.run_path("test_pinned.py")["test_witnesses_stay_fixed"]()


def test_any_protocol_is_judged_under_it_if_it_gets_what_it_reads(sound, cli):
    assert cli("check download-all-i --setting sums.py:two_sums -K 3 -q 2").exit_code == 0
    assert cli("check chor --setting sums.py -K 3 -M 1 -q 2").exit_code == 0
    outcome = cli("check mpc --setting sums.py -K 3 -q 2")
    assert (outcome.exit_code, "Use user.knows" in outcome.stderr) == (2, True)


def test_a_report_finds_a_setting_that_was_named_apart(sound, cli, write):
    write("openly = protocol('csi-i')(lambda p, user, coins: Query([[(user.W, 1)]]))", "open.py")
    outcome = cli("check open.py --setting sums.py:two_sums -K 3 -q 2 --output r.json")
    assert "--setting sums.py:two_sums" in outcome.stdout
    assert "The same witness shows it" in cli("replay r.json").stdout
    digest = Report.load("r.json").results[0].digest
    write(SETTING + "# edited", "sums.py")
    assert check("open.py", setting="sums.py", K=3, q=2).results[0].digest != digest


@pytest.mark.parametrize("folder", [".", "deeper"])
def test_new_starts_a_protocol_for_it(sound, cli, folder):
    Path(folder).mkdir(exist_ok=True)
    assert cli(f"new idea --setting sums.py:two_sums --into {folder}").exit_code == 0
    assert check(f"{folder}/idea.py", K=3, q=2).proved


def test_run_retrieves_under_it(sound, cli):
    assert cli("run mine.py -K 5 -q 5 --seed 1").exit_code == 0


@pytest.mark.parametrize("sizes", [{"K": [3, 5], "q": [2, 3]}, {"K": 3, "q": 5}])
def test_workers_give_the_same_report(leaky, sizes):
    assert check(leaky, jobs=2, **sizes) == check(leaky, **sizes)


def test_the_strategies_and_the_state_machine_take_it(sound, write):
    program = resolve_setting("sums.py").program
    user = find(strategies.users(Params(5, 2, 3), program), lambda user: user.W == 0)
    assert [len(combination) for combination in user.knows] == [2, 2]
    assert find(strategies.params(resolve(sound)[0].protocol), lambda p: p.K > 3).K == 5
    assert_conforms(sound, K=3, q=3)
    with pytest.raises(AssertionError):
        run_state_machine(write(LEAKY), examples=10)


def test_sampling_takes_it(sound, write, unhurried):
    assert check(sound, K=21, q=256, method="sampled", timeout=8).results[0].status == "tested"
    assert (
        check(write(LEAKY), K=21, q=256, method="sampled", timeout=8).results[0].status == "refuted"
    )


def test_nothing_is_inferred_from_a_name(write):
    write(SETTING.replace("applies=", 'name="csi-i", applies='), "sums.py")
    report = check(write(PROTOCOL), K=3, q=2)
    assert (report.proved, report.results[0].rate.capacity) == (True, None)
    assert json.loads(report.to_json())["format"] == 2


FAULTY = """\
import random; from pirspec import Situation, setting; seen = []
@setting
def faulty(p, coins):
    W = coins.choice(range(p.K))
    {line}

mine = protocol(faulty)(lambda p, user, coins: Query([[(i, 1)] for i in range(p.K)]))
"""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("return Situation([random.randrange(p.K)], hide=W)", "6: this uses random"),
        ("return Situation([W + 1], hide=W)", "6: there is no message 3"),
        ("return Situation([W])", "6: nothing is hidden"),
        ("return Situation([W], hide=0)", r"\d: nothing is hidden"),
        ("return Situation([W], hide=W / 2)", "6: a hidden value cannot hold"),
        ("return Situation([W], hide=coins.bernoulli(0.5))", r"6: .*Fraction\(a, b\)"),
        ("return Situation([W], hide_each=[0] * (W + 1))", r"\d: hide_each has more values"),
        ("return Situation([W], hide=1 // W)", "6: raised ZeroDivisionError"),
        ("seen.append(W); return Situation([seen[0]], hide=W)", "6: .*keep no state"),
        (
            "while coins.choice([0, 1]) == W: pass\n    return Situation([W], hide=W)",
            "6: .*has no end",
        ),
    ],
)
def test_a_faulty_setting_gets_a_message_with_its_line(write, line, message):
    with pytest.raises(ProtocolError, match=f"mine.py:{message}"):
        check(write(FAULTY.format(line=line)), K=3, M=1, q=2)


def test_a_setting_cannot_hand_its_secret_to_the_protocol(write):
    source = """
    from pirspec import Situation, setting
    told = {"S": (0,)}

    @setting
    def gossip(p, coins):
        told["S"] = coins.subset(range(p.K), 1)
        return Situation(told["S"], hide=told["S"])

    mine = protocol(gossip)(lambda p, user, coins: Query([[(told["S"][0], 1)]]))
    """
    assert check(write(source), K=3, M=1, q=2).results[0].recoverability.status == "refuted"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("chor -N 65", "1 to 64"),
        ("chor -N 2 -T 3", "cannot collude"),
        ("star-product -N 64 -T 32 -q 64", "which is the limit"),
        ("sun-jafar -K 30 -N 3", "The limit is 65,536"),
        ("mpc -N 2", 'takes="N"'),
        ("mpc -K 5 -D 2", 'takes="D"'),
        ("rsc -K 5 -D 2", "one demand"),
        ("chor -M 1", "M must be 0"),
        ("mpc --setting absent", "is not a setting"),
        ("mpc --setting mine.py:absent", "defines no setting"),
    ],
)
def test_sizes_and_settings_that_cannot_be_are_refused_at_once(cli, write, arguments, message):
    write("")
    outcome = cli(f"check {arguments}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr


def test_a_leak_names_the_servers_that_see_it(cli):
    outcome = cli("check chor -K 3 -q 2 -T 2 -N 2 --output r.json")
    assert "chor leaks W to servers 0 and 1 in pir at K=3, M=0, q=2, N=2, T=2" in outcome.stdout
    assert Report.load("r.json").results[0].privacy.witness.servers == (0, 1)
    assert cli("replay r.json").exit_code == 1
