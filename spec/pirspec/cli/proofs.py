"""A converse as plain text, or as a LaTeX document."""

import re
import textwrap
from collections.abc import Sequence

from pirspec.bounds.finding import Bound
from pirspec.bounds.wording import Step, Worded, worded
from pirspec.cli.sheets import latex_text
from pirspec.converses.all_sizes import generality
from pirspec.converses.secrets import prior_of
from pirspec.model.setting import SettingProgram

_WIDTH = 80
_SYMBOLS = {"≥": r"\ge ", "≤": r"\le ", "−": "-", "…": r"\dots ", "|": r"\mid ", "*": "^*"}
_SYMBOLS |= {"⌈": r"\lceil ", "⌉": r"\rceil ", ",": r",\allowbreak "}


def as_text(bound: Bound, program: SettingProgram) -> str:
    proof = worded(bound.certificate, program)
    lines = [*_wrapped(f"{program.name} {_plain(_statement(bound))}"), ""]
    for number, step in enumerate([*proof.general, *proof.particular], 1):
        lines += _wrapped(_plain(step.claim), f"{number:3}. ", " " * 5)
        lines += _wrapped(_plain(step.reason), " " * 7, " " * 7)
    return "\n".join([*lines, "", *_wrapped(_plain(_scope(bound, program, proof)))])


def as_latex(bounds: Sequence[Bound], program: SettingProgram) -> str:
    lines = [r"\documentclass{article}", r"\begin{document}", r"\raggedright"]
    for bound in bounds:
        proof = worded(bound.certificate, program)
        lines += [
            "",
            rf"\paragraph{{Claim.}} {latex_text(program.name)} {_latex(_statement(bound))}",
            r"\begin{enumerate}",
            *map(_item, [*proof.general, *proof.particular]),
            r"\end{enumerate}",
            _latex(_scope(bound, program, proof)),
        ]
    return "\n".join([*lines, r"\end{document}"])


def _statement(bound: Bound) -> str:
    c = bound.certificate
    sizes = f"$K = {c.K}$, $M = {c.M}$" + f", $D = {c.D}$" * (c.D > 1)
    field = "every field" if c.q is None else f"GF({c.q})"
    kind = "scalar-linear protocol" if c.scalar_linear else "protocol, linear or not,"
    return (
        f"at {sizes}, over {field}: every private and recoverable {kind} downloads at least "
        f"${c.download}$ message{'s' * (c.download != 1)}. The proof follows {bound.source}, and "
        "numbers the messages from 0."
    )


def _scope(bound: Bound, program: SettingProgram, proof: Worded) -> str:
    c, last = bound.certificate, len(proof.general)
    rest = f"Steps {last + 1} to {last + len(proof.particular)}"
    field = f"over GF({c.q})" if bound.source == "the game" else "over every field"
    words = generality(c, prior_of(program))
    size = "this size" if words else "this size only"
    text = f"Steps 1 to {last} hold at all sizes. {rest} are checked at {size}, {field}"
    if words:
        formula, sizes = words.split(", for all ")
        sizes = re.sub(r"[(\dKM][^a-z]*[)\dKM]|[KM]", r"$\g<0>$", sizes)
        text += f". With symbols for the sizes, they prove ${formula}$ for all {sizes}"
    stopped = f" More may hold over GF({c.q}): {bound.unfinished}." if bound.unfinished else ""
    return f"{text}.{stopped} Checked: the download is at least ${c.download}$."


def _plain(text: str) -> str:
    """Spaces within mathematics are marked, so that a short formula stays on one line."""

    def formula(match: re.Match[str]) -> str:
        bare = re.sub(r"_\{(\d+)\}", r"\1", match[1])
        bare = re.sub(r"_\{(\w+)\}", r"_\1", bare).replace("\\", "")
        return bare.replace(" ", "\0") if len(bare) < 50 else bare

    return re.sub(r"\$(.*?)\$", formula, text)


def _wrapped(text: str, first: str = "", later: str = "") -> list[str]:
    lines = textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line.replace("\0", " ") for line in lines]


def _latex(text: str) -> str:
    return re.sub(r"\$.*?\$", lambda match: match[0].translate(str.maketrans(_SYMBOLS)), text)


def _item(step: Step) -> str:
    return rf"\item {_latex(step.claim)}\par{{\small {_latex(step.reason)}\par}}"
