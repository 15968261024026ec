"""What a search found at one size."""

from fractions import Fraction
from typing import Any

import attrs

from pirspec.model.params import Params
from pirspec.model.setting import Setting, SettingProgram
from pirspec.search.emit import protocol_source
from pirspec.search.mixture import Part
from pirspec.search.words import Matrix


@attrs.frozen
class Result:
    """The best scalar-linear protocol found over GF(q), and how far it is known to be the best.

    ``download`` is the number of rows in the largest query, and ``matrix`` is that query before it
    is disguised, as rows of element numbers. No protocol does with fewer than ``lower_bound``.

    In csi-any a protocol may draw one of several matrices. ``mixture`` is the one found with the
    least ``expected_download``, and no protocol averages less than ``expected_lower_bound``. In
    the other settings it is ``matrix`` alone.
    """

    setting: Setting | SettingProgram
    K: int
    M: int
    q: int
    download: int
    lower_bound: int
    matrix: Matrix
    expected_download: Fraction
    expected_lower_bound: Fraction
    mixture: tuple[Part, ...]
    D: int = 1

    @property
    def optimal(self) -> bool:
        """Whether every smaller download has been excluded."""
        return self.lower_bound == self.download

    @property
    def expected_optimal(self) -> bool:
        """Whether every smaller expected download has been excluded."""
        return self.expected_lower_bound == self.expected_download

    def source(self) -> str:
        """A protocol file whose rate is D over ``expected_download``."""
        p = Params(self.K, self.M, self.q, D=self.D)
        return protocol_source(self.setting, p, self.mixture, optimal=self.expected_optimal)

    def to_json(self) -> dict[str, Any]:
        """One entry of the ``results`` that ``pirspec search --json`` prints."""
        entry = {
            "setting": str(self.setting),
            "K": self.K,
            "M": self.M,
            "q": self.q,
            **({"D": self.D} if self.D > 1 else {}),
            "download": self.download,
            "optimal": self.optimal,
            "matrix": [list(row) for row in self.matrix],
            "lower_bound": self.lower_bound,
        }
        if self.setting is not Setting.CSI_ANY:
            return entry
        return entry | {
            "expected_download": str(self.expected_download),
            "expected_optimal": self.expected_optimal,
            "expected_lower_bound": str(self.expected_lower_bound),
            "mixture": [
                {
                    "probability": str(part.probability),
                    "inside": part.inside,
                    "matrix": [list(row) for row in part.matrix],
                }
                for part in self.mixture
            ],
        }
