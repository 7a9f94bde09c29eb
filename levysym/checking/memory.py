"""The cache as one job sees it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from levysym.cache import NO_CACHE, Cache, digest
from levysym.checking.fingerprints import Fingerprint, UnknownCodeError
from levysym.checking.verdict import Verdict
from levysym.workers.limits import Limits

KEPT = ("status", "evidence", "repair", "suspect", "suggestion", "is_left_repaired")


@dataclass
class Memory:
    cache: Cache = NO_CACHE
    asked: list[str | None] = field(default_factory=list)  # the keys so far
    has_recalled: bool = False
    learned: dict[str, object] = field(default_factory=dict)

    def key(self, question: object, fingerprint: Fingerprint | None = None) -> str | None:
        """None if the answer is not to be kept."""
        try:
            key = None if self.cache.folder is None else digest((fingerprint or Fingerprint())(question))
        except (UnknownCodeError, RecursionError):
            key = None
        self.asked.append(key)
        return key

    def recall(self, key: str | None) -> Any:
        data = None if key is None else self.cache.get(key)
        self.has_recalled |= data is not None
        return data

    def learn(self, key: str | None, data: object) -> None:
        if key is not None:
            self.learned[key] = data

    def verdict(self, question: object, decide: Callable[[], Verdict]) -> Verdict:
        """One that is recalled has its words, and no formulas."""
        if (data := self.recall(key := self.key(question))) is not None:
            return Verdict(**data)
        self.learn(key, in_words(verdict := decide()))
        return verdict


def in_words(verdict: Verdict) -> dict[str, Any]:
    return {name: getattr(verdict, name) for name in KEPT}


@contextmanager
def remembering(cache: Cache) -> Iterator[Memory]:
    """What is learned is written at the end, since a job that is run again must take the same steps."""
    yield (memory := Memory(cache))
    if not Limits.any_has_expired():
        for key, data in memory.learned.items():
            cache.put(key, data)
