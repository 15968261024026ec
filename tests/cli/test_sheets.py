"""Results as CSV and LaTeX."""

import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import pytest

NAMED = """
    @protocol("csi-ii", name={name!r}, applies=lambda p: p.M == 2)
    def either(p, user, coins):
        other = next(i for i in user.S if i != user.W)
        return Query([[(user.W if coins.bernoulli(Fraction({chance})) else other, 1)]])
"""
NAMES = ["=1+1", "@SUM(A1)", "[x]*_$&%#^~{", r"\input{secret}", "a---b é漢", "Wide_name" * 12]


def named(write, name="either", chance="1, 2"):
    return write(NAMED.format(name=name, chance=chance))


def lines_of(run):
    return list(csv.DictReader(io.StringIO(run.stdout)))


def test_csv_has_a_line_for_each_size(cli, write):
    run = cli(f"check {named(write)} -K 2,4 -M 2 -q 3 --csv")
    sound, leaky = lines_of(run)
    assert (run.exit_code, sound["status"], leaky["privacy"]) == (1, "proved", "refuted")
    assert (leaky["K"], leaky["rate_numerator"], leaky["rate_denominator"]) == ("4", "1", "1")
    assert (leaky["likelihood_ratio_numerator"], leaky["maximal_leakage_bits"]) == ("3", "1.0")


def test_an_infinite_ratio_is_one_over_zero_in_csv_and_a_symbol_in_latex(cli, write):
    line = f"check {named(write, chance='1')} -K 3 -M 2 -q 2"
    (row,) = lines_of(cli(line, "--csv"))
    assert (row["likelihood_ratio_numerator"], row["likelihood_ratio_denominator"]) == ("1", "0")
    assert r"1.58496 & $\infty$ & 1.58496" in cli(line, "--latex").stdout


@pytest.mark.parametrize("name", NAMES[:2])
def test_a_name_is_no_formula(cli, write, name):
    (row,) = lines_of(cli(f"check {named(write, name)} -K 3 -M 2 -q 2 --csv"))
    assert row["protocol"] == f"'{name}"


def test_a_name_is_no_latex_command(cli, write):
    text = cli(f"check {named(write, NAMES[3])} -K 3 -M 2 -q 2 --latex").stdout
    assert r"\textbackslash{}input\{secret\}" in text
    assert r"\input" not in text


def test_two_formats_at_once_are_refused(cli):
    run = cli("check mpc --csv --latex")
    assert (run.exit_code, run.stdout) == (2, "")
    assert "Choose one" in run.stderr


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_compile_and_fit_a_plain_article(cli, write):
    lines = [
        "check download-all-any -K 2..7 -q 5,7",
        "check partition-and-code-servers -K 4 -M 1 -q 2 -N 2",
        "search csi-any -K 3 -q 2",
        "capacity",
        "capacity -K 6 -q 7",
        "capacity -N 2",
    ]
    tables = [cli(line, "--latex").stdout for line in lines]
    tables += [cli(f"check {named(write, x)} -K 3,4 -M 2 -q 2 --latex").stdout for x in NAMES]
    assert all(r"\begin{tabular}" in table for table in tables)
    body = "\n\n".join(tables)
    Path("a.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert re.findall("Overfull.*", done.stdout) == []
