"""Tables that fit the page of a plain LaTeX article, with no package."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil

from pirspec.cli.sheets import Math, one_line

LINES_TO_A_PAGE = 40
_PAGE = 322
"""Points across an article's text, less the indent of a paragraph and a margin for error."""
_SIZES = (
    ("", 1.0, 6),
    (r"\small", 0.93, 3),
    (r"\footnotesize", 0.86, 2),
    (r"\scriptsize", 0.82, 2),
)
"""Type sizes to try: the command, its width beside the normal one, and the points beside a cell."""
_LONGEST_WORD = 50
"""Points. A longer word may have to break."""
_WIDTHS = {
    c: points
    for points, characters in {
        2.8: "ijl.,:;[]|",
        3.4: " f-",
        4.0: "rstI()",
        4.5: "cez",
        5.0: "ago0123456789/",
        8.4: "mw#%&@+<=>K",
        10.9: "MW",
    }.items()
    for c in characters
}
_ESCAPES = str.maketrans(
    {
        **{c: f"\\{c}" for c in "#$%&_{}"},
        # After the end of a row these would be read as its arguments. The last joins with ! and ?.
        **{c: f"{{{c}}}" for c in "[*`"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _ascii(cell: object) -> str:
    """Characters beyond ASCII are spelt out, since LaTeX stops at most of them."""
    return one_line(cell).encode("ascii", "backslashreplace").decode()


def _points(cell: object) -> float:
    """About how wide it is in 10 point Computer Modern, and rather too wide than too narrow."""
    text = _as_wide_as(cell.latex) if isinstance(cell, Math) else _ascii(cell)
    return sum(_WIDTHS.get(c, 7.9 if c.isupper() else 5.6) for c in text)


def _as_wide_as(formula: str) -> str:
    r"""Plain text that takes the same room. Relations are written as =.

    >>> _as_wide_as(r"M \le \frac{K + 1}{2}")
    'M = K + 1'
    """
    text = re.sub(r"\\left|\\right", "", formula)
    text = re.sub(r"\\frac{([^{}]*)}{([^{}]*)}", lambda found: max(found.groups(), key=len), text)
    text = re.sub(r"\\(le|ge|approx)\b|[<>]", "=", text)
    return re.sub(r"[{}]", "", re.sub(r"\\[a-zA-Z]+", "X", text))


def latex_text(cell: object, room: float | None = None) -> str:
    """``room`` is that of a wrapped column. A word that is wider may break anywhere."""
    if isinstance(cell, Math):
        return f"${cell.latex}$"

    def word(text: str) -> str:
        glue = r"\hspace{0pt}" if room and _points(text) > room else ""
        return glue.join(c.translate(_ESCAPES) for c in text)

    return re.sub("-(?=-)", "-{}", "".join(map(word, _words(cell))))


def _words(cell: object) -> list[str]:
    """The pieces between which a line may break."""
    return re.findall(r" |[^ -]*-|[^ -]+", _ascii(cell)) or [""]


def _fitted(grid: Sequence[Sequence[object]]) -> tuple[tuple[str, float, int], list[float | None]]:
    """The largest type that fits. If none does, also the room of each column that must wrap."""
    natural = [max(map(_points, column)) for column in zip(*grid)]
    for size in _SIZES:
        _, scale, padding = size
        room = (_PAGE - 2 * padding * len(natural)) / scale
        if sum(natural) <= room:
            return size, [None] * len(natural)
    least = [max(map(_unbreakable, column)) for column in zip(*grid)]
    widths = list(natural)
    while sum(widths) > room and max(spare := [x - y for x, y in zip(widths, least)]) >= 1:
        widths[spare.index(max(spare))] -= 1
    return size, [x if x < whole else None for x, whole in zip(widths, natural)]


def _unbreakable(cell: object) -> float:
    """The least room that a cell needs. Mathematics breaks only at a relation."""
    if isinstance(cell, Math):
        return max(map(_points, re.split("(?<==) ", _as_wide_as(cell.latex))))
    return min(_LONGEST_WORD, max(map(_points, _words(cell))))


def _pages(heights: Sequence[int]) -> Iterator[range]:
    """A tabular cannot run over a page, so a long table is several of them."""
    start, used = 0, 0
    for number, height in enumerate(heights):
        if used and used + height > LINES_TO_A_PAGE:
            yield range(start, number)
            start, used = number, 0
        used += height
    yield range(start, len(heights))


def as_latex(rows: Sequence[Mapping[str, object]], notes: Iterable[str]) -> str:
    headings = [Math(name, name) if len(name) == 1 else name for name in rows[0]]
    grid = [list(row.values()) for row in rows]
    (command, scale, padding), rooms = _fitted([headings, *grid])

    def line(cells: Sequence[object]) -> str:
        texts = (
            rf"\parbox[t]{{{room * scale:.0f}pt}}{{\raggedright {latex_text(cell, room)}\strut}}"
            if room and _points(cell) > room
            else latex_text(cell)
            for cell, room in zip(cells, rooms)
        )
        return " & ".join(texts) + r" \\"

    def height(cells: Sequence[object]) -> int:
        return max([1, *(ceil(_points(x) / room) for x, room in zip(cells, rooms) if room)])

    def tabular(numbers: range) -> str:
        body = [line(headings), r"\hline", *(line(grid[number]) for number in numbers)]
        start = rf"\begin{{tabular}}{{{'l' * len(headings)}}}"
        text = "\n".join([start, r"\hline", *body, r"\hline", r"\end{tabular}"])
        if not command:
            return text
        return "\n".join([rf"{{{command}\setlength{{\tabcolsep}}{{{padding}pt}}%", text, "}"])

    tables = "\n\n".join(map(tabular, _pages([height(row) for row in grid])))
    return "\n".join([*(f"% {_ascii(note)}" for note in notes), tables])
