"""Tables as CSV and LaTeX, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

import attrs

from pirspec.errors import InputError
from pirspec.reports.text import printable

ROWS_TO_A_PAGE = 40

_LATEX = str.maketrans(
    {
        **{c: f"\\{c}" for c in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


@attrs.frozen
class Math:
    """A cell that LaTeX sets as mathematics."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


def one_style(style: str | None, shorthands: Mapping[str, bool]) -> str:
    asked = {name for name, given in shorthands.items() if given} | ({style} if style else set())
    if len(asked) > 1:
        raise InputError(f"{' and '.join(sorted(asked))} were asked for at once. Choose one.")
    return asked.pop() if asked else "table"


def one_line(cell: object) -> str:
    return printable(str(cell)).replace("\n", r"\n")


def as_csv(lines: Sequence[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([list(lines[0]), *(line.values() for line in lines)])
    return text.getvalue()


def latex_text(cell: object) -> str:
    """Characters beyond ASCII are spelt out, since LaTeX stops at most of them."""
    return one_line(cell).encode("ascii", "backslashreplace").decode().translate(_LATEX)


def as_latex(rows: Sequence[Mapping[str, object]], notes: Iterable[str]) -> str:
    """A tabular cannot run over a page, so a long table is several of them."""

    def line(cells: Iterable[object]) -> str:
        texts = (f"${c.latex}$" if isinstance(c, Math) else latex_text(c) for c in cells)
        return " & ".join(texts) + r" \\"

    headings = [Math(name, name) if len(name) == 1 else name for name in rows[0]]
    tables = (
        [
            rf"\begin{{tabular}}{{{'l' * len(headings)}}}",
            r"\hline",
            line(headings),
            r"\hline",
            *(line(row.values()) for row in rows[start : start + ROWS_TO_A_PAGE]),
            r"\hline",
            r"\end{tabular}",
        ]
        for start in range(0, len(rows), ROWS_TO_A_PAGE)
    )
    return "\n".join([*(f"% {note}" for note in notes), "\n\n".join(map("\n".join, tables))])
