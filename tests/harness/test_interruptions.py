"""What is not the protocol's doing is not blamed on it, and no wait is endless."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest

from pirspec.conformance import check
from tests.harness.programs import SMALL, leading, outcome

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and pipes")
COMMAND = [sys.executable, "-m", "pirspec", "check", "mine.py", "-M", "1", "-q", "2"]


@pytest.mark.parametrize("kind", [BaseException, Exception, TimeoutError, SystemExit])
@pytest.mark.parametrize("where", ["query", "top", "applies", "answer", "decode"])
def test_a_test_runners_timeout_passes_through(write, kind, where):
    class Timeout(kind):
        pass

    def ring(number, frame):
        raise Timeout

    source = f"""
    import signal
    def at(where, value=None):
        if where == {where!r}:
            signal.raise_signal(signal.SIGUSR1)
        return value
    at("top")
    mine = protocol(
        "csi-i",
        applies=lambda p: at("applies", True),
        answer=lambda p, query, X: at("answer", X),
        decode=lambda p, user, query, A, Y: at("decode", A[user.W]),
    )(lambda p, user, coins: at("query"))
    """
    before = signal.signal(signal.SIGUSR1, ring)
    try:
        with pytest.raises(Timeout):
            check(write(source), **SMALL)
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_a_runners_alarm_rings_in_the_middle_of_a_check(write):
    def ring(number, frame):
        if frame.f_code.co_name == "mine":  # elsewhere it may be in a finaliser, and get lost
            signal.setitimer(signal.ITIMER_REAL, 0)
            pytest.fail("the runner's time is up")

    write(leading("0", step="while True: pass"))
    before = signal.signal(signal.SIGALRM, ring)
    timer = signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(pytest.fail.Exception, match="time is up"):
            check("mine.py", **SMALL)
        assert signal.getsignal(signal.SIGALRM) is ring
    finally:
        signal.signal(signal.SIGALRM, before)
        signal.setitimer(signal.ITIMER_REAL, *timer)


@pytest.mark.parametrize("kind", ["TimeoutError", "BaseException", "GeneratorExit"])
def test_what_the_protocol_raises_itself_is_blamed_on_it(write, kind):
    assert f"mine.py:4: raised {kind}" in outcome(write(leading("0", step=f"raise {kind}")))


def test_a_debugger_may_stay_for_longer_than_the_timeout(write):
    write(leading("0", "import os", "os.path.exists('once') or os.mkdir('once') or breakpoint()"))
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"PYTHONBREAKPOINT": "pdb.set_trace"}
    line = [*COMMAND, "-K", "3", "--timeout", "1.5"]
    with subprocess.Popen(line, env=environment, text=True, **pipes) as process:
        shown, said = process.communicate("import time; time.sleep(2.5)\np user.W + 40\ncontinue\n")
    assert (process.returncode, "proved" in shown, "(Pdb) 4" in said) == (0, True, True), said


@pytest.mark.parametrize("sizes", ["3", "3..6"], ids=["one check", "sweep"])
def test_workers_that_print_into_a_closed_pipe(write, sizes):
    write(leading("0", "import sys", "print('a', flush=True); sys.stderr.write('b\\n')"))
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "-K", sizes, "--method", "exhaustive", "--jobs", "2", "--output", "r.json"]
    status = subprocess.call(line, stdout=writer, stderr=writer)
    os.close(writer)
    assert (status, Path("r.json").exists()) == (0, True)


def test_in_the_library_a_closed_pipe_is_the_callers_error(write, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    write(leading("0", "import os", f"os.write({writer}, b'a')"))
    with pytest.raises(BrokenPipeError):
        check("mine.py", **SMALL)
    os.close(writer)


SLOW = {
    "cache": ("import functools\n@functools.cache\ndef setup(): return search()", "setup()"),
    "memo": ("memo = {}", "memo[0] if memo else memo.setdefault(0, search())"),
    "top level": ("FOUND = search()", "FOUND"),
}


@pytest.mark.parametrize(("top", "first"), SLOW.values(), ids=SLOW)
def test_slow_set_up_gets_the_time_that_was_allowed(write, monkeypatch, top, first):
    """The clock that measures a call is made to run 100 times as fast."""
    monkeypatch.setattr("pirspec.harness.watchdog._TICK", FastTick(0.01))
    search = "def search(): return sum(time.sleep(0.01) or 0 for _ in range(10))"
    write(leading(first, f"import time\n{search}\n{top}"))
    monkeypatch.setattr("pirspec.discovery.loading.LOADING_SECONDS", 0)
    assert outcome("mine.py", timeout=600) == "proved"
    assert "raise --timeout" in outcome("mine.py", timeout=3)


class FastTick(float):
    def __radd__(self, running):
        return running + 100 * float(self)


class Silent(Executor):
    """It takes work and never answers."""

    def submit(self, *task):
        return Future()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("pirspec.harness.workers.GRACE", 0.1)


@pytest.mark.parametrize("K", [[3], [3, 4, 5, 6]], ids=["one check", "sweep"])
@pytest.mark.parametrize("method", ["auto", "exhaustive", "sampled"])
def test_an_executor_that_never_answers(write, impatient, K, method):
    write(leading("int(type(p) is int)"))
    report = check("mine.py", K=K, M=1, q=2, method=method, timeout=0.3, jobs=2, executor=Silent())
    assert {result.status for result in report.results if result.K in K} == {"unknown"}


CLUSTER = """
from distributed import LocalCluster
cluster = LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
)
print(cluster.scheduler_address, flush=True)
for line in open(0):
    cluster.scale(int(line))
    cluster.sync(cluster._correct_state)
    print(flush=True)
"""


@pytest.mark.parametrize("sizes", ["3", "3..6"], ids=["one check", "sweep"])
@pytest.mark.parametrize("mishap", ["workers leave", "scheduler stops"])
def test_a_cluster_that_goes_away_leaves_it_undecided(
    cli, write, monkeypatch, impatient, sizes, mishap
):
    from pirspec.conformance.checking import Checker

    write(leading("0"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as cluster:

        def run(*arguments, run=Checker.run):
            if mishap == "scheduler stops":
                cluster.kill()
            else:
                print(0, file=cluster.stdin, flush=True)
                cluster.stdout.readline()
            return run(*arguments)

        monkeypatch.setattr(Checker, "run", run)
        try:
            line = f"check mine.py -K {sizes} -M 1 -q 2 --method exhaustive --timeout 1"
            done = cli(f"{line} --output r.json --scheduler {cluster.stdout.readline()}")
        finally:
            cluster.kill()
    assert done.exit_code == 3, done.output
    assert json.loads(Path("r.json").read_text())["results"][0]["privacy"]["status"] == "unknown"
