"""A report as HTML, with no script and nothing fetched from elsewhere."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from pirspec.engines.frame.witness import Leak
from pirspec.reports import summary
from pirspec.reports.contents import Contents
from pirspec.reports.explanation import explain, headline, name, to_paste
from pirspec.reports.result import Result
from pirspec.reports.text import brief, printable

_BARS = 30
_STYLE = """
.pirspec { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff;
  max-width: 62em; margin: auto; padding: 1em }
.pirspec table { border-collapse: collapse; margin: .4em 0 1.2em }
.pirspec th, .pirspec td { border: 1px solid #d0d7de; padding: .25em .6em; text-align: left }
.pirspec .grid { overflow-x: auto }
.pirspec td small { display: block; color: #444c56 }
.pirspec pre { background: #f6f8fa; padding: .8em; white-space: pre-wrap; overflow-wrap: anywhere }
.pirspec summary { cursor: pointer; font-weight: 600; margin: .5em 0 }
.pirspec .proved { background: #dafbe1 }
.pirspec .refuted { background: #ffd8d3 }
.pirspec .tested, .pirspec .unknown { background: #fff3c4 }
.pirspec svg { max-width: 100%; height: auto }
.pirspec svg text { font: 12px system-ui, sans-serif; fill: #1c2128 }
"""


def _text(value: object) -> str:
    return html.escape(printable(str(value)))


def _block(lines: Iterable[str]) -> str:
    text = "\n".join(lines)
    return f"<pre>{_text(text)}</pre>" if text else ""


def page(report: Contents) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>pirspec report</title></head><body>{fragment(report)}</body></html>\n"
    )


def fragment(report: Contents) -> str:
    smallest = summary.smallest_failures(report)
    others = [result for result in report.failures if not any(result is s for s in smallest)]
    parts = [
        "<h1>pirspec report</h1>",
        _block(summary.error_lines(report)),
        *(_failure(result, shown=True) for result in smallest),
        "<h2>Verdicts</h2>",
        *(part for results in summary.by_protocol(report.results) for part in _grid(results)),
        _block(summary.remark_lines(report, verbose=True)),
        "<h2>Failures at larger sizes</h2>" if others else "",
        *(_failure(result, shown=False) for result in others),
    ]
    return f'<div class="pirspec"><style>{_STYLE}</style>\n' + "\n".join(parts) + "</div>"


def _grid(results: Sequence[Result]) -> Iterator[str]:
    """A row for each size, and a column for each q."""
    letters = ["K", "M", *(x for x in "NTD" if any(getattr(r, x) != 1 for r in results))]
    cells = {(tuple(getattr(r, x) for x in letters), r.q): r for r in results}
    fields = sorted({r.q for r in results})
    yield f"<h3>{_text(results[0].protocol)} in {_text(results[0].setting)}</h3>"
    yield '<div class="grid"><table><tr>' + "".join(f"<th>{x}</th>" for x in letters)
    yield "".join(f"<th>q = {q}</th>" for q in fields) + "</tr>"
    for size in sorted({size for size, _ in cells}):
        row = "".join(_cell(cells.get((size, q))) for q in fields)
        yield f"<tr>{''.join(f'<th>{n}</th>' for n in size)}{row}</tr>"
    yield "</table></div>"


def _cell(result: Result | None) -> str:
    if result is None:
        return "<td></td>"
    recovery, privacy = result.recoverability.status, result.privacy.status
    verdict = recovery if recovery == privacy else f"recovery {recovery}, privacy {privacy}"
    rate = summary.rate_cell(result) + (", below its claim" if result.rate.below_claim else "")
    return f'<td class="{result.status}">{verdict}<small>rate {_text(rate)}</small></td>'


def _failure(result: Result, *, shown: bool) -> str:
    witness = result.privacy.witness
    return (
        f"<details{' open' * shown}><summary>{_text(headline(result))}</summary>"
        f"{_block(explain(result))}{_posterior(witness) if isinstance(witness, Leak) else ''}"
        f"{_block([to_paste(result)])}</details>"
    )


def _posterior(leak: Leak) -> str:
    """A bar for each secret after the query, and a tick where it stood before."""
    beliefs = list(leak.beliefs or leak.secrets)
    caption = "The server's belief after this query (bars) and before it (ticks)."
    bars = [(b.secret, b.prior, b.posterior or Fraction(0)) for b in beliefs]
    if leak.secrets[0].posterior is None:
        # Not every secret was reached, but the odds between these two are exact.
        before = sum(b.prior for b in beliefs) or 1
        after = sum(b.prior * b.probability for b in beliefs) or 1
        bars = [(b.secret, b.prior / before, b.prior * b.probability / after) for b in beliefs]
        caption += " It is given that the secret is one of these two."
    elif len(bars) > _BARS:
        bars.sort(key=lambda bar: -bar[2])
        caption += f" Of {len(bars)} secrets, the likeliest and the least likely are shown."
        bars = bars[: _BARS - 5] + bars[-5:]
    left = 20 + 7 * max(len(name(secret)) for secret, _, _ in bars)
    top = max(max(before, after) for _, before, after in bars) or 1
    rows = []
    for number, (secret, prior, posterior) in enumerate(bars):
        y, width, tick = 22 * number, float(360 * posterior / top), float(360 * prior / top)
        colour = "#cf222e" if posterior > prior else "#6e8fb5"
        rows.append(
            f'<text x="{left - 10}" y="{y + 15}" text-anchor="end">{_text(name(secret))}</text>'
            f'<rect x="{left}" y="{y + 3}" width="{width:.1f}" height="16" fill="{colour}"/>'
            f'<rect x="{left + tick - 1:.1f}" y="{y + 1}" width="2" height="20" fill="#1c2128"/>'
            f'<text x="{left + 372}" y="{y + 15}">{_text(brief(prior))} → '
            f"{_text(brief(posterior))}</text>"
        )
    size = left + 560, 22 * len(bars)
    return (
        f'<figure><svg role="img" aria-label="{_text(caption)}" width="{size[0]}" '
        f'height="{size[1]}" viewBox="0 0 {size[0]} {size[1]}">{"".join(rows)}</svg>'
        f"<figcaption>{_text(caption)}</figcaption></figure>"
    )
