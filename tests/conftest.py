import os
import secrets
import signal
import sys
import textwrap
import zlib
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from pirspec.cli import main
from pirspec.harness.budget import Budget

# The parent is named because Hypothesis starts from other settings where $CI is set.
settings.register_profile(
    "seeded",
    settings.get_profile("default"),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=HealthCheck,
)
settings.register_profile(
    "deep",
    settings.get_profile("seeded"),
    derandomize=False,
    max_examples=200,
    stateful_step_count=60,
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    """A deep run gets a fresh seed, unless it is given one to repeat."""
    if config.option.hypothesis_profile == "deep" and config.option.hypothesis_seed is None:
        config.option.hypothesis_seed = str(secrets.randbits(48))


def pytest_report_header(config):
    if config.option.hypothesis_profile == "deep":
        return (
            f"To repeat this run: tox -e deep -- --hypothesis-seed={config.option.hypothesis_seed}"
        )
    return None


def pytest_terminal_summary(terminalreporter, config):
    if line := pytest_report_header(config):
        terminalreporter.write_line(line)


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
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(imports + textwrap.dedent(source).lstrip("\n"), encoding="utf-8")
        return name

    return write


@pytest.fixture
def cli(here):
    """Run a pirspec command line in this process. A traceback fails the test."""

    def run(line, *more):
        outcome = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
        assert "pirspec crashed" not in outcome.stderr, outcome.stderr
        return outcome

    return run


@pytest.fixture
def unhurried(monkeypatch):
    """A timeout still sets the amount of work, but a busy machine cannot miss any deadline."""
    start = Budget.__init__

    def with_time_to_spare(budget, *arguments, **options):
        start(budget, *arguments, **options)
        if budget.seconds:  # no time at all is how a step is switched off
            budget.deadline += 600

    monkeypatch.setattr(Budget, "__init__", with_time_to_spare)


@pytest.fixture
def no_look_at_smaller_sizes(monkeypatch):
    """It would add seconds to each result that is meant to stay undecided."""
    monkeypatch.setattr("pirspec.conformance.smaller.MAX_SECONDS", 0)


@pytest.fixture
def ctrl_c():
    """Python's usual handler, which it leaves out in a background job, where SIGINT is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


HEAVY = (
    "cli/test_check.py::test_a_size_out_of_reach",
    "cli/test_check.py::test_with_no_arguments",
    "cli/test_check.py::test_many_protocols",
    "cli/test_new.py::test_the_new_protocol",
    "cli/test_own_setting.py::test_sampling",
    "conformance/test_workers.py::test_results_do_not_depend",
    "converses/test_game.py",
    "engines/test_limits.py::test_a_protocol_that_fills",
    "engines/test_limits.py::test_privacy_is_decided",
    "engines/test_reach.py::test_large_sizes",
    "engines/test_sampled.py::test_a_sound",
    "engines/test_sampled.py::test_false_alarms",
    "engines/test_sampled.py::test_gross_faults",
    "gallery/test_family_figures.py",
    "gallery/test_figures.py",
    "gallery/test_gallery.py",
    "generated/",
    "impl/test_family.py::test_each_is",
    "harness/test_layers.py",
    "harness/test_smaller.py",
    "impl/test_protocols.py::test_the_papers",
    "search/test_emit.py::test_emitted_protocols_meet",
    "search/test_published.py",
    "stateful/test_registered.py::test_a_protocol",
    "test_docs.py",
    "test_examples.py",
    "theory/test_privacy.py::test_both_forms_agree",
)


ON_EVERY_PYTHON = (
    "engines/test_hooks.py",
    "engines/test_reach.py::test_large_sizes",
    "engines/test_supports.py",
    "harness/test_cloning.py",
    "harness/test_memory.py",
    "harness/test_open.py",
    "harness/test_sets.py",
)
"""These bear on bytecode and on the built-in types, which change with the version."""


AMONG = os.environ.get("PIRSPEC_SHARE_AMONG", "").split()
"""The Pythons that share the tests, each test going to one. With none, this one runs them all."""
OURS = "{}.{}".format(*sys.version_info)


def is_our_share(name):
    # Tests that share work stay together: the cases of one function, and each file of generated/.
    group = name.partition("::" if name.startswith("generated/") else "[")[0]
    return not AMONG or AMONG[zlib.crc32(group.encode()) % len(AMONG)] == OURS


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    kept, left = [], []
    for item in items:
        name = item.nodeid.removeprefix("tests/")
        (kept if is_our_share(name) or name.startswith(ON_EVERY_PYTHON) else left).append(item)
        is_measured_elsewhere = OURS in AMONG and not is_our_share(name)
        if name.startswith(HEAVY) or is_measured_elsewhere:
            item.add_marker("heavy")
    config.hook.pytest_deselected(items=left)
    items[:] = kept
