"""The checker proves what the search emits."""

import pytest

from pirspec import Setting
from pirspec.conformance import check
from pirspec.search import search


@pytest.mark.parametrize("setting", Setting)
@pytest.mark.parametrize(
    ("method", "K", "M", "q"), [("exhaustive", 4, 3, 2), ("auto", 4, 2, 3), ("symbolic", 6, 3, 256)]
)
def test_an_emitted_file_is_proved_at_its_rate(setting, method, K, M, q, tmp_path):
    found = search(setting, K, M, q)
    (path := tmp_path / "found.py").write_text(found.source())
    report = check(str(path), K=K, M=M, q=q, method=method)
    assert report.proved
    assert [result.rate.value for result in report.results] == [1 / found.expected_download]
