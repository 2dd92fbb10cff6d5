"""Turn one answer per query into a decision."""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Iterator
from typing import TypeVar

Vote = TypeVar("Vote", bound=Hashable)


def decisions(votes: Iterable[Vote | None], needed: int) -> Iterator[tuple[int, Vote]]:
    """Yield the index and the value of each vote that is the `needed`-th of its kind.

    After a decision the oldest votes are dropped until it is open again, so that a long stretch
    can change its mind. None abstains.
    """
    standing: deque[Vote] = deque()
    counts: Counter[Vote] = Counter()
    for index, vote in enumerate(votes):
        if vote is None:
            continue
        standing.append(vote)
        counts[vote] += 1
        if counts[vote] == needed:
            yield index, vote
        while counts[vote] == needed:
            counts[standing.popleft()] -= 1
