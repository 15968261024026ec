"""What the checked converses say about a report."""

from collections.abc import Iterator, Sequence

from pirspec.engines.frame.secret import Secret
from pirspec.reports.result import Result
from pirspec.reports.text import brief, counted, shortened


def short_query_lines(results: Sequence[Result]) -> Iterator[str]:
    """For the last of one protocol's sizes at which a query is below a converse."""
    result = next((r for r in reversed(results) if r.short_query), None)
    if result and (short := result.short_query):
        yield (
            f"{result.protocol} at {result.size}: one of its queries downloads "
            f"{brief(short.download)}, and a converse demands {brief(short.least)}."
        )
        yield f"    That query rules out {_secret(short.secret)}: no such user could recover."


def settled_lines(results: Sequence[Result]) -> Iterator[str]:
    settled = {(r.setting, r.params): r for r in results if r.rate.settled}
    if len(settled) == 1:
        (r,) = settled.values()
        yield (
            f"The capacity over GF({r.q}) is settled at {r.size}: a proved download of "
            f"{brief(r.rate.least_download)} meets a checked converse."
        )
    elif settled:
        yield (
            f"The capacity over the field is settled at {counted(len(settled), 'size')}: a proved "
            "download meets a checked converse."
        )


def _secret(secret: Secret) -> str:
    if secret.hidden is not None:
        place = f" at place {secret.position} of hide_each" if secret.position else ""
        return f"the hidden value {secret.hidden}{place}"
    if secret.S is None:
        return f"W={secret.W}"
    return f"W={secret.W} with S={{{shortened([str(i) for i in secret.S], 12)}}}"
