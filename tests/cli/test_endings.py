"""Exit status 1 means refuted, and no mishap with one output costs another."""

import bdb
import errno
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from pirspec.cli import main
from pirspec.conformance import Report
from pirspec.harness.budget import OutOfTime
from tests.samples import FAIR_COIN, PICK_ONE

SIZE = "-K 3 -M 2 -q 2"
FULL = "/dev/full"
needs_a_full_disk = pytest.mark.skipif(not os.path.exists(FULL), reason=f"needs {FULL}")
needs_posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes and a shell")
NOISY = PICK_ONE.replace("    index =", "    print('thinking', flush=True)\n    index =")


def run(line, redirections="", **streams):
    command = ["sh", "-c", f'exec "$0" -m pirspec {line} {redirections}', sys.executable]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, text=True, **streams)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.fixture
def ready(cli, write, here):
    """Something for each command to work on."""
    write(NOISY, "noisy.py")
    cli(f"check {write(FAIR_COIN, 'leaky.py')} {SIZE} --output leak.json")
    (here / "files").mkdir()
    for name in "ab":
        (here / "files" / name).write_text(name)


SAVING = [
    (f"check mpc {SIZE} --output saved", "saved", 0),
    (f"check leaky.py {SIZE} --json --html saved", "saved", 1),
    ("replay leak.json --pin saved.py", "saved.py", 1),
    ("run mpc --files files --output saved", "saved", 0),
    (f"search csi-i {SIZE} --emit saved.py", "saved.py", 0),
]


@needs_posix
@pytest.mark.parametrize(("line", "file", "status"), [*SAVING, ("--help", "leak.json", 0)])
def test_a_closed_pipe_changes_nothing(ready, closed_pipe, line, file, status):
    done = run(line, stdout=closed_pipe)
    assert (done.returncode, done.stderr, bool(Path(file).read_text())) == (status, "", True)


@needs_posix
def test_a_protocol_is_not_blamed_for_printing_into_a_closed_pipe(ready, closed_pipe):
    assert run(f"check noisy.py {SIZE}", stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert run("check absent.py", stderr=closed_pipe).returncode == 2


@needs_posix
@pytest.mark.parametrize("redirections", [">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_streams_change_nothing(ready, redirections):
    done = run(f"check noisy.py {SIZE} --output saved", redirections)
    assert (done.returncode, Report.load("saved").proved) == (0, True)


@needs_a_full_disk
@pytest.mark.parametrize("line", [f"check leaky.py {SIZE} --output saved", "--version"])
def test_printing_to_a_full_disk_is_an_error(ready, line):
    done = run(line, f">{FULL}")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot write to standard output" in done.stderr
    assert Path("saved").exists() == ("saved" in line)


@needs_a_full_disk
@pytest.mark.parametrize(("lost", "kept"), [("--output", "--html"), ("--html", "--output")])
def test_one_file_that_fails_costs_neither_the_other_nor_the_table(cli, ready, lost, kept):
    outcome = cli(f"check leaky.py {SIZE} {lost} {FULL} {kept} saved")
    assert (outcome.exit_code, f"cannot write {FULL}" in outcome.stderr) == (2, True)
    assert "refuted" in outcome.stdout
    assert "refuted" in Path("saved").read_text(encoding="utf-8")


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.mark.parametrize(("line", "file", "status"), SAVING)
def test_a_failure_to_save_leaves_the_result_and_no_half_file(
    cli, ready, monkeypatch, line, file, status
):
    monkeypatch.setattr(Path, "write_bytes", raising(OSError(errno.ENOSPC, "No space left")))
    outcome = cli(line)
    assert (outcome.exit_code, "No space left" in outcome.stderr) == (2, True)
    assert outcome.stdout
    assert file not in outcome.stdout
    assert not Path(file).exists()


@pytest.mark.parametrize(("line", "file", "status"), SAVING)
def test_files_are_saved_before_anything_is_printed(ready, monkeypatch, line, file, status):
    present = []
    monkeypatch.setattr(click, "echo", lambda *_, **__: present.append(Path(file).exists()))
    assert CliRunner().invoke(main, line).exit_code == status
    assert present[0]


def test_a_crash_in_one_rendering_costs_no_other(ready, monkeypatch):
    monkeypatch.setattr(Report, "to_html", raising(KeyError("style")))
    outcome = CliRunner().invoke(main, f"check leaky.py {SIZE} --html page --output saved")
    assert (outcome.exit_code, "KeyError: 'style'" in outcome.stderr) == (2, True)
    assert "refuted" in outcome.stdout
    assert Report.load("saved").failures


@pytest.mark.parametrize(
    "error",
    [KeyError(1), EOFError(), BrokenPipeError(errno.EPIPE, ""), MemoryError(), OutOfTime(),
     SystemExit(0), SystemExit(1)],
    ids=repr,
)  # fmt: skip
def test_a_crash_is_owned_up_to(monkeypatch, error):
    monkeypatch.setattr("pirspec.cli.listing.registered", raising(error))
    outcome = CliRunner().invoke(main, "list")
    assert outcome.exit_code == 2
    assert "a fault in pirspec" in outcome.stderr
    assert "Traceback" in outcome.stderr


@pytest.mark.parametrize("error", [KeyboardInterrupt(), click.Abort(), bdb.BdbQuit()], ids=repr)
@pytest.mark.parametrize("line", ["list", "--help"])
def test_giving_up_is_undecided(cli, monkeypatch, error, line):
    monkeypatch.setattr(main, "get_command", raising(error))
    outcome = cli(line)
    assert (outcome.exit_code, outcome.stderr.strip()) == (3, "error: interrupted.")


def test_quitting_a_real_debugger_is_undecided():
    program = """if True:
        from pirspec.cli import listing, main
        def stop():
            breakpoint()
            return [], []
        listing.registered = stop
        main(["list"])
    """
    environment = os.environ | {"PYTHONBREAKPOINT": "pdb.set_trace"}
    done = subprocess.run(
        [sys.executable, "-c", program], input=b"quit\ny\n", capture_output=True, env=environment
    )
    assert (done.returncode, b"Traceback" in done.stderr) == (3, False)


def test_a_name_that_no_file_can_have_is_a_wrong_call(cli):
    outcome = cli(f"check mpc {SIZE} --output {'x' * 5000}")
    assert (outcome.exit_code, "cannot write" in outcome.stderr) == (2, True)
