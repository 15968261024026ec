import re
from pathlib import Path
from random import Random

import pytest

from pirspec.cli import walkthrough
from pirspec.discovery.registry import registered
from tests.samples import PICK_ONE

NAMES = [entry.protocol.name for entry in registered()[0]]
FILES = {
    "empty": b"",
    "zeros": bytes(5),
    "odd name.bin": Random(0).randbytes(3001),
    "é": b"a\r\n",
    "z": b"\xff",
}


@pytest.fixture
def folder(here):
    (here / "files/inner").mkdir(parents=True)
    for name, content in FILES.items():
        (here / "files" / name).write_bytes(content)
    return here / "files"


@pytest.mark.parametrize("name", NAMES)
def test_every_protocol_walks_through_its_steps(cli, name):
    outcome = cli(f"run {name} --seed 1")
    assert outcome.exit_code == 0
    assert re.findall(r"^Step (\d)", outcome.stdout, re.MULTILINE) == ["1", "2", "3"]
    assert outcome.stdout == cli(f"run {name} --seed 1").stdout


@pytest.mark.parametrize("name", ["grs", "modified-grs", "mpc", "rsc", "half-download"])
@pytest.mark.parametrize("wanted", FILES)
def test_each_file_arrives_byte_for_byte(cli, folder, name, wanted):
    outcome = cli(f"run {name} --files files --output got --want", wanted)
    assert "q=256" in outcome.stdout
    assert Path("got").read_bytes() == FILES[wanted]


def test_the_download_is_shown_against_the_database(cli, folder):
    line = cli("run mpc --files files -M 2").stdout.splitlines()[-1]
    assert line.startswith(
        f"Downloaded {2 * 3010 + 34:,} bytes: 40.2% of the padded database's 15,050"
    )


def test_the_larger_field_is_taken_when_the_protocol_needs_it(cli, folder):
    for number in range(255):
        (folder / f"more{number}").write_bytes(b"abc"[: number % 4])
    outcome = cli("run grs --files files -M 255 --output got --want", "odd name.bin")
    assert "q=65536" in outcome.stdout
    assert Path("got").read_bytes() == FILES["odd name.bin"]


def test_a_wrong_decoder_is_not_called_a_success(cli, write, folder):
    write(PICK_ONE.replace("applies=", "decode=lambda p, user, query, A, Y: Y + 1, applies="))
    outcome = cli("run mine.py --seed 0 --length 20")
    assert (outcome.exit_code, "which is not X" in outcome.stdout) == (1, True)
    assert cli("run mine.py --files files --output got --seed 0").exit_code == 1
    assert not Path("got").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("grs -K 5 -q 2", "evaluation points"),
        ("mpc -W 9", "0 to 4"),
        ("mpc --length 0", "length must be"),
        ("mpc --output got", "needs --files"),
        ("mpc --files absent", "cannot read"),
        ("mpc --files files/inner", "holds 0 files"),
        ("mpc --files files -K 3", "holds 5 files"),
        ("mpc --files files -q 5", "q = 256"),
        ("mpc --files files --want other", "nor a file's name"),
        ("mpc --files files --output files/z", "exists already"),
        ("mine.py", "several protocols"),
    ],
)
def test_a_wrong_call(cli, write, folder, arguments, message):
    write("from pirimpl.rsc import rsc, rsc_case_3")
    outcome = cli(f"run {arguments}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr
    assert (folder / "z").read_bytes() == FILES["z"]


def test_too_much_data_is_refused_before_it_is_read(cli, folder, monkeypatch):
    monkeypatch.setattr(walkthrough, "MAX_DATABASE_BYTES", 10_000)
    assert "fewer or smaller" in cli("run mpc --files files").stderr
