import doctest
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

from pirspec import theory


def test_every_public_name_is_the_function_of_that_name():
    assert [getattr(theory, name).__name__ for name in theory.__all__] == theory.__all__
    assert set(theory.__all__) <= set(dir(theory))


def test_no_public_name_can_be_hidden_by_a_module():
    assert not {module.name for module in pkgutil.iter_modules(theory.__path__)} & {*theory.__all__}


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="has no attribute 'theorem_5'"):
        _ = theory.theorem_5


def test_only_the_theorems_load_sympy_and_the_lemmas_load_no_capacity():
    script = """
import sys
from pirspec import theory
import pirspec.theory.lemmas
print("pirspec.theory.capacity" in sys.modules)
import pirspec.theory.capacity
[getattr(theory, name) for name in theory.__all__ if not name.startswith("theorem")]
print("sympy" in sys.modules, "pirspec.engines" in sys.modules)
theory.theorem_1
print("sympy" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["False", "False", "False", "True"]


@pytest.mark.parametrize(
    "name", ["", ".capacity", ".entropy", ".published", ".remarks", ".theorems"]
)
def test_the_examples_in_docstrings(name):
    failed, attempted = doctest.testmod(import_module(f"pirspec.theory{name}"))
    assert attempted
    assert not failed
