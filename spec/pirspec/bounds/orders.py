"""The prover's side of the game: an order of peelings that gains enough."""

from collections.abc import Callable, Iterable, Sequence

from pirspec.converses.secrets import Need
from pirspec.converses.spans import Form, Span, span

Order = tuple[int, ...]


class Peeler:
    """Peels situations, and remembers the results. Conditions and situations go by number."""

    def __init__(self, K: int, needs: Sequence[Need], tick: Callable[[], object]) -> None:
        self.K, self.tick = K, tick
        forms: dict[Form, int] = {}
        self._needs = [
            [[forms.setdefault(form, len(forms)) for form in space] for space in need]
            for need in needs
        ]
        self._forms = list(forms)
        self._spaces: list[Span] = [()]
        self._numbers: dict[Span, int] = {(): 0}
        self._joins: dict[tuple[int, int], int] = {}
        self._peeled: dict[tuple[int, int], tuple[int, int, int]] = {}

    def peel(self, G: int, situation: int) -> tuple[int, int, int]:
        """The gain, the next condition, and the dimensions that are left outside it."""
        if (found := self._peeled.get((G, situation))) is None:
            self.tick()
            if len(self._peeled) > 3_000_000:
                self._peeled.clear()
            known, total = self._needs[situation]
            with_Y = self._join(G, known)
            after = self._join(with_Y, total)
            size = len(self._spaces[after])
            found = size - len(self._spaces[with_Y]), after, self.K - size
            self._peeled[G, situation] = found
        return found

    def _join(self, G: int, forms: list[int]) -> int:
        for form in forms:
            if (G, form) not in self._joins:
                space = span([self._forms[form]], self._spaces[G])
                self._joins[G, form] = self._numbers.setdefault(space, len(self._spaces))
                if len(self._numbers) > len(self._spaces):
                    self._spaces.append(space)
            G = self._joins[G, form]
        return G

    def winners(
        self, served: Sequence[int], target: int, candidates: Iterable[int]
    ) -> dict[int, Order]:
        """The candidates with which the served situations can gain ``target``, and how."""
        peel, ends = self.peel, dict[tuple[int, int], Order | None]()

        def finish(G: int, due: int) -> Order | None:
            if due <= 0:
                return ()
            if (G, due) not in ends:
                ends[G, due] = None
                for situation in served:
                    gain, after, room = peel(G, situation)
                    if (
                        gain
                        and gain + room >= due
                        and (rest := finish(after, due - gain)) is not None
                    ):
                        ends[G, due] = (situation, *rest)
                        break
            return ends[G, due]

        starts: dict[tuple[int, int], Order] = {(0, target): ()}
        queue = list(starts)
        for G, due in queue:
            self.tick()
            for situation in served:
                gain, after, room = peel(G, situation)
                if gain and 0 < due - gain <= room and (after, due - gain) not in starts:
                    starts[after, due - gain] = (*starts[G, due], situation)
                    queue.append((after, due - gain))
        found = {}
        for candidate in candidates:
            self.tick()
            for G, due in queue:
                gain, after, room = peel(G, candidate)
                if gain and gain + room >= due and (rest := finish(after, due - gain)) is not None:
                    found[candidate] = (*starts[G, due], candidate, *rest)
                    break
        return found
