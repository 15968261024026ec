import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import FAIR_COIN, PICK_ONE, USELESS

SIZE = "-K 6 -M 2 -q 3"


def results(outcome):
    return json.loads(outcome.stdout)["results"]


def sizes(outcome):
    return [(r["K"], r["M"], r["q"]) for r in results(outcome)]


def test_with_no_arguments_the_papers_protocols_are_proved_and_at_capacity(cli):
    outcome = cli("check --json")
    assert outcome.exit_code == 0
    for name, Ms in {"grs": 1, "modified-grs": 2, "mpc": 1, "rsc": 2}.items():
        own = [r for r in results(outcome) if r["protocol"] == name]
        assert {r["M"] for r in own if r["K"] == 6} == set(range(Ms, Ms + 5))
        assert all(r["rate"]["optimal"] for r in own)
        assert all(r["privacy"]["status"] == r["recoverability"]["status"] == "proved" for r in own)


def test_many_protocols_get_a_row_each(cli):
    rows = [line.split() for line in cli("check -K 3..5").stdout.splitlines()]
    assert [row[3:] for row in rows if row[:1] == ["mpc"]] == [["proved", "proved", "all"]]
    assert [row[-1] for row in rows if row[:1] == ["modified-grs"]] == ["(scalar-linear)"]


def test_the_json_has_the_fixed_shape(cli, write):
    document = json.loads(cli(f"check {write(PICK_ONE)} {SIZE} --method exhaustive --json").stdout)
    assert list(document) == ["format", "results"]
    (result,) = document["results"]
    verdict = {"status": "proved", "method": "exhaustive", "witness": None}
    head = {"protocol": "pick_one", "setting": "csi-ii", "K": 6, "M": 2, "q": 3}
    figures = {"leakage_bits": 0.0, "best_guess": "1/6", "blind_guess": "1/6"}
    assert document["format"] == 1
    assert head.items() <= result.items()
    assert verdict.items() <= result["recoverability"].items()
    assert (verdict | figures).items() <= result["privacy"].items()
    assert {"value": "1", "capacity": "1", "optimal": True}.items() <= result["rate"].items()


def test_a_leak_is_told_from_its_smallest_size_and_ends_in_a_command(cli, write):
    outcome = cli("check", write(FAIR_COIN, "my coin.py"))
    lines = outcome.stdout.splitlines()
    assert outcome.exit_code == 1
    assert lines[0] == "pick_one leaks W in csi-ii at K=3, M=2, q=2."
    for part in (
        "A0 = X",
        "1/3 -> 1/2",
        "1/3 -> 1/4",
        "0.0849625 bits",
        "my coin.py:5: coins.bernoulli",
    ):
        assert part in outcome.stdout
    assert (
        lines[-1].strip() == "pirspec check 'my coin.py:pick_one' --setting csi-ii -K 3 -M 2 -q 2"
    )


def test_a_large_failure_leads_with_a_small_one(cli, write):
    outcome = cli(f"check {write(FAIR_COIN)} -K 50 -M 2 -q 3")
    assert outcome.stdout.startswith("pick_one leaks W in csi-ii at K=3,")
    assert sizes(cli("check mine.py -K 50 -M 2 -q 3 --json")) == [(50, 2, 3)]


def test_one_failure_does_not_hide_the_other_verdict(cli, write):
    (result,) = results(cli(f"check {write(USELESS)} {SIZE} --json"))
    assert (result["recoverability"]["status"], result["privacy"]["status"]) == (
        "refuted",
        "proved",
    )
    assert "give the same answer and the same Y" in cli(f"check mine.py {SIZE}").stdout


def test_a_low_rate_fails_only_against_a_claim(cli, write):
    everything = """
    @protocol("csi-i"{})
    def everything(p, user, coins):
        return Query([[(i, 1)] for i in range(p.K)])
    """
    outcome = cli(f"check {write(everything.format(''))} {SIZE}")
    assert (outcome.exit_code, "1/6 < capacity 1/2" in outcome.stdout) == (0, True)
    outcome = cli(f"check {write(everything.format(', rate=lambda p: 1'))} {SIZE}")
    assert (outcome.exit_code, "claims rate 1 and has 1/6" in outcome.stdout) == (1, True)


def test_each_protocol_is_held_to_the_capacity_of_its_kind(cli):
    half, scalar = results(cli("check half-download modified-grs -K 5 -M 2 -q 16 --json"))
    assert [half["rate"][key] for key in ("value", "capacity", "scalar_linear")] == [
        "2/5",
        "2/5",
        False,
    ]
    assert [scalar["rate"][key] for key in ("value", "capacity", "general_capacity")] == [
        "1/4",
        "1/4",
        "2/5",
    ]
    assert "2/5 = capacity" in cli("check half-download -K 5 -M 2 -q 4").stdout


def test_no_capacity_is_stated_where_none_is_known(cli):
    (result,) = results(cli("check download-all-any --setting csi-any -K 4 -M 2 -q 2 --json"))
    assert (result["rate"]["value"], result["rate"]["capacity"]) == ("1/4", None)


def test_reuse_is_shown_query_by_query(cli):
    outcome = cli("check mpc -K 3 -M 1 -q 2 --rounds 2")
    assert "and then this one" in outcome.stdout
    assert outcome.stdout.rstrip().endswith("--rounds 2")
    assert cli("check download-all-i download-all-ii -K 4 -q 3 --rounds 3").exit_code == 0


def test_sizes(cli):
    assert sizes(cli("check mpc -K 2..4 -M 3,2 -q 5..7 --json")) == [
        (K, M, q) for K, M in [(3, 2), (4, 2), (4, 3)] for q in (5, 7)
    ]
    assert {M for _, M, _ in sizes(cli("check rsc -K 20 -q 3 --json"))} >= {2, 3, 11, 12, 19, 20}
    assert {K for K, _, _ in sizes(cli("check mpc -M 9 --json"))} == {10, 11}
    assert "skipped (K=5, M=2, q=4): it needs K = 5" in cli("check grs -K 5 -M 2 -q 4,5").stdout


def test_the_sweep_finds_a_protocol_that_starts_at_a_larger_K(cli, write):
    late = write(PICK_ONE.replace("p.M == 2", "p.M == 2 and p.K > 8 and p.q == 16"))
    assert sizes(cli(f"check {late} --json")) == [(9, 2, 16)]


def test_the_sweep_says_what_it_left_out(cli, write):
    slow = write(PICK_ONE.replace("p.M == 2", "p.M == 2 and p.K > 4 and p.q == 257"))
    outcome = cli(f"check {slow} --method exhaustive --timeout 2 --json")
    assert outcome.exit_code == 3
    assert sizes(outcome) == [(5, 2, 257)]
    assert [r["size"] for r in json.loads(outcome.stdout)["skipped"]] == ["K=6, M=2, q=257"]


def test_a_named_field_is_never_left_out_altogether(cli, write):
    outcome = cli(f"check {write(PICK_ONE)} -q 2,65537 --method exhaustive --json")
    assert outcome.exit_code == 3
    assert [size for size in sizes(outcome) if size[2] != 2] == [(2, 2, 65537)]


def test_only_its_size_gets_a_check_left_out(cli, write):
    write(PICK_ONE.replace("    index =", "    if p.K == 4: hash(user.C[other])\n    index ="))
    statuses = {
        r["K"]: r["privacy"]["status"]
        for r in results(cli("check mine.py -q 5 --method symbolic --json"))
    }
    assert statuses == {2: "proved", 3: "proved", 4: "unknown", 5: "proved", 6: "proved"}


def test_a_setting_alone_selects_protocols(cli):
    outcome = cli("check --setting PIR-CSI-II -K 5 -M 3 -q 3 --json")
    assert {r["protocol"] for r in results(outcome)} >= {"rsc", "rsc-case-3"}
    assert {r["setting"] for r in results(outcome)} == {"csi-ii"}
    assert {r["setting"] for r in results(cli("check --setting csi-any --json"))} == {"csi-any"}


def test_a_size_out_of_reach_is_unknown_or_tested_and_says_why(cli, unhurried):
    outcome = cli("check grs -K 30 -M 15 -q 31 --method exhaustive --timeout 1")
    assert outcome.exit_code == 3
    assert "unknown" in outcome.stdout
    assert "Try a smaller size" in outcome.stdout
    outcome = cli("check grs -K 60 -M 54 -q 61 --timeout 6")
    assert outcome.exit_code == 3
    assert "symbolic indices stopped at" in outcome.stdout
    assert "_codes.py:" in outcome.stdout
    assert "proves nothing" in outcome.stdout


def test_users_text_stays_text(cli, write):
    write(FAIR_COIN.replace('"csi-ii",', '"csi-ii", name="[red]\\x1b[2J<script>é",'))
    outcome = cli(f"check mine.py {SIZE} --html page.html")
    assert "\x1b" not in outcome.stdout
    assert outcome.stdout.count("[red]\\x1b[2J<script>é") >= 2
    assert "<script" not in Path("page.html").read_text(encoding="utf-8")


def command(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "pirspec", *arguments], stdout=subprocess.PIPE, text=True, **options
    )


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_printing_does_not_corrupt_the_json(write, jobs):
    noisy = "import os, sys; print('loading')\n" + PICK_ONE.replace(
        "    index =", "    print('a'); os.write(1, b'b'); sys.__stdout__.write('c')\n    index ="
    )
    arguments = "check", write(noisy), "-K", "3", "-M", "2", "-q", "2", "--json", "--jobs", jobs
    output, errors = command(*arguments, stderr=subprocess.PIPE).communicate()
    assert json.loads(output)["results"][0]["privacy"]["status"] == "proved"
    assert "loading" in errors


def test_ctrl_c_keeps_the_results_so_far(cli, write, ctrl_c):
    write(
        "import signal\n"
        + PICK_ONE.replace(
            "    index =", f"    if p.K == 5: signal.raise_signal({signal.SIGINT:d})\n    index ="
        )
    )
    outcome = cli("check mine.py -K 3..6 -q 2 --output saved.json")
    saved = json.loads(Path("saved.json").read_text())
    assert outcome.exit_code == 3
    assert "Interrupted" in outcome.stdout
    assert ([r["K"] for r in saved["results"]], saved["interrupted"]) == ([3, 4], True)


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(monkeypatch):
    from pirspec.cli import progress

    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    with open(terminal, "w", encoding="utf-8") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with progress.progress_bar() as show:
            show("[mine] at K=3", 0.5)
        shown = b""
        while b"50%" not in shown:
            shown += (
                os.read(screen, 9999)
                if select.select([screen], [], [], 5)[0]
                else pytest.fail("no bar")
            )
    os.close(screen)
    assert b"[mine] at K=3" in shown


def test_list_and_help(cli):
    assert "half-download" in cli("list").stdout
    assert {"protocol": "mpc", "setting": "csi-i"}.items() <= next(
        r for r in results(cli("list --json")) if r["protocol"] == "mpc"
    ).items()
    assert "Prove or refute" in cli("--help").stdout
    assert cli("prove").exit_code == 2
