import json
import os
import socket
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from pirspec import InputError, ProtocolError
from pirspec.conformance import check
from pirspec.conformance.checking import Checker
from pirspec.conformance.options import Options
from pirspec.conformance.sweep import Request
from pirspec.discovery.registry import resolve
from pirspec.harness.workers import Workers, on_spare_cores
from tests.samples import FAIR_COIN, PICK_ONE

WITH_HELPER = """
import beside_the_protocol

@protocol("csi-ii", applies=lambda p: p.M == 2)
def pick_one(p, user, coins):
    one = {i: 1 for i in user.S}
    return Query([[(i := beside_the_protocol.pick(p, user, coins), one[i])]])
"""
HELPER = """
def pick(p, user, coins):
    (other,) = {*user.S} - {user.W}
    return user.W if coins.bernoulli(Fraction(1, 3)) else other
"""
CALLS = [
    {"K": range(3, 9), "M": 2, "q": [2, 3]},
    {"K": 6, "M": 2, "q": 5, "method": "exhaustive"},
    {"K": 3, "M": 2, "q": 5, "rounds": 2},
    {"K": 6, "M": 2, "q": 5, "method": "sampled", "timeout": 20},
]
DEATH = "os.getpid() != {parent} and p.K == 4 and user.W == 2 and {when}"
DYING = "import os\n" + PICK_ONE.replace("    index =", f"    if {DEATH}: os._exit(9)\n    index =")


def spawned():
    return ProcessPoolExecutor(2, mp_context=get_context("spawn"))


@pytest.fixture
def loose(write):
    write(HELPER, "beside_the_protocol.py")
    return write(WITH_HELPER)


def test_results_do_not_depend_on_the_workers(loose, unhurried):
    with ThreadPoolExecutor(3) as threads, spawned() as processes:
        for call in CALLS:
            alone = check(loose, **call)
            assert alone.failures
            assert check(loose, executor=threads, **call) == alone
            assert check(loose, executor=processes, **call) == alone
    assert check(loose, jobs=2, **CALLS[0]) == check(loose, **CALLS[0])
    assert check("grs", K=6, M=3, q=7, jobs=2) == check("grs", K=6, M=3, q=7)


@pytest.mark.parametrize("sizes", [[4], [2, 3, 4, 5]], ids=["one check", "sweep"])
def test_a_killed_workers_share_is_run_again_or_unknown(write, sizes):
    def statuses(when, **options):
        write(DYING.format(parent=os.getpid(), when=when))
        report = check("mine.py", K=sizes, M=2, q=3, method="exhaustive", **options)
        return {result.K: result.status for result in report.results}

    proved = dict.fromkeys(sizes, "proved")
    once = Path("died").absolute()
    assert (
        statuses(f"not os.path.exists({str(once)!r}) and not os.mkdir({str(once)!r})", jobs=2)
        == proved
    )
    assert once.exists()
    assert statuses("True", jobs=2) == proved | {4: "unknown"}
    with spawned() as processes:
        assert statuses("True", executor=processes)[4] == "unknown"


@pytest.mark.parametrize("fails", ["os._exit(9)", "raise OSError"], ids=["dies", "cannot load"])
def test_what_spare_workers_cannot_do_is_done_without_them(write, here, fails):
    mark = f"os.makedirs({str(here / 'tried')!r}, exist_ok=True)"
    write(f"import os\nif os.getpid() != {os.getpid()}: {mark}; {fails}\n{PICK_ONE}")
    sizes = {"K": [2, 3, 4, 5], "M": 2, "q": 3}
    report = Checker(Options(), spare=Workers(2)).run(["mine.py"], Request.of(**sizes))
    assert (here / "tried").exists()
    assert report.proved
    assert report == check("mine.py", **sizes)


def test_spare_workers_that_die_halfway_lose_no_size(write):
    write(DYING.format(parent=os.getpid(), when="True"))
    sizes = {"K": [2, 3, 4, 5], "M": 2, "q": 3}
    checker = Checker(Options("exhaustive"), spare=Workers(2))
    report = checker.run(["mine.py"], Request.of(**sizes))
    assert checker.spare is None
    assert [(x.K, x.status) for x in report.results] == [(K, "proved") for K in sizes["K"]]


def test_spare_workers_follow_the_cores_and_need_a_system_with_locks(monkeypatch):
    def width(cores):
        monkeypatch.setattr("loky.cpu_count", lambda: cores)
        return getattr(on_spare_cores(), "width", None)

    def no_locks():
        raise OSError("Function not implemented")

    assert [width(cores) for cores in (1, 2, 64)] == [None, 2, 4]
    monkeypatch.setattr("loky.backend.get_context", no_locks)
    assert width(2) is None


@pytest.mark.parametrize(
    ("line", "asks"),
    [("", True), ("--jobs 1", False), ("mpc", False), ("-K 3", False), ("--setting si", False)],
)
def test_only_the_whole_sweep_takes_spare_cores(cli, monkeypatch, line, asks):
    given = []
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    monkeypatch.setattr(Checker, "_decide_all", lambda self, *_: given.append(self.spare))
    cli(f"check {line} --json")
    assert [spare is not None for spare in given] == [asks]


@pytest.mark.parametrize(
    ("line", "message"), [("1 / 0", "ZeroDivisionError"), ("while True: pass", "endless loop")]
)
def test_a_mistake_in_a_worker_thread_is_explained(write, line, message):
    write(PICK_ONE.replace("    index =", f"    if p.K == 3:\n        {line}\n    index ="))
    with (
        ThreadPoolExecutor(1) as threads,
        pytest.raises(ProtocolError, match=f"mine.py:6: .*{message}"),
    ):
        check("mine.py", K=[3, 4], q=2, executor=threads, timeout=0.5)


def test_a_file_always_travels_and_an_object_that_cannot_says_so(write):
    write(
        "import threading; lock = threading.Lock()\n"
        + FAIR_COIN.replace("    index =", "    lock.locked()\n    index =")
    )
    assert check("mine.py", K=3, jobs=2) == check("mine.py", K=3)
    with pytest.raises(InputError, match="one job"):
        check(resolve("mine.py")[0].protocol, jobs=2)


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "allowed_failures": 0},
        **options,
    ) as started:
        yield started


def test_a_dask_cluster_checks_files_that_its_workers_do_not_have(cluster, loose, cli, write):
    def both(arguments):
        alone = cli(f"check {arguments} --json")
        shared = cli(f"check {arguments} --json --scheduler {cluster.scheduler_address}")
        return json.loads(alone.stdout), json.loads(shared.stdout)

    for sizes in ("-K 3..8 -q 3", "-K 6 -M 2 -q 5 --method exhaustive"):
        alone, shared = both(f"{loose} {sizes}")
        assert shared == alone
    write(DYING.format(parent=os.getpid(), when="True"))
    alone, shared = both("mine.py -K 4 -M 2 -q 3 --method exhaustive")
    assert [r["results"][0]["privacy"]["status"] for r in (alone, shared)] == ["proved", "unknown"]


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        outcome = cli(f"check mpc --timeout 0.5 --scheduler {address}")
        assert (outcome.exit_code, "cannot reach" in outcome.stderr) == (2, True)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert ".[dask]" in cli(f"check mpc --scheduler {address}").stderr
