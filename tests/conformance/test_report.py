import contextlib
import json
from fractions import Fraction
from functools import cache
from html.parser import HTMLParser

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirimpl.mpc import mpc
from pirspec import FormatError, InputError, Query, protocol
from pirspec.conformance import Report, check
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.witness import BrokenLemma
from pirspec.reports import storage
from pirspec.reports.contents import Remark
from pirspec.reports.files import write_file


@cache
def varied():
    """A report with every kind of witness."""
    naive = protocol("csi-i")(lambda p, user, coins: Query([[(user.W, coins.nonzero())]], 2))
    spoken = protocol("csi-i", answer=lambda p, W, X: [X[W]])(lambda p, user, coins: user.W)
    wrong = attrs.evolve(mpc, name="wrong", decode=lambda p, user, query, A, Y: Y)
    raising = attrs.evolve(mpc, name="raising", decode=lambda p, user, query, A, Y: A[9])
    results = [
        *check(mpc, K=3, M=1, q=2, rounds=2).results,
        *check(naive, spoken, wrong, raising, K=3, M=1, q=4).results,
        *check(spoken, K=3, M=1, q=2, method="sampled", timeout=5).results,
    ]
    leak = results[0].privacy.witness
    lemma = BrokenLemma(lemma=1, query=leak.query, run=leak.run, excluded=Secret(0, (1,)))
    results.append(
        attrs.evolve(results[0], privacy=attrs.evolve(results[0].privacy, witness=lemma))
    )
    return Report(
        tuple(results), (results[1],), (Remark("a", None, "b"),), (Remark("c", "K=1", "d"),), True
    )


def test_a_report_survives_saving(tmp_path):
    varied().save(tmp_path / "report.json")
    assert Report.load(tmp_path / "report.json") == varied()
    assert Report.from_json("\ufeff" + varied().to_json()) == varied()
    for told in (
        "breaks Lemma 1",
        "the decoder returns",
        "the decoder fails",
        "from a decoy",
        "trace to GF(2)",
    ):
        assert told in varied().to_html()


def test_fractions_of_any_length_survive():
    result = varied().results[0]
    tiny = attrs.evolve(result.privacy, best_guess=Fraction(1, 7**9000))
    report = Report((attrs.evolve(result, privacy=tiny),))
    assert Report.from_json(report.to_json()) == report
    assert "~1.31e-7606" in repr(report)


def test_a_report_is_true_only_if_something_was_checked_and_all_proved():
    good = check(mpc, K=3, M=1, q=2)
    others = Report(()), attrs.evolve(good, interrupted=True), varied()
    assert good
    assert [(bool(r), r.exit_status) for r in others] == [(False, 2), (False, 3), (False, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "results": [{"pro', "cut short"),
        (b"\xff\xfe\x00", "not JSON"),
        ("[" * 10**5, "not JSON"),
        ('{"name": "other"}', "not a pirspec report"),
        ("[1]", "not a pirspec report"),
        ('{"format": 3, "results": []}', "newer pirspec"),
        ('{"format": 1, "results": [{"setting": "csi-i", "download": 2}]}', r"results\[0\]"),
        ('{"format": 1, "results": {}}', "damaged"),
        ('{"format": 1}', "damaged"),
    ],
    ids=range(9),
)
def test_other_files_are_refused_with_the_cause(text, message):
    with pytest.raises(FormatError, match=message):
        Report.from_json(text)


def test_a_huge_file_is_refused(tmp_path, monkeypatch):
    varied().save(tmp_path / "report.json")
    monkeypatch.setattr(storage, "MAX_BYTES", 100)
    with pytest.raises(FormatError, match="too large"):
        Report.load(tmp_path / "report.json")


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


junk = st.sampled_from(
    [
        None,
        True,
        -1,
        0,
        10**30,
        1.5,
        float("inf"),
        "",
        "0",
        "1/0",
        "<b>",
        [],
        [[]],
        [1],
        {},
        "delete",
    ]
)


@settings(max_examples=400)
@given(st.data(), junk)
def test_a_damaged_report_is_refused_or_renders(data, value):
    document = json.loads(Report((data.draw(st.sampled_from(varied().results)),)).to_json())
    spots = list(places(document))
    node, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    node[key] = value
    if value == "delete":
        del node[key]
    with contextlib.suppress(FormatError):
        report = Report.from_json(json.dumps(document))
        assert Report.from_json(report.to_json()) == report
        assert "<b>" not in report.to_html()
        assert repr(report)


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.seen = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.seen.append((tag, dict(attributes)))


def test_the_page_is_self_contained_with_a_picture_for_each_leak():
    report = check(mpc, setting="pcsi-i", K=[3, 6, 12], M=2, q=[2, 3])
    tags = Tags(report.to_html()).seen
    assert sum(tag == "svg" for tag, _ in tags) == len(report.failures) == 4
    verdicts = [a["class"] for tag, a in tags if tag == "td" and a]
    assert verdicts == ["proved"] * 2 + ["refuted"] * 4
    assert not any(tag in ("script", "link") or {"src", "href"} & a.keys() for tag, a in tags)
    assert report._repr_html_() in report.to_html()


def test_a_leak_found_among_a_few_secrets_is_drawn_as_odds():
    first = protocol("pcsi-i")(lambda p, user, coins: Query([[(user.S[0] + 0, 1)]]))
    report = check(first, K=60, M=30, q=2, method="exhaustive")
    assert report.results[0].privacy.best_guess is None
    assert "one of these two" in report.to_html()


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "report.json"
    path.write_text("old")

    def full(*_):
        raise OSError(28, "No space left")

    monkeypatch.setattr(type(path), "replace", full)
    with pytest.raises(InputError, match="No space left"):
        write_file(path, "new", overwrite=True)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("report.json", "old")]


@pytest.mark.parametrize(
    "arguments",
    [{"K": "5"}, {"K": []}, {"q": 6}, {"K": 0}, {"method": "fast"}, {"seed": None}, {"timeout": 0}],
)
def test_check_refuses_wrong_arguments(arguments):
    with pytest.raises(InputError):
        check(mpc, **arguments)
