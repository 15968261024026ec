from itertools import count

import pytest

from pirspec import InputError, Params, Protocol, Setting
from pirspec.search import effort, search
from pirspec.search.sweep import sizes
from pirspec.theory.distribution import joint
from pirspec.theory.privacy import is_private
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import is_recoverable_by_rank


def load(source):
    names = {}
    exec(source, names)
    (protocol,) = (value for value in names.values() if isinstance(value, Protocol))
    return protocol


def assert_holds_by_definition(result):
    protocol, p = load(result.source()), Params(result.K, result.M, result.q)
    distribution = joint(protocol, p)
    assert protocol.setting is result.setting
    assert is_private(distribution, result.setting)
    assert is_recoverable_by_rank(p, distribution)
    assert expected_download(protocol, p, distribution) == result.expected_download
    if result.expected_download:
        assert protocol.rate(p) == 1 / result.expected_download
    else:
        assert protocol.rate is None


@pytest.mark.parametrize("setting", Setting)
@pytest.mark.parametrize(("Ks", "q"), [([1, 2, 3, 4, 5], 2), ([2, 3], 3), ([3], 4)])
def test_emitted_protocols_meet_the_definitions(setting, Ks, q):
    for size in sizes(setting, Ks, None, [q]):
        assert_holds_by_definition(search(setting, *size))


@pytest.mark.parametrize("setting", Setting)
def test_a_stopped_search_emits_a_sound_protocol_and_claims_no_more(setting, monkeypatch):
    assert "No scalar-linear protocol over GF(3) needs less" in search(setting, 3, 2, 3).source()
    monkeypatch.setattr(effort, "monotonic", count().__next__)
    result = search(setting, 3, 2, 3, timeout=0.5)
    assert "stopped before it could exclude less" in result.source()
    assert_holds_by_definition(result)


def test_a_mixture_that_favours_one_column_leaks():
    source = search("csi-any", 4, 1, 2).source()
    lopsided = source.replace("coins.choice([", "max([")
    assert not is_private(joint(load(lopsided), Params(4, 1, 2)), "csi-any")


def test_the_protocol_claims_its_own_size_only():
    protocol = load(search("csi-i", 5, 2, 3).source())
    assert protocol.refusal(Params(5, 2, 3)) is None
    assert all(protocol.refusal(Params(*size)) for size in [(6, 2, 3), (5, 3, 3), (5, 2, 4)])


@pytest.mark.parametrize(("setting", "size"), [("pcsi-any", (8, 3, 256)), ("csi-any", (40, 30, 3))])
def test_long_tables_are_wrapped(setting, size):
    source = search(setting, *size).source()
    assert max(map(len, source.splitlines())) <= 88
    assert load(source).refusal(Params(*size)) is None


def test_an_enormous_table_is_refused(monkeypatch):
    monkeypatch.setattr(effort, "monotonic", count().__next__)
    with pytest.raises(InputError, match="would list up to 167,960 words"):
        search("pcsi-i", 20, 10, 2, timeout=1).source()
