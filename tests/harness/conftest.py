import pytest


@pytest.fixture(autouse=True)
def no_look_at_smaller_sizes(monkeypatch):
    """It would add seconds to each result that is meant to stay undecided."""
    monkeypatch.setattr("pirspec.conformance.smaller.MAX_SECONDS", 0)
