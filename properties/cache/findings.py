"""The steps within a job that are kept, so that less is left to do once an edit has changed the job's own key."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from rhosigma.judgments.nodes import Node
from rhosigma.properties.cache.digests import Digest
from rhosigma.properties.cache.entries import Cache, continued

T = TypeVar("T")

_IN_USE: ContextVar["Findings | None"] = ContextVar("findings", default=None)


@dataclass(frozen=True)
class Findings:
    """A proof knows only the classes that were defined when it was made, so its key has all that the job can meet."""

    cache: Cache
    classes: tuple[type, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return Findings, (self.cache, self.classes)

    @cached_property
    def root(self) -> Digest | None:
        return continued(self.cache.root, self.classes)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)


_shared: Callable[..., Findings] = lru_cache(maxsize=16)(Findings)


def findings_for(cache: Cache, job: Digest) -> Findings:
    classes = (one for one in job.met() if isinstance(one, type) and issubclass(one, Node))
    return _shared(cache, tuple(sorted(classes, key=lambda kind: (kind.__qualname__, kind.__module__))))


def findings_in_use() -> Findings | None:
    return _IN_USE.get()


def unless_known(work: Callable[[], T], good: T, subject: Hashable, *inputs: object) -> T:
    """`work()`; or at once the `good` answer, if it has given that about this subject and these inputs before."""
    findings = findings_in_use()
    entry = findings and findings.cache.entry(_about(findings.root, id(subject), subject), *inputs)
    if entry and entry.get():
        return good
    made = work()
    if entry and made == good:
        entry.put(True)
    return made


@lru_cache(maxsize=256)
def _about(root: Digest | None, identity: int, subject: Hashable) -> Digest | None:
    """Several proofs are about one trace."""
    return continued(root, subject)
