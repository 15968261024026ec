"""Sizes and certificates that several files of tests share."""

from functools import cache

from pirspec import Params
from pirspec.bounds.finding import best_bound
from pirspec.model.setting import BUNDLED


def cells(Ks, qs=(2,), Ds=(1,), names=tuple(BUNDLED)):
    for name in names:
        for K in Ks:
            sizes = (Params(K, M, q, D=D) for q in qs for D in Ds if D <= K for M in range(K + 1))
            yield from ((BUNDLED[name], p) for p in sizes if not BUNDLED[name].refusal(p))


SAMPLES = {
    "lemma 3": ("pcsi-i", 5, 2, None, False),
    "lemma 5": ("pcsi-ii", 5, 2, None, True),
    "lemma 6": ("pcsi-ii", 6, 4, None, False),
    "lemma 8": ("csi-i", 7, 2, None, False),
    "lemma 10": ("csi-ii", 5, 3, None, False),
    "odd K": ("pcsi-ii", 5, 3, None, False),
    "either side": ("pcsi-any", 5, 3, None, False),
    "game": ("csi-ii", 5, 4, 2, False),
    "game with scalings": ("pcsi-i", 5, 3, 3, False),
}


@cache
def sample(key):
    *size, scalar_linear = SAMPLES[key]
    return best_bound(*size, scalar_linear=scalar_linear).certificate
