"""What earlier releases wrote still opens, whole. The files in stored/ are never made again."""

import json
from pathlib import Path

import pytest

from pirspec import Database, Params, decode_query, encode_query
from pirspec.conformance import Report, replay
from pirspec.runtime.wire import decode_answer

STORED = Path(__file__).parent / "stored"


def holds(new, old):
    """Whether all of the old JSON is in the new, which may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["report-1.json", "leak-1.json", "report-2.json"])
def test_a_stored_report_opens_whole(name):
    report, stored = Report.load(STORED / name), json.loads((STORED / name).read_text())
    del stored["format"]
    assert holds(json.loads(report.to_json()), stored)
    assert "mpc leaks" in report.to_html()


def test_a_stored_witness_replays():
    assert [item.outcome for item in replay(STORED / "leak-1.json")] == ["still failing"]


def test_stored_witnesses_of_the_family_replay():
    replayed = replay(STORED / "report-2.json", folder=STORED.parents[1])
    assert [item.outcome for item in replayed] == ["still failing"] * 3


WIRE = [
    x for name in ("wire-1", "wire-2") for x in json.loads((STORED / f"{name}.json").read_text())
]


@pytest.mark.parametrize("stored", WIRE, ids=lambda s: s["kind"])
def test_stored_queries_and_answers_open_and_are_written_alike(stored):
    encoded, answer = bytes.fromhex(stored["query"]), bytes.fromhex(stored["answer"])
    (p, query), free_form = decode_query(encoded), stored["kind"] == "free-form"
    assert p == Params(*stored.get("sizes", (4, 2, stored["q"])))
    place = {key: stored[key] for key in ("server", "parts") if key in stored}
    assert encode_query(p, query, free_form=free_form, **place) == encoded
    if not free_form:
        query = json.loads(json.dumps(query.rows, default=int))
        assert Database(p.q, stored["messages"]).answer(encoded) == answer
    assert query == stored["sent"]
    rows = decode_answer(p.field, encoded, 5, answer).rows
    assert [row.tolist() for row in rows] == stored["rows"]
