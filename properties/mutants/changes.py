"""The mistakes that people make in a rule, each as a change to how the rule is driven."""

from collections.abc import Generator
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import Exit
from rhosigma.judgments.judgment import Answer, Judgment, Premise, packed, unpacked
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.store import Store
from rhosigma.properties.mutants.driving import Application, Asking, Change, Escaping, Site, Source, Symptom


@dataclass(frozen=True)
class StaleStore(Change):
    """Each of `sites` uses the store left by the last of `history` that this run has passed."""

    sites: tuple[Site, ...]
    history: tuple[Site, ...]

    def store(self, use: Application, site: Site, σ: Store) -> Store:
        if not any(stale.covers(site) for stale in self.sites):
            return σ
        return next(use.after[earlier] for earlier in reversed(self.history) if earlier in use.after)


@dataclass(frozen=True)
class Twice(Change):
    site: Site

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        if not self.site.covers(site):
            return premise
        _, σ = yield premise
        return (*premise[:3], σ)


@dataclass(frozen=True)
class Operand:
    """A premise that can be asked ahead of its turn: about a field, in the rule's own context.

    The rule skips it when that field's term is of a class in `unless`.
    """

    site: Site
    judgment: Judgment
    unless: tuple[type, ...] = ()


@dataclass(frozen=True)
class _Ahead(Change):
    """`operands` run at `site`, ahead of their turn. When their turn comes, their values are ready."""

    site: Site
    operands: tuple[Operand, ...]

    def _run(self, use: Application, σ: Store) -> Generator[Premise, Answer, Store]:
        for operand in self.operands:
            term = getattr(use.subject, operand.site.name)
            if not (operand.unless and use.prepare(_is_among)(term, operand.unless)):
                context = use.context if operand.judgment.given else EMPTY_ENV
                use.kept[operand.site], σ = yield operand.judgment, term, context, σ
        return σ

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        if site in use.kept:
            return use.kept[site], premise[3]
        if site == self.site and not tail:
            return (yield from self._at_site(use, premise))
        return premise

    def _at_site(self, use: Application, premise: Premise) -> Asking:
        raise NotImplementedError


class Swap(_Ahead):
    def _at_site(self, use: Application, premise: Premise) -> Asking:
        return (*premise[:3], (yield from self._run(use, premise[3])))


class SwapOfChecks(Swap):
    """Neither premise gives a store."""

    shows_in = "errors"


class LateCheck(_Ahead):
    """The rule hears the answer at `site`, and so checks it, only after the next operand has run."""

    shows_in = "errors"

    def _at_site(self, use: Application, premise: Premise) -> Asking:
        value, σ = yield premise
        return value, (yield from self._run(use, σ))


class LateLookup(_Ahead):
    """The first operand runs before the rule does anything."""

    shows_in = "errors"

    def begin(self, use: Application, σ: Store) -> Generator[Premise, Answer, Store]:
        return self._run(use, σ)


@dataclass(frozen=True)
class EarlyCheck(Change):
    site: Site
    kind: Kind[Any]
    shows_in = "errors"

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        if site != self.site:
            return premise
        value, σ = yield premise
        use.prepare(_checked)(self.kind, value)
        return value, σ


@dataclass(frozen=True)
class ReversedLoop(Change):
    """The items of list `field`, which the rule walks in a Python loop, run last to first."""

    site: Site
    field: str

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        judgment, subject, context, σ = premise
        if not self.site.covers(site):
            return premise
        if self.site not in use.kept:
            items = use.prepare(_items)(getattr(use.subject, self.field))
            if not items or items[0] is not subject:
                return premise
            use.kept[self.site] = []
            for item in reversed(items):
                value, σ = yield judgment, item, context, σ
                use.kept[self.site].append(value)
        return (use.kept[self.site].pop(), σ) if use.kept[self.site] else premise


@dataclass(frozen=True)
class EarlyLocation(Change):
    """The rule's new locations are those that were next before the premise at `site`."""

    site: Site

    def allocate(self, use: Application, σ: Store, method: str, arguments: tuple[Any, ...]) -> Any:
        if self.site not in use.after:
            return getattr(σ, method)(*arguments)
        early = use.before[self.site]
        if method != "allocate":
            return getattr(early, method)(*arguments)[0], getattr(σ, method)(*arguments)[1]
        l = use.kept["last"] = use.prepare(_following)(use.kept["last"]) if use.kept else early.fresh()
        return l, σ.write(l, *arguments)


@dataclass(frozen=True)
class OtherEnvironment(Change):
    """The premise at `site` runs in `env`: a fixed one, the subject's field of that name, or the rule's own."""

    site: Site
    env: Env | str | None
    shows_in: ClassVar[Symptom] = "names"

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        if not self.site.covers(site):
            return premise
        if isinstance(self.env, Env):
            return premise[0], premise[1], self.env, premise[3]
        return premise[0], premise[1], getattr(use.subject, self.env) if self.env else use.context, premise[3]
        yield


class OperandInStartingEnvironment(OtherEnvironment):
    shows_in = "lost names"


@dataclass(frozen=True)
class StartingEnvironment(Change):
    """The rule looks in, extends or captures `env`. Operands that it passes its own ρ still get that."""

    env: Any
    shows_in = "lost names"

    def context(self, use: Application) -> Any:
        use.kept["env"] = copy(self.env)
        return use.kept["env"]

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        judgment, subject, context, σ = premise
        return judgment, subject, use.context if context is use.kept["env"] else context, σ
        yield


@dataclass(frozen=True)
class OtherInput(Change):
    """The premise at `site` gets, for its input `index`, what is at `source`."""

    site: Site
    index: int
    source: Any
    shows_in: ClassVar[Symptom] = "names"

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        if not self.site.covers(site):
            return premise
        inputs = list(use.prepare(unpacked)(premise[2], len(premise[0].given)))
        inputs[self.index] = self._other(use, inputs[self.index])
        return premise[0], premise[1], packed(inputs), premise[3]
        yield

    def _other(self, use: Application, usual: Any) -> Any:
        return use.held(self.source, usual)


class InitialInput(OtherInput):
    """Its `source` is the value itself."""

    shows_in = "lost names"

    def _other(self, use: Application, usual: Any) -> Any:
        return self.source


@dataclass(frozen=True)
class OtherOutput(Change):
    index: int
    judgment: Judgment
    source: Source
    shows_in = "names"

    def value(self, use: Application, value: Any) -> Any:
        outputs = list(use.prepare(unpacked)(value, len(self.judgment.results)))
        outputs[self.index] = use.held(self.source, outputs[self.index])
        return packed(outputs)


@dataclass(frozen=True)
class Uncaught(Change):
    """An exit of this `kind` from the premise at `site` passes the rule's handler by."""

    site: Site
    kind: type
    shows_in = "checks"

    def caught(self, use: Application, site: Site, exit: Exit) -> Exit:
        if self.site.covers(site) and isinstance(exit, self.kind):
            raise Escaping(exit)
        return exit


@dataclass(frozen=True)
class StaleHandler(Change):
    """Such an exit comes with the store in which its premise began."""

    site: Site
    kind: type

    def caught(self, use: Application, site: Site, exit: Exit) -> Exit:
        return exit.at(use.before[site]) if self.site.covers(site) and isinstance(exit, self.kind) else exit


# These look at a value, which may be unknown. So they are read as a rule's own function is.


def _is_among(term: Any, forms: tuple[type, ...]) -> bool:
    return isinstance(term, forms)


def _checked(kind: Kind[Any], value: Any) -> Any:
    return kind(value)


def _items(terms: Any) -> list[Any]:
    return list(terms)


def _following(l: Any) -> Any:
    return l.plus(1)
