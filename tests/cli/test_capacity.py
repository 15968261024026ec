import csv
import io
import json
import re
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import attrs
import pytest
from click.testing import CliRunner

from pirimpl.download_all import model_any
from pirimpl.mpc import mpc
from pirspec import Query, Setting, protocol
from pirspec.cli import capacity_claims, main
from pirspec.cli import capacity_tables as capacities
from pirspec.cli.capacity_plot import figure
from pirspec.discovery import registry
from pirspec.model.setting import BUNDLED
from tests.theory.variants import popular

PAPER = "Heidarzadeh, Kazemi and Sprintson"
LU_JAFAR = "Lu and Jafar, arXiv:2202.07693"


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def install(monkeypatch):
    """Stand in for the installed packages."""

    def only(*protocols, problems=()):
        entries = [SimpleNamespace(protocol=each, target=each.name) for each in protocols]
        monkeypatch.setattr(registry, "registered", lambda: (entries, list(problems)))

    return only


def guest(name, setting="csi-i", rate=lambda p: Fraction(1, p.K), **parts):
    return protocol(setting, name=name, rate=rate, **parts)(lambda p, user, coins: Query([]))


def run(line=""):
    return CliRunner().invoke(main, ["capacity", *line.split()], catch_exceptions=False)


def output(line=""):
    result = run(line)
    assert (result.exit_code, result.stderr) == (0, "")
    return result.stdout


def results(line="", version=1):
    document = json.loads(output(f"{line} --json"))
    assert list(document) == ["format", "results"]
    assert document["format"] == version
    return document["results"]


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_formulas_without_sizes():
    first, second, third, fourth = (f"{PAPER}, Theorem {n}" for n in (1, 2, 3, 4))
    found = results()
    assert list(found[0]) == ["setting", "quantity", "formula", "range", "source", "proof"]
    assert [entry["proof"] for entry in found] == ["checked"] * 3 + [None] + ["checked"] * 5
    assert [tuple(entry.values())[:-1] for entry in found] == [
        ("pcsi-i", "both capacities", "1/(K - M)", "1 <= M <= K - 1", first),
        ("pcsi-ii", "scalar-linear capacity", "1/(K - M + 1)", "2 <= M <= K", second),
        ("pcsi-ii", "capacity", "1/(K - M + 1)", "(K + 1)/2 < M <= K", second),
        ("pcsi-ii", "lower bound", "1/(K - M + 1)", "2 <= M <= (K + 1)/2", second),
        ("pcsi-ii", "capacity", "2/K", "2 <= M <= (K + 1)/2", LU_JAFAR),
        ("csi-i", "both capacities", "1/ceiling(K/(M + 1))", "1 <= M <= K - 1", third),
        ("csi-ii", "both capacities", "1", "M = 2", fourth),
        ("csi-ii", "both capacities", "1/2", "3 <= M <= K - 1", fourth),
        ("csi-ii", "both capacities", "1", "M = K", fourth),
    ]
    assert results("PIR-CSI--II") == found[6:]


def test_the_table_of_formulas_gives_its_sources_in_full():
    table = lines(output("pcsi-ii"))
    assert "pcsi-ii capacity 2/K 2 <= M <= (K + 1)/2 Lu and Jafar checked" in table
    assert table[-2:] == [f"Theorems are those of {PAPER}.", f"See {LU_JAFAR}."]
    assert "Jafar" not in output("csi-i")


def test_exact_values_with_the_best_protocol():
    assert results("pcsi-ii -K 6 -M 2 -q 4") == [
        {
            "setting": "pcsi-ii",
            "K": 6,
            "M": 2,
            "q": 4,
            "capacity": "1/3",
            "capacity_source": LU_JAFAR,
            "scalar_linear_capacity": "1/5",
            "scalar_linear_source": f"{PAPER}, Theorem 2",
            "best_protocol": "half-download",
            "claimed_rate": "1/3",
            "proof": "checked",
            "field_capacity_at_most": "1/3",
            "field_capacity": "claimed",
        }
    ]


def test_the_table_of_values():
    table = lines(output("pcsi-ii -K 5 -M 2,4 -q 5"))
    assert table[0] == (
        "setting K M q capacity scalar-linear source proof best protocol claimed rate over GF(q)"
    )
    assert table[2:4] == [
        "pcsi-ii 5 2 5 2/5 1/4 Lu and Jafar; Theorem 2 checked modified-grs 1/4 at most 2/5",
        "pcsi-ii 5 4 5 1/2 1/2 Theorem 2 checked modified-grs 1/2 1/2 settled",
    ]
    assert "pirspec check" in table[-1]


def test_without_a_field_no_protocol_is_named_or_loaded(install):
    install(problems=["would be a warning"])
    found = results("-K 2..3")
    assert [(entry["setting"], entry["K"], entry["M"]) for entry in found] == [
        (setting, K, M)
        for setting, low in (("pcsi-i", 1), ("pcsi-ii", 2), ("csi-i", 1), ("csi-ii", 2))
        for K, M in ((2, low), (3, low), (3, low + 1))
    ]
    assert {(e["q"], e["best_protocol"], e["claimed_rate"]) for e in found} == {(None, None, None)}
    assert lines(output("csi-i -K 2"))[0] == "setting K M capacity scalar-linear source proof"


@pytest.mark.parametrize(
    ("line", "name", "rate"),
    [
        ("pcsi-i -K 5 -M 2 -q 5", "grs", "1/3"),
        ("pcsi-i -K 5 -M 2 -q 4", "download-all-i", "1/5"),
        ("pcsi-ii -K 5 -M 2 -q 9", "half-download", "2/5"),
        ("pcsi-ii -K 5 -M 4 -q 9", "modified-grs", "1/2"),
        ("csi-i -K 5 -M 4 -q 5", "mpc", "1"),  # grs ties, and was designed for another setting
        ("csi-ii -K 5 -M 3 -q 3", "rsc", "1/2"),
        ("csi-ii -K 5 -M 4 -q 2", "download-all-ii", "1/5"),
        ("csi-any -K 5 -M 4 -q 5", "grs-any", "1/2"),
    ],
)
def test_the_best_bundled_protocol_depends_on_the_field(line, name, rate):
    (entry,) = results(line)
    assert (entry["best_protocol"], entry["claimed_rate"]) == (name, rate)


@pytest.mark.parametrize(
    ("designed", "served"),
    [
        ("pcsi-i", {"pcsi-i", "csi-i"}),
        ("pcsi-ii", {"pcsi-ii", "csi-ii"}),
        ("csi-i", {"csi-i"}),
        ("csi-ii", {"csi-ii"}),
        ("csi-any", {"csi-any"}),
        ("pcsi-any", set(Setting)),
    ],
)
def test_the_settings_that_a_protocol_serves(install, designed, served):
    install(guest("only", designed))
    assert {s for s in Setting if results(f"{s} -K 4 -M 2 -q 2")[0]["best_protocol"]} == served


def test_no_capacity_is_invented(install):
    install(guest("silent", "csi-any", rate=None))
    (entry,) = results("csi-any -K 3 -M 1 -q 2")
    assert set(list(entry.values())[4:]) == {None}
    assert lines(output("csi-any -K 3 -M 1 -q 2"))[2] == "csi-any 3 1 2 - - none published - - - -"


def spin(p):
    while True:
        p = p


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"rate": lambda p: 1 / 0}, "ZeroDivisionError"),
        ({"rate": lambda p: 0.5}, "never a float"),
        ({"rate": lambda p: 1}, "claims the rate 1 at K=4, M=1, q=2, above the capacity of csi-i"),
        ({"rate": lambda p: Fraction(10**5000, 2 * 10**5000 + 1)}, "over 100 digits"),
        ({"rate": lambda p: Fraction(1, 2) if p.q == 2 else None}, "the claimed rate is None"),
        ({"applies": lambda p: sys.exit(1)}, "SystemExit"),
        ({"refuses": spin}, "endless loop"),
    ],
)
def test_a_broken_protocol_is_reported_once_and_left_out(install, monkeypatch, parts, message):
    monkeypatch.setattr(capacity_claims, "EXTRA_SECONDS", -4)
    install(guest("broken", **parts), model_any, problems=["a package is broken\x1b[2J"])
    result = run("csi-i -K 4 -q 2..4 --json")
    assert result.exit_code == 0
    assert {e["best_protocol"] for e in json.loads(result.stdout)["results"]} == {model_any.name}
    assert result.stderr.startswith("warning: a package is broken\\x1b[2J\n")
    assert result.stderr.count("warning: broken is left out: ") == 1
    assert message in result.stderr


def test_what_a_protocol_prints_stays_out_of_the_results(install):
    install(guest("chatty", applies=lambda p: print("hello") or True))
    result = run("csi-i -K 4 -M 1 -q 2 --json")
    assert json.loads(result.stdout)["results"][0]["best_protocol"] == "chatty"
    assert result.stderr == "hello\n"


def test_csv_splits_fractions_so_that_none_becomes_a_date(install):
    install(mpc)
    pcsi_i, pcsi_ii, csi_i, _ = csv.DictReader(io.StringIO(output("-K 5 -M 2 -q 2 --csv")))
    assert not any("/" in cell for row in (pcsi_i, pcsi_ii, csi_i) for cell in row.values())
    assert (pcsi_ii["capacity_numerator"], pcsi_ii["capacity_denominator"]) == ("2", "5")
    assert pcsi_ii["scalar_linear_capacity_denominator"] == "4"
    assert pcsi_ii["capacity_source"] == LU_JAFAR
    assert list(csi_i.values())[-7:] == ["mpc", "1", "2", "checked", "1", "2", "settled"]
    assert list(pcsi_i.values())[-7:] == ["", "", "", "checked", "1", "4", "open"]
    formulas = csv.DictReader(io.StringIO(output("csi-ii --csv")))
    assert [row["formula"] for row in formulas] == ["rate = 1", "rate = 1/2", "rate = 1"]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}") for name in ("=1+1", "+1", "-1", "@A1", " =1", "1/2")),
        ("\t=1", r"'\t=1"),
        ('a,"b"\n=1', r'a,"b"\n=1'),
    ],
)
def test_csv_keeps_a_name_from_being_a_formula(install, name, cell):
    install(guest(name))
    (row,) = csv.DictReader(io.StringIO(output("csi-i -K 4 -M 1 -q 2 --csv")))
    assert row["best_protocol"] == cell
    assert results("csi-i -K 4 -M 1 -q 2")[0]["best_protocol"] == name


def test_latex_escapes_a_name(install):
    install(guest("a_b&%$#{}\\^~<>|\nc"))
    text = output("csi-i -K 4 -M 1 -q 2 --latex").replace(r"\hspace{0pt}", "")
    (row,) = (line for line in text.splitlines() if line.startswith("csi-i"))
    cells = [re.sub(r".*\\raggedright (.*)\\strut}", r"\1", x) for x in row[:-3].split(" & ")]
    name = (
        r"a\_b\&\%\$\#\{\}\textbackslash{}\textasciicircum{}\textasciitilde{}\textless{}"
        r"\textgreater{}\textbar{}\textbackslash{}nc"
    )
    sizes = ["csi-i", "4", "1", "2"]
    assert cells == [*sizes, "$1/2$", "$1/2$", "Theorem 3", "checked", name, "$1/4$", "1/2 settled"]


def test_latex_sets_formulas_as_mathematics():
    text = output("--latex")
    assert r"$\frac{2}{K}$ & $2 \le M \le \frac{K + 1}{2}$ & Lu and Jafar & checked \\" in text
    assert r"$\frac{K + 1}{2} < M \le K$" in text
    assert "$1$ & $M = K$" in text
    assert f"% See {LU_JAFAR}." in text


@pytest.mark.parametrize("style", ["json", "csv", "latex"])
def test_a_shorthand_is_its_format(style):
    short = output(f"-K 3 --{style}")
    assert short == output(f"-K 3 --format {style}") == output(f"-K 3 --format {style} --{style}")
    assert short != output("-K 3 --format table") == output("-K 3")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nonsense", "'nonsense' is not a setting"),
        ("-M 2", "exact values need -K"),
        ("-q 2", "exact values need -K"),
        ("-K 1", "no size given is in range: pcsi-i needs 1 <= M <= K - 1"),
        ("csi-ii -K 4 -M 7", "csi-ii needs 2 <= M <= K, and K = 4, M = 7 is outside"),
        ("-K 4 -q 6", "not a prime power"),
        ("-K 1..10000", "that is 199,980,000 rows, and 20,000 is the most"),
        ("csi-i -K 10000 -q 2..4", "that is 29,997 rows"),
        ("csi-i -K 2 -q 2..1000", "-q names 193 fields, and 100 is the most"),
        ("--json --csv", "csv and json were asked for at once"),
        ("--format table --latex", "latex and table were asked for at once"),
        ("csi-any", "no capacity is published for csi-any"),
        ("csi-i -D 2", "no capacity is published for csi-i at N = 1, T = 1, D = 2"),
        ("si -N 2 --plot a.png", "no capacity is published for si at N = 2"),
        ("mine.py:mine -K 3", "is a setting of your own, and capacities are known only for"),
        ("pir -K 3 -T 2", "-T 2 needs -N 2 or more"),
        ("pir -K 3 -M 1", "M must be 0"),
        ("pir -K 3 -D 4", "no D = 4 demands"),
        ("pir -K 10000 -N 64", "has over 1,000 digits"),
        ("pir -N 1..64 -T 1..64 -D 1..9", "36,864 combinations of -N, -T and -D"),
        ("pir -K 1..10000 -N 1..3", "30,000 combinations of -K"),
        ("pir -N 2,3 --plot a.png", "--plot draws one N"),
        ("csi-any -K 3 --plot a.png", "no capacity is published for csi-any"),
        ("-K 4,5 --plot a.png", "--plot draws one K, and 2 were given. Write -K 5"),
        ("-K 4 --plot a.txt", "End its name in .png, .svg or .pdf"),
        ("-K 4 --plot missing/a.png", "cannot write"),
    ],
)
def test_a_wrong_call_names_its_cause_and_prints_no_results(line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("name", "sizes", "start"),
    [
        ("a.png", "", b"\x89PNG"),
        ("a.SVG", "pcsi-ii -K 50", b"<?xml"),
        ("a.pdf", "-K 2", b"%PDF"),
        ("a.png", "psi -N 2", b"\x89PNG"),
    ],
)
def test_a_plot_is_written_beside_the_usual_output(name, sizes, start):
    Path(name).write_text("an older picture")
    result = run(f"{sizes} --json --plot {name}")
    assert (result.exit_code, result.stdout) == (0, output(f"{sizes} --json"))
    assert Path(name).read_bytes().startswith(start)


def test_the_plot_draws_the_downloads_and_shades_the_gap():
    (axes,) = figure(capacities.curves(capacities.PAPER_SETTINGS, 7), 7).axes
    drawn = {line.get_label().partition(":")[0]: dict(line.get_xydata()) for line in axes.lines}
    assert drawn == {
        "pcsi-i": {1: 6, 2: 5, 3: 4, 4: 3, 5: 2, 6: 1},
        "pcsi-ii": {2: 3.5, 3: 3.5, 4: 3.5, 5: 3, 6: 2, 7: 1},
        "pcsi-ii, scalar-linear and conjectured": {2: 6, 3: 5, 4: 4, 5: 3, 6: 2, 7: 1},
        "csi-i": {1: 4, 2: 3, 3: 2, 4: 2, 5: 2, 6: 1},
        "csi-ii": {2: 1, 3: 2, 4: 2, 5: 2, 6: 2, 7: 1},
    }
    ((gap,),) = (shade.get_paths() for shade in axes.collections)
    assert gap.contains_point((3, 4.2))
    assert not gap.contains_point((3, 3.2))
    assert "K = 7" in axes.get_title()


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = run("--plot a.png")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "needs Matplotlib" in result.stderr
    assert "extra `plot`" in result.stderr


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_setting_has_its_whole_range(name):
    found = results(f"{name} -K 4 -D 1", version=2)
    whole = {"pir": [0], "ii": [2, 3, 4], "any": [1, 2, 3, 4]}.get(name.split("-")[-1], [1, 2, 3])
    assert [entry["M"] for entry in found] == whole


def test_values_with_servers_and_collusion():
    found = results("pir -K 3 -N 2,3 -T 1..3 -q 3", version=2)
    assert [(e["N"], e["T"], e["capacity"], e["claimed_rate"]) for e in found] == [
        (2, 1, "4/7", "4/7"),
        (2, 2, "1/3", None),
        (3, 1, "9/13", "9/13"),
        (3, 2, "9/19", "1/3"),
        (3, 3, "1/3", None),
    ]
    assert {entry["converse"] for entry in found} == {"general"}
    (entry,) = results("si -K 5 -M 1 -D 2 -q 5", version=2)
    assert (entry["D"], entry["capacity"], entry["best_protocol"]) == (2, "1/2", "mds")


def test_a_converse_that_is_not_general_says_so():
    table = lines(output("csi-i -K 5 -M 1 -N 3"))
    assert table[0] == "setting K M N capacity scalar-linear source converse proof"
    assert table[2] == "csi-i 5 1 3 9/13 - Kazemi et al. symmetric only cited"
    assert "treat servers alike" in table[-3]
    assert "general converse" in output("csi-i -K 5 -M 1")
    assert "general converse" not in output("csi-any -K 5 -M 1")


def test_a_lower_bound_is_no_capacity():
    (entry,) = results("si -K 5 -M 1 -N 3", version=2)
    assert (entry["capacity"], entry["converse"], entry["lower_bound"]) == (None, None, "9/13")
    assert lines(output("si -K 5 -M 1 -N 3"))[2] == "si 5 1 3 >= 9/13 - Kadhe et al. none -"
    (row,) = csv.DictReader(io.StringIO(output("si -K 5 -M 1 -N 3 --csv")))
    assert (row["lower_bound_numerator"], row["lower_bound_denominator"]) == ("9", "13")


def test_the_formulas_of_the_family():
    def shown(line):
        return [(e["formula"], e["range"], e["converse"]) for e in results(line, version=2)]

    assert shown("si") == [
        ("1/ceiling(K/(M + 1))", "1 <= M <= K - 1", "general"),
        ("D/(K - M)", "1 <= M <= D - 1, D > 1", "general"),
        ("Psi(1/N, ceiling(K/(M + 1)))", "1 <= M <= K - 1, N > 1, T = 1", None),
    ]
    assert shown("pir -N 3 -T 2") == [("Psi(T/N, K)", "M = 0, N > 1", "general")]
    assert "Psi(x, n) = " in output("psi")
    assert [entry["formula"] for entry in results("pcsi-any")] == ["1/(K - 1)", "1/(K - M + 1)"]


def test_a_protocol_for_a_setting_of_ones_own_takes_no_part(install):
    install(guest("own", attrs.evolve(popular, name="csi-i")))
    assert results("csi-i -K 4 -M 1 -q 2")[0]["best_protocol"] is None
