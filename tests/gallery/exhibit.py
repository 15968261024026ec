"""The label on each protocol of the gallery. Its docstring says why the label is right."""

import attrs

from pirspec import Params, Protocol

PRIVACY, RECOVERY, RATE = "privacy", "recoverability", "rate"


@attrs.frozen
class Exhibit:
    protocol: Protocol
    p: Params
    fails: frozenset[str]
    """Exactly the properties that fail at this size."""

    def __str__(self):
        return self.protocol.name


EXHIBITS = []


def fails(*properties, at):
    def label(protocol):
        EXHIBITS.append(Exhibit(protocol, Params(*at), frozenset(properties)))
        return protocol

    return label


def holds(*, at):
    return fails(at=at)
