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

    @property
    def sizes(self):
        """As check takes them."""
        return {name: getattr(self.p, name) for name in "KMqNTD"}

    def __str__(self):
        return self.protocol.name


EXHIBITS = []


def fails(*properties, at, **more):
    """``at`` is (K, M, q), and N, T and D go by name."""

    def label(protocol):
        EXHIBITS.append(Exhibit(protocol, Params(*at, **more), frozenset(properties)))
        return protocol

    return label


def holds(*, at, **more):
    return fails(at=at, **more)
