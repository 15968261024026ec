"""A scheduler that falls silent holds nothing up. These tests would hang if a wait had no end."""

import os
import signal
import socket
import subprocess
import sys
import threading

import pytest

from pirspec import InputError
from pirspec.conformance.cluster import connected

SCHEDULER = """
from distributed import LocalCluster
cluster = LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
)
print(cluster.scheduler_address, flush=True)
input()
"""
CLIENT = """
import psutil, sys
from distributed import Client
from pirspec.cli import main
def freeze_and_count(client, count=Client.nthreads):
    scheduler = psutil.Process(int(sys.argv[2]))
    scheduler.suspend()
    while scheduler.status() != psutil.STATUS_STOPPED:  # a signal takes a moment to arrive
        pass
    return count(client)
Client.nthreads = freeze_and_count
main(["check", "mpc", "--timeout", "2", "--scheduler", sys.argv[1]])
"""


@pytest.mark.heavy
@pytest.mark.skipif(os.name == "nt", reason="needs SIGSTOP")
def test_a_process_ends_although_its_scheduler_has_frozen():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes) as scheduler:
        try:
            arguments = scheduler.stdout.readline().strip(), str(scheduler.pid)
            done = subprocess.run(
                [sys.executable, "-c", CLIENT, *arguments], capture_output=True, timeout=300
            )
        finally:
            scheduler.send_signal(signal.SIGKILL)
    assert (done.returncode, b"lost the scheduler" in done.stderr) == (2, True), done.stderr


@pytest.mark.heavy
def test_a_port_that_listens_and_says_nothing(here):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        line = f"check mpc --timeout 0.1 --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = subprocess.run(
            [sys.executable, "-m", "pirspec", *line.split()], capture_output=True, timeout=300
        )
    assert (done.returncode, b"cannot reach" in done.stderr) == (2, True)


@pytest.fixture
def client(monkeypatch):
    """In place of Dask's client. Its method ``hang`` returns only when the test is over."""
    over = threading.Event()

    class Client:
        def answer(self, *arguments, **options):
            pass

        __init__ = wait_for_workers = get_executor = cancel = close = answer

        def nthreads(self):
            return {"a": 2, "b": 1}

        def hang(self, *arguments, **options):
            over.wait()

    monkeypatch.setattr("distributed.Client", Client)
    yield Client
    over.set()


def test_a_scheduler_that_stops_before_the_count_of_workers(client):
    client.nthreads = client.close = client.hang
    with pytest.raises(InputError, match="lost the scheduler"), connected("there", 0.01):
        pass


def test_cancelling_does_not_wait_for_a_stopped_scheduler_again_and_again(client):
    client.cancel, client.get_executor = client.hang, lambda self, pure: self
    with connected("there", 0.01) as (executor, _):
        assert [executor.cancel([]) for _ in range(200)] == [None] * 200


def test_workers_that_leave_before_they_are_counted(client):
    client.nthreads = lambda self: {}
    with pytest.raises(InputError, match="has no workers"), connected("there", 5):
        pass


@pytest.mark.parametrize("hangs", [True, False])
def test_a_failure_to_close_costs_nothing(client, hangs):
    client.close = client.hang if hangs else lambda self, timeout: 1 / 0
    with connected("there", 0.01) as (_, width):
        assert width == 3
