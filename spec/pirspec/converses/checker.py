"""Accept or reject a certificate."""

from fractions import Fraction
from functools import cache

from pirspec.converses import by_cases
from pirspec.converses.by_supports import BySupports
from pirspec.converses.certificate import Certificate, Chain, Game, Rejected, require
from pirspec.converses.entropy import RULES
from pirspec.converses.secrets import prior_of, secrets_of
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram


def verify(certificate: Certificate, program: SettingProgram) -> None:
    """Raise :class:`Rejected` unless the proof gives exactly the download, in this setting."""
    try:
        bound = proved(certificate, program)
    except InputError as error:
        raise Rejected(str(error)) from None
    require(bound == certificate.download, f"its proof gives {bound}, not {certificate.download}.")


def proved(certificate: Certificate, program: SettingProgram) -> Fraction:
    """The bound that the proof gives, whatever the certificate claims."""

    @cache
    def use(rule: str) -> None:
        require(RULES[rule].is_derived(), f"the rule of {rule} is not derived.")

    c, prior = certificate, prior_of(program)
    require(prior or c.q is not None, f"{program} can be bounded only over a named field.")
    # The bundled settings allow the same sizes over every field.
    p = Params(c.K, c.M, 2 if c.q is None else c.q, D=c.D)
    if reason := program.refusal(p):
        raise Rejected(f"{reason}.")
    if c.proof == Chain(()):
        return Fraction(0)
    if isinstance(c.proof, Game):
        require(c.q is not None, "a game proves nothing beyond its own field.")
        use("peeling")
        return Fraction(by_cases.claims(c.proof, p, secrets_of(program, p))[-1].bound)
    if prior is None:
        raise Rejected(f"only a game can bound {program}, which is not a bundled setting.")
    return BySupports(prior, p, c.scalar_linear, use).bound(c.proof)
