"""When code is written for a version, and when it is thrown away."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import Any

from rhosigma.judgments.compiled.calls import Calls, Fused
from rhosigma.judgments.compiled.code import Code, Unreachable
from rhosigma.judgments.compiled.fusion import Fusion, Unfit
from rhosigma.judgments.compiled.mutable import MutableStore
from rhosigma.judgments.compiled.operations import Shared
from rhosigma.judgments.compiled.partial import Known
from rhosigma.judgments.compiled.plans import Plans
from rhosigma.judgments.compiled.stores import MutableStores, Stores
from rhosigma.judgments.compiled.versions import Version, Versions
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.store import Store, extent

BUSY = 40
"""How often a subject is asked about before it is fused. That costs about as much as fusing it."""
_FREE_WORK = 1_500
"""Past so many lines and fused rules, each needs `BUSY` steps of the run, so writing keeps in step with running."""
_MAX_COUNTED = 50_000
_MAX_WRONG_GUESSES, _MAX_FAILURES = 12, 40
"""After so many, a version guesses no more; and is given up."""


class Writer:
    """`scope` has the globals of the code. While a version has none, `instead` is called with it."""

    def __init__(self, plans: Plans, scope: dict[str, Any], instead: Callable[..., Any]) -> None:
        self._plans, self._scope, self._instead = plans, scope, instead
        self.versions = Versions(plans, self._begin)
        self._shared = Shared()
        self._wrong: set[Hashable] = set()
        self._work = 0
        # Each count is with its subject, so that an id stays its own, and with the last context.
        self._visits: dict[Hashable, tuple[int, Any, Any]] = {}

    def visited(self, judgment: Judgment, key: Hashable, subject: Any, context: Any) -> Version | None:
        """The entry for a subject's id or class, once that is busy."""
        if len(self._visits) > _MAX_COUNTED:
            self._visits.clear()
        visits, _, before = self._visits.get(key) or (0, None, self)
        if visits < BUSY:
            self._visits[key] = visits + 1, subject, context
            return None
        version = self.versions.entry(judgment, Known(subject) if type(key) is int else type(subject))
        version.visits, version.is_steady = visits, before is context
        return version

    def called(self, version: Version, arguments: tuple[Any, ...], σ: Store, steps: int) -> None:
        """Write code for a version that has none, if that is due. This call gives the samples."""
        version.visits += 1
        if version.visits <= BUSY // 4:
            return
        while not (version.fused or version.is_retired) and (self._work - _FREE_WORK) * BUSY <= steps:
            try:
                version.fused = self._written(version, arguments, σ)
                version.direct = self._scope[version.name] = version.fused.direct
            except Unfit as unfit:
                version.is_retired = unfit.args[0] is None
                self._shared.unfit.add(unfit.args[0])
            except (RecursionError, SyntaxError):  # a rule with more branches than Python can nest
                version.is_retired = True

    def failed(self, fused: Fused, guess: Hashable) -> None:
        """Calls that are under way go on in the old code, which tests all that it assumes."""
        if (version := fused.version).fused is fused:
            version.failures += 1
            version.is_retired = version.failures > _MAX_FAILURES
            if guess is not None:
                self._wrong.add(guess)
                version.wrong_guesses += 1
            if guess is not None or version.is_retired:
                self._clear(version)

    def _begin(self, version: Version) -> None:
        """Earlier visits to its subject count. If it waited for more, each of its parts would get code of its own."""
        self._clear(version)
        if isinstance(version.subject, Known):
            version.visits = self._visits.get(id(version.subject.value), (0,))[0]

    def _clear(self, version: Version) -> None:
        version.fused, version.visits = None, 0
        version.direct = self._scope[version.name] = partial(self._instead, version)

    def _written(self, version: Version, arguments: tuple[Any, ...], σ: Store) -> Fused:
        guesses = version.wrong_guesses < _MAX_WRONG_GUESSES
        code = Code(self._scope, extent(σ).start, lambda guess: guesses and guess not in self._wrong)
        for n, (sure, argument) in enumerate(zip(version.parameters, arguments, strict=True)):
            code.samples[f"p{n}"], code.facts["class", f"p{n}"] = argument, sure.kind
            if sure.is_small:
                code.facts["small", f"p{n}"] = True
        if not isinstance(version.subject, Known):
            code.facts["class", "p0"] = version.form
        stores = (
            MutableStores(code, σ, self.versions.callable) if isinstance(σ, MutableStore) else Stores(code, σ)
        )
        calls = Calls(code, stores, self.versions, version)
        fusion = Fusion(code, stores, calls, self._plans, self._shared)
        try:
            with suppress(Unreachable):
                fusion.write(version)
        finally:
            self._work += (
                len(code.lines) + fusion.applications
            )  # a rule may leave no line, and still take time
        return Fused(version, code)
