import pytest


@pytest.fixture(autouse=True)
def only_the_named_sizes(no_look_at_smaller_sizes):
    """Many results here are meant to stay undecided."""
