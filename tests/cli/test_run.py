import re
from itertools import product
from pathlib import Path
from random import Random

import pytest

from pirspec.cli import run_files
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


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        *product(["grs", "modified-grs", "mpc", "rsc", "half-download"], FILES),
        *product(["tian-sun-chen -N 4", "star-product -N 5 -T 2"], FILES),
        *product(NAMES, ["odd name.bin"]),
    ],
)
def test_each_file_arrives_byte_for_byte(cli, folder, name, wanted):
    outcome = cli(f"run {name} --files files --output got --want", wanted)
    assert "q=256" in outcome.stdout
    assert Path("got").read_bytes() == FILES[wanted]


def test_several_files_arrive_in_a_folder(cli, folder):
    outcome = cli("run mds --files files --output got -W z -W empty -W", "odd name.bin")
    assert "D=3" in outcome.stdout
    saved = {path.name: path.read_bytes() for path in Path("got").iterdir()}
    assert saved == {name: FILES[name] for name in ("z", "empty", "odd name.bin")}


@pytest.mark.parametrize("seed", range(6))
def test_the_demands_that_are_not_named_are_drawn(cli, seed):
    text = cli(f"run mds -K 5 -M 1 -D 3 -W 4 -W 0 --seed {seed}").stdout
    assert re.search(r"wants X0 and X[123] and X4 and knows X[123] =", text)


def test_each_server_is_shown(cli):
    text = cli("run star-product -K 2 -N 4 -T 2 --length 3 --seed 0").stdout
    assert (
        re.findall(r"sends server (\d)", text)
        == re.findall(r"erver (\d) answers", text)
        == [*"0123"]
    )
    assert "2 parts of 2 symbols, with zeros" in text
    assert "knows nothing" in text


OWN = """
from pirspec import Situation, setting

@setting
def never_the_first(p, coins):
    W = coins.choice(range(1, p.K))
    return Situation(wants=[{0: 1, W: 1}, W], knows=[0, {0: coins.nonzero()}], hide=W)

@protocol(never_the_first)
def all_but_the_first(p, user, coins):
    return Query([[(i, 1)] for i in range(1, p.K)])
"""


def test_a_setting_of_ones_own_with_a_combination_wanted(cli, write, folder):
    assert cli(f"run {write(OWN)} --files files --output got -W z").exit_code == 0
    assert Path("got/z").read_bytes() == FILES["z"]
    # The first file is empty, so the sum is the other one with its length and its padding.
    assert Path("got/combination-0").read_bytes() == b"\x01" + bytes(7) + b"\xff" + bytes(3001)
    write('whole = protocol("pir")(lambda p, *_: Query([[(i, 1)] for i in range(p.K)]))', "all.py")
    outcome = cli("run all.py --setting mine.py:never_the_first -W 2")
    assert "in never_the_first at" in outcome.stdout
    assert "which is X0 + X2." in outcome.stdout


def test_a_demand_that_the_setting_never_draws_is_refused(cli, write):
    outcome = cli(f"run {write(OWN)} -K 100 -W 0")
    assert (outcome.exit_code, "no user wanted X0" in outcome.stderr) == (2, True)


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
        ("mpc -N 2", "one server"),
        ("mpc -W 0 -W 1", "one demand"),
        ("chor -N 3", "N must be 2"),
        ("star-product -N 2 -T 3", "T"),
        ("tian-sun-chen -N 65", "from 1 to 64"),
        ("sun-jafar -K 30 -N 2", "The limit is"),
        ("mds -W 0 -W 1 -D 1", "Leave -D out"),
        ("mpc --setting si", "user.C is there only"),
        ("mpc --setting nowhere", "not a setting"),
        ("mds --files files -W 0 -W 1 --output files/z", "Name a folder"),
        ("mds --files files -W z -W empty --output files", "exists already"),
        ("mds --files files -W 0 -W 1 --output no/where", "a folder that exists"),
    ],
)
def test_a_wrong_call(cli, write, folder, arguments, message):
    write("from pirimpl.rsc import rsc, rsc_case_3")
    outcome = cli(f"run {arguments}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr
    assert (folder / "z").read_bytes() == FILES["z"]


def test_too_much_data_is_refused_before_it_is_read(cli, folder, monkeypatch):
    monkeypatch.setattr(run_files, "MAX_DATABASE_BYTES", 10_000)
    assert "fewer or smaller" in cli("run mpc --files files").stderr
