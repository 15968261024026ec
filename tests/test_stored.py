"""What earlier releases wrote still opens, whole. The files in stored/ are never made again."""

import json
from pathlib import Path

import pytest

from pirspec import GF, Database, decode_query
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


@pytest.mark.parametrize("name", ["report-1.json", "leak-1.json"])
def test_a_stored_report_opens_whole(name):
    report, stored = Report.load(STORED / name), json.loads((STORED / name).read_text())
    del stored["format"]
    assert holds(json.loads(report.to_json()), stored)
    assert "mpc leaks" in report.to_html()


def test_a_stored_witness_replays():
    assert [item.outcome for item in replay(STORED / "leak-1.json")] == ["still failing"]


@pytest.mark.parametrize(
    "stored", json.loads((STORED / "wire-1.json").read_text()), ids=lambda s: s["kind"]
)
def test_stored_queries_and_answers_open(stored):
    encoded, field = bytes.fromhex(stored["query"]), GF(stored["q"])
    _, query = decode_query(encoded)
    answers = [bytes.fromhex(stored["answer"])]
    if stored["kind"] != "free-form":
        query = [[[i, int(c)] for i, c in row] for row in query.rows]
        answers.append(Database(field.q, stored["messages"]).answer(encoded))
    assert query == stored["sent"]
    for answer in answers:
        rows = decode_answer(field, encoded, 5, answer).rows
        assert [row.tolist() for row in rows] == stored["rows"]
