"""Errors and abrupt completions, on their way between an interpreted rule and whatever drives it."""

from collections.abc import Generator
from typing import Any

from rhosigma.judgments.errors import EXITS, Abrupt, Exit, ProgramError
from rhosigma.judgments.tracing.objects import Method, Raised, Unseen
from rhosigma.judgments.tracing.paths import Exited, Expr, Failed, Place
from rhosigma.judgments.tracing.recorder import Passing, Recorder
from rhosigma.judgments.tracing.source import MISSING
from rhosigma.judgments.tracing.stores import SymbolicStore, store_after


def outward(r: Recorder, raised: Raised) -> BaseException:
    """A driver is ordinary Python, so an exit comes to it as itself."""
    if not isinstance(raised.error, Exit):
        return raised
    r.exit_place = raised.place
    return raised.error


def across(r: Recorder, running: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
    """An interpreted generator, for a driver. While it waits, its handlers are among `r.waiting`."""
    resume: Any = running.send
    reply, own = None, object()
    while True:
        try:
            out = resume(reply)
        except StopIteration as end:
            return end.value
        except Raised as raised:
            raise outward(r, raised) from None
        r.waiting[own] = r.handlers_at_yield
        try:
            resume, reply = running.send, (yield out)
        except EXITS as exit:
            resume, reply = running.throw, Raised(exit, r.exit_place)
        finally:
            r.waiting.pop(own, None)


def caught_from(r: Recorder, ask: Expr) -> Exit | None:
    """The exit of this premise on the present path, if a waiting handler catches one. Each such class is a branch."""
    named = [kind for handlers in r.waiting.values() for kinds in handlers for kind in kinds]
    special = ProgramError.__subclasses__()
    for kind in special:  # one may have a second base, such as ZeroDivisionError
        special += kind.__subclasses__()
    if odd := [
        kind
        for kind in named
        if not issubclass(ProgramError, kind) and any(issubclass(x, kind) for x in special)
    ]:
        raise r.refuse(
            f"around a premise, {odd[0].__name__} is not modelled; catch ProgramError, and test its kind"
        )
    classes: list[Any] = [
        x for kind in named for x in ([kind] if issubclass(kind, EXITS) else EXITS) if issubclass(x, kind)
    ]
    ruled_out: list[type] = []
    for kind in sorted(dict.fromkeys(classes), key=lambda one: -len(one.__mro__)):
        if r.decide(Expr("raises", ask, kind)):
            r.did(ask, caught=kind)
            exit: Any = Exception.__new__(kind)
            exit.store, r.exit_place = store_after(r, ask), r.place
            if kind is ProgramError:
                exit.kind, exit.message = r.symbol(Expr("kind", ask), str, (str,)), Unseen(is_text=True)
            else:
                exit.value = r.symbol(Expr("result", ask))
            exit.args, exit._passing = (Unseen(is_text=True),), Passing(ask, tuple(ruled_out))
            return exit  # type: ignore[no-any-return]
        ruled_out.append(kind)
    return None


def passing(exit: BaseException) -> Passing | None:
    return vars(exit).get("_passing")


def is_caught(r: Recorder, error: BaseException, kinds: tuple[type, ...]) -> bool:
    """Of a premise's exit, no more is known than the classes that were asked about."""
    if not isinstance(error, kinds) and (source := passing(error)):
        for kind in kinds:
            if issubclass(kind, type(error)) and not issubclass(kind, source.ruled_out):
                raise r.refuse(
                    f"an exit that is raised again, for a later handler of {kind.__name__}, is not modelled"
                )
    return isinstance(error, kinds)


def part_of(r: Recorder, exit: Exit, name: str) -> Any:
    """An attribute that every exit of its class has, or `MISSING`."""

    def at(σ: Any) -> Exit:
        r.errors.append(twin := exit.at(σ))
        return twin

    if name == "at":
        return Method(name, at)
    if name in ("store", "value" if isinstance(exit, Abrupt) else "store"):
        return getattr(exit, name)
    if passing(exit) and (name not in ("kind", "message") or isinstance(exit, Abrupt)):
        raise r.refuse(f"the .{name} of what a premise raised is not modelled")
    return MISSING


def end_of(r: Recorder, exit: Exit) -> Exited | Failed | None:
    """How a path ends that this exit leaves; None if it has something else for a store."""
    place: Place | None = r.exit_place
    if exit.store is not None and type(exit.store) is not SymbolicStore:
        return None
    σ, source = r.seen if exit.store is None else exit.store.expr, passing(exit)
    if isinstance(exit, Abrupt):
        return Exited(source.ask if source else type(exit), r.reify(exit.value), σ, place)
    kind = getattr(exit, "kind", None)
    if source and kind is r.symbol(Expr("kind", source.ask)):
        return Exited(source.ask, r.reify(None), σ, place)
    if type(kind) is not str:
        r.place = place
        raise r.refuse("the kind of an error must be a fixed string")
    return Failed(kind) if σ is r.seen else Exited(kind, r.reify(None), σ, place)
