import runpy
from pathlib import Path

import pytest

from pirspec import Setting


@pytest.mark.parametrize("setting", Setting)
def test_the_new_protocol_passes_its_new_test(cli, here, setting):
    assert cli(f"new my-idea --setting {setting}").exit_code == 0
    test = runpy.run_path(str(here / "test_my_idea.py"))["test_my_idea_conforms"]
    test()
    source = Path("my_idea.py")
    source.write_text(source.read_text().replace("    return Query(", "    return Query([]) or ("))
    with pytest.raises(AssertionError, match="my-idea does not always recover"):
        test()


def test_the_files_may_go_to_different_folders(cli, here):
    for folder in ("impl", "tests"):
        (here / folder).mkdir()
    cli("new idea --setting PIR-CSI-II --into impl --tests tests")
    assert '"../impl/idea.py"' in Path("tests/test_idea.py").read_text()
    assert cli("check impl/idea.py -K 3").exit_code == 0


@pytest.mark.parametrize("existing", ["idea.py", "test_idea.py"])
def test_nothing_is_overwritten_or_half_written(cli, here, existing):
    Path(existing).write_text("mine")
    assert cli("new idea --setting csi-i").exit_code == 2
    assert {path.name: path.read_text() for path in here.iterdir()} == {existing: "mine"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["../up"],
        ['a"); import os #'],
        ["class"],
        ["random"],
        ["range"],
        ["idea", "--into", "absent"],
    ],
)
def test_bad_names_and_places_are_refused(cli, here, arguments):
    assert cli("new --setting csi-i", *arguments).exit_code == 2
    assert not list(here.iterdir())
