"""Lemmas 1 and 2: what each query of a private, recoverable protocol must allow.

Both try every side information in turn, up to (q - 1)^M for each pair (W*, S*), so they suit small
sizes only.
"""

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.query import Query, validated
from pirspec.model.user import users
from pirspec.theory.recoverability import determines_demand, require_sums


def lemma_1(model: Model, p: Params, query: Query) -> bool:
    """(W,S)-privacy needs, for every W* and every S* of the model, a C* that gives X_W*."""
    query = _checked(model, p, query)
    return all(
        _some_coefficients_serve(p, W, S, query)
        for W in range(p.K)
        for S in model.supports(p.K, p.M, W)
    )


def lemma_2(model: Model, p: Params, query: Query) -> bool:
    """W-privacy needs, for every W*, some S* of the model and a C* that give X_W*."""
    query = _checked(model, p, query)
    return all(
        any(_some_coefficients_serve(p, W, S, query) for S in model.supports(p.K, p.M, W))
        for W in range(p.K)
    )


def _some_coefficients_serve(p: Params, W: int, S: tuple[int, ...], query: Query) -> bool:
    return any(determines_demand(p, user, query) for user in users(p, W, S))


def _checked(model: Model, p: Params, query: Query) -> Query:
    if not isinstance(model, Model):
        raise InputError(f'{model!r} is not a model. Give one such as Setting("csi-i").model.')
    if p.M not in model.M_range(p.K):
        raise InputError(
            f"Model {model.name} has no M = {p.M} at K = {p.K}. "
            "Model I needs 1 <= M <= K - 1, and Model II needs 2 <= M <= K."
        )
    return validated(p, require_sums(query))
