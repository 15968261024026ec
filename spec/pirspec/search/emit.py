"""A mixture of matrices, written out as a protocol file.

The file uses coefficients only in products and quotients, and under W-privacy it uses indices only
as opaque things, so that the symbolic engines can follow it.
"""

import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb

from pirspec.converses.secrets import Prior, prior_of
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.setting import AnySetting, program_of
from pirspec.search import all_demands
from pirspec.search.effort import Effort
from pirspec.search.mixture import Part
from pirspec.search.serving import PairWords, column_word, shapes, side_information
from pirspec.search.words import Matrix, to_words

MAX_WORDS = 4_000
_WIDTH = 88

_HEAD = '''\
"""A protocol for {setting} at {p}, found by pirspec search.

{claim}
"""

{fractions}from pirspec import Query, protocol

# fmt: off
{tables}
# fmt: on


@protocol(
    "{setting}",
    applies=lambda p: ({letters}) == ({values}),
{takes}{rate})
def {name}(p, user, coins):
'''

_HIDE_PAIR = '''\
    """Scale the columns of MATRIX so that a word fits the side information."""
    if (user.W,) in WORDS:
        word = {{}}  # the answer gives X_W by itself
    else:
{lookup}\
        word = dict(zip(support, WORDS[support], strict=True))
    # C is uniform, so every scale is uniform whatever W and S are.
    scale = []
    for i in range(p.K):
        fitted = i in word and i in user.S
        scale.append(user.C[i] / p.field(word[i]) if fitted else coins.nonzero())
{differ}\
    rows = []
    for row in MATRIX:
        rows.append([(i, p.field(a) * scale[i]) for i, a in enumerate(row) if a])
    return Query(rows)
'''

_LOOKUP_OUTSIDE = """\
        support = tuple(sorted({user.W, *user.S}))
"""

_LOOKUP_EITHER = """\
        support = tuple(i for i in user.S if i != user.W)
        if user.W not in user.S or support not in WORDS:
            support = tuple(sorted({user.W, *user.S}))
"""

_DIFFER = """\
    if user.W in word and user.W in user.S:
        scale[user.W] *= p.field(2)  # or the word would only repeat Y
"""

_HIDE_DEMAND = '''\
    """Let a random column stand for W, and its side information for the user's."""
{draw}\
    mates = coins.shuffled([i for i in user.S if i != user.W])
    others = coins.shuffled(user.rest)
    # The order of the messages is uniform whatever W is, and so is every scale.
    side, columns = {sides}[home], []
    for j in range(p.K):
        i = user.W if j == home else mates.pop() if j in side else others.pop()
        scale = user.C[i] / p.field(side[j]) if j in side else coins.nonzero()
        columns.append((i, scale))
    rows = []
    for row in {matrix}:
        terms = zip(row, columns, strict=True)
        rows.append([(i, p.field(a) * scale) for a, (i, scale) in terms if a])
    return Query(rows)
'''

_DRAW_ANY_COLUMN = """\
    home = coins.choice(range(p.K))
"""

_DRAW_MATRIX = """\
    # Over both cases, MATRIX_0 is sent with probability {share}.
    first = coins.bernoulli({inside} if inside else {outside})
    matrix, sides = (MATRIX_0, SIDES_0) if first else (MATRIX_1, SIDES_1)
"""

_DRAW_LIKE_COLUMN = """\
    inside = user.W in user.S
{matrix}\
    home = coins.choice([j for j in range(p.K) if (j in {sides}[j]) == inside])
"""

_SAME_QUERY = '''\
    """Ask everyone's query. With any M whole messages it gives all the others."""
    rows = [[(i, p.field(a)) for i, a in enumerate(row) if a] for row in MATRIX]
    return Query(rows)
'''

_HIDE_SETS = '''\
    """Scale the columns of MATRIX so that it fits the side information."""
    side = dict(zip(user.S, SIDES[user.wants, user.S], strict=True))
    # C is uniform, so every scale is uniform whatever W and S are.
    scale = []
    for i in range(p.K):
        scale.append(user.C[i] / p.field(side[i]) if i in side else coins.nonzero())
    rows = []
    for row in MATRIX:
        rows.append([(i, p.field(a) * scale[i]) for i, a in enumerate(row) if a])
    return Query(rows)
'''

_HIDE_DEMANDS = '''\
    """Let random columns stand for the demands, and their side information for S."""
    home = tuple(coins.subset(range(p.K), p.D))
    wanted, mates = coins.shuffled(user.wants), coins.shuffled(user.S)
    others = coins.shuffled(user.rest)
    # The order of the messages is uniform whatever is wanted, and no scale shows it.
    side, columns = SIDES[home], []
    for j in range(p.K):
        i = wanted.pop() if j in home else mates.pop() if j in side else others.pop()
        scale = {scale}
        columns.append((i, scale))
    rows = []
    for row in MATRIX:
        terms = zip(row, columns, strict=True)
        rows.append([(i, p.field(a) * scale) for a, (i, scale) in terms if a])
    return Query(rows)
'''

_FITTED = "user.C[i] / p.field(side[j]) if j in side else coins.nonzero()"


def _prior(setting: AnySetting) -> Prior:
    prior = prior_of(program_of(setting))
    assert prior is not None, "only bundled settings are searched"
    return prior


def require_short(setting: AnySetting, p: Params) -> None:
    """Refuse a size whose protocol would be mostly an enormous table."""
    prior, K, M = _prior(setting), p.K, p.M
    if not prior.hides_support:
        words = comb(K, p.D)
    elif not prior.coded:
        words = 0
    elif p.D > 1:
        words = comb(K, M) * comb(K - M, p.D)
    else:
        words = (comb(K, M - 1) + comb(K, M)) * (prior.model is not Model.I)
        words += comb(K, M + 1) * (prior.model is not Model.II)
    if words > MAX_WORDS:
        raise InputError(
            f"a protocol file for {setting} at K={K}, M={M} would list up to {words:,} words, and "
            f"the limit is {MAX_WORDS:,}. Use a smaller K, or take the matrix from the result."
        )


def protocol_source(
    setting: AnySetting, p: Params, mixture: Sequence[Part], *, optimal: bool
) -> str:
    require_short(setting, p)
    prior, letters = _prior(setting), "KMq" + "D" * (p.D > 1)
    if p.D > 1 or not prior.coded:
        tables, body = _hide_sets(prior, p, mixture[0].matrix)
    elif prior.hides_support:
        tables, body = _hide_pair(prior.model, p, mixture[0].matrix)
    else:
        tables, body = _hide_demand(p, mixture)
    download = sum(part.probability * len(part.matrix) for part in mixture)
    claim = f"Its {'expected ' if len(mixture) > 1 else ''}download is {download}. " + (
        f"No scalar-linear protocol over GF({p.q}) needs less."
        if optimal
        else "The search stopped before it could exclude less."
    )
    head = _HEAD.format(
        setting=setting,
        p=p,
        letters=", ".join(f"p.{letter}" for letter in letters),
        values=", ".join(str(getattr(p, letter)) for letter in letters),
        takes='    takes="D",\n' * (p.D > 1),
        claim=textwrap.fill(claim, _WIDTH),
        # A protocol that downloads nothing has no rate to claim.
        fractions="from fractions import Fraction\n\n" if download else "",
        rate=f"    rate=lambda p: {Fraction(p.D) / download!r},\n" if download else "",
        tables="\n".join(tables),
        name=str(setting).replace("-", "_")
        + "".join(f"_{x.lower()}{getattr(p, x)}" for x in letters),
    )
    return head + body


def _hide_sets(prior: Prior, p: Params, matrix: Matrix) -> tuple[list[str], str]:
    rows, tables = to_words(matrix, p.field), [_table("MATRIX = [", matrix, "]")]
    if prior.hides_support and not prior.coded:
        return tables, _SAME_QUERY
    if prior.hides_support:
        sets = combinations(range(p.K), p.M + p.D)
        sides = (
            f"{(W, S)}: {tuple((all_demands.side(prior, rows, W, S, Effort()) or {}).values())}"
            for both in sets
            for W, S in all_demands.splits(both, p.D)
        )
        note, body = "# SIDES[W, S] holds coefficients on S that give the columns W.", _HIDE_SETS
    else:
        sides = (
            f"{W}: {all_demands.some_side(prior, p, rows, W, Effort())}"
            for W in combinations(range(p.K), p.D)
        )
        note = "# SIDES[W] is side information, as {column: coefficient}, that gives the columns W."
        body = _HIDE_DEMANDS.format(scale=_FITTED if prior.coded else "p.field(1)")
    return [*tables, note, _table("SIDES = {", sides, "}", packed=True)], body


def _hide_pair(model: Model, p: Params, matrix: Matrix) -> tuple[list[str], str]:
    finder = PairWords(to_words(matrix, p.field), p.q, Effort())
    words = {}
    for W in range(p.K):
        for S in model.supports(p.K, p.M, W):
            word = finder.serving(W, S)
            assert word is not None, "the matrix serves every pair"
            words[tuple(sorted(word))] = tuple(int(word[j]) for j in sorted(word))
    tables = [
        _table("MATRIX = [", matrix, "]"),
        "# Words of the row space, as {columns: their nonzero entries}.",
        _table("WORDS = {", (f"{key}: {words[key]}" for key in sorted(words)), "}", packed=True),
    ]
    return tables, _HIDE_PAIR.format(
        lookup=_LOOKUP_OUTSIDE if model is Model.I else _LOOKUP_EITHER,
        differ=_DIFFER if model is not Model.I and p.q > 2 else "",
    )


def _hide_demand(p: Params, mixture: Sequence[Part]) -> tuple[list[str], str]:
    first, mixed = mixture[0], len(mixture) > 1
    tables = ["# SIDES[j] is side information, as {column: coefficient}, that gives column j."]
    for n, part in enumerate(mixture):
        suffix = f"_{n}" if mixed else ""
        tables.append(_table(f"MATRIX{suffix} = [", part.matrix, "]"))
        tables.append(_table(f"SIDES{suffix} = [", (_side(p, part, j) for j in range(p.K)), "]"))
    if mixed:
        # Bayes' rule, from the joint draw of a matrix and a uniform column.
        choose = _DRAW_MATRIX.format(
            share=first.probability,
            inside=repr(first.probability * first.inside / p.M),
            outside=repr(first.probability * (p.K - first.inside) / (p.K - p.M)),
        )
        draw = _DRAW_LIKE_COLUMN.format(matrix=choose, sides="sides")
        return tables, _HIDE_DEMAND.format(draw=draw, sides="sides", matrix="matrix")
    if first.inside in (0, p.K):
        draw = _DRAW_ANY_COLUMN
    else:
        draw = _DRAW_LIKE_COLUMN.format(matrix="", sides="SIDES")
    return tables, _HIDE_DEMAND.format(draw=draw, sides="SIDES", matrix="MATRIX")


def _side(p: Params, part: Part, column: int) -> dict[int, int]:
    rows, inside = to_words(part.matrix, p.field), column >= p.K - part.inside
    # Taking the rows one by one, as the search did, is no more work than the search was.
    words = (
        column_word(rows[:count], column, shapes(p, inside), Effort())
        for count in range(len(rows) + 1)
    )
    return side_information(p, next(w for w in words if w is not None), column, inside)


def _table(opening: str, items: Iterable[object], closing: str, *, packed: bool = False) -> str:
    """A literal with one item to a line, or if ``packed``, as many as fit."""
    lines: list[str] = []
    for item in items:
        if packed and lines and len(joined := f"{lines[-1]} {item},") <= _WIDTH:
            lines[-1] = joined
        else:
            lines += textwrap.wrap(
                f"{item},", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 5
            )
    return "\n".join([opening, *lines, closing]) if lines else opening + closing
