import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_published_tables_are_what_the_benchmark_prints(capsys):
    assert runpy.run_path(str(ROOT / "benchmarks" / "search.py"))["main"]() == 0
    tables, _ = capsys.readouterr().out.split("| Setting |")
    assert tables.count("### GF") == 4
    assert tables in (ROOT / "docs" / "search.md").read_text(encoding="utf-8")
