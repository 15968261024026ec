import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from pirspec.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory, and a sys.path that is put back afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "nothing")
    return tmp_path


@pytest.fixture
def write(here):
    """Write a protocol file, whose first line holds the usual imports."""

    def write(source, name="mine.py"):
        imports = "from fractions import Fraction; from pirspec import GF, Query, protocol\n"
        Path(name).write_text(imports + textwrap.dedent(source).lstrip("\n"), encoding="utf-8")
        return name

    return write


@pytest.fixture
def cli(here):
    """Run a pirspec command line in this process. A traceback fails the test."""

    def run(line, *more):
        return CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)

    return run
