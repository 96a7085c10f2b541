"""Code that leaves a fused function: a premise for another one, a conclusion, or an exit.

A fused function takes `d`, how many rules wait on it, and its version's parameters. It adds its rule applications to
the meter `m`, and gives a value; or `TAIL`, with a premise in tail position as the machine's `pending`. As a
generator it is a rule of the plain evaluator, whose premises are of the judgment `CALL`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NoReturn

from rhosigma.judgments.compiled.checkpoints import Frame, Question, Reply
from rhosigma.judgments.compiled.code import Code, Unreachable
from rhosigma.judgments.compiled.partial import Held, Known, Partial
from rhosigma.judgments.compiled.stores import Stores
from rhosigma.judgments.compiled.versions import Version, Versions
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.terms import Term

_FUNCTION = """def fused({d}{parameters}):
 {entry}
 try:
  while True:
{body}
 except Exception as error:
  {recover}state = recover(error, {fused})
 {resume}
"""
FIRST_LINE = _FUNCTION.splitlines().index("{body}") + 1


class Fused:
    """The two functions of a version. Most never need the generator."""

    def __init__(self, version: Version, code: Code) -> None:
        self.version, self.lines, self._scope = version, code.lines, code.scope
        parameters = _listed([f"p{n}" for n in range(len(version.parameters))])
        self._source = partial(_FUNCTION.format, parameters=parameters, fused=code.constant(self))
        self.direct = self._function(
            d="d, ",
            entry=f"if d > cap: return aside({code.constant(version)}, d, {parameters})",
            body="\n".join(f"   {line.direct}" for line in self.lines),
            recover="",
            resume="return nested(state, d)",
        )

    @cached_property
    def deep(self) -> Callable[..., Any]:
        return self._function(
            d="",
            entry="room = m.room",
            body="\n".join(f"   {line.deep}" for line in self.lines),
            recover="m.room = room; ",
            resume="return state; yield",
        )

    def _function(self, **parts: str) -> Callable[..., Any]:
        exec(compile(self._source(**parts), "<fused rules>", "exec"), self._scope)
        return self._scope.pop("fused")  # type: ignore[no-any-return]


class Calls:
    """For the function of `version`."""

    def __init__(self, code: Code, stores: Stores, versions: Versions, version: Version) -> None:
        self._code, self._stores, self._versions, self._version = code, stores, versions, version

    def conclude(self, reply: Reply) -> NoReturn:
        self._code.count()
        self._stores.hand_on(reply.σ)
        value = self._code.name(reply.value)
        self._code.add(f"return {value}", f"return {value}, M.store")
        raise Unreachable

    def throw(self, exit: Partial, reply: Reply, span: Partial) -> NoReturn:
        """`exit` is a class of abrupt completion, or an exit that was caught."""
        code = self._code
        code.count()
        σ = self._stores.source(reply.σ)
        code.add(f"raise leaving({code.name(exit)}, {code.name(reply.value)}, {σ}, {code.name(span)})")
        raise Unreachable

    def ask(self, question: Question, frames: tuple[Frame, ...], span: Partial, *, fits: bool) -> Reply:
        """Write a premise, which `fits` if it is known that a rule with a plan takes it."""
        code, subject, waiting = self._code, question.subject, len(frames)
        callee, arguments = self._callee(question, fits)
        self._stores.hand_on(self._stores.settled(question.σ))
        code.count()
        if not (isinstance(subject, Known) and getattr(subject.value, "span", None)):
            code.add(f"m.span = {code.name(span)}")
        which = code.constant(callee) if isinstance(callee, Version) else callee.name
        premise = f"CALL, {which}, ({_listed(arguments)}), M.store"
        if not waiting:
            if callee is self._version:
                parameters = _listed([f"p{n}" for n in range(len(arguments))])
                code.add(f"{parameters} = {_listed(arguments)}; continue" if arguments else "continue")
            else:
                code.add(f"M.pending = {which}, ({_listed(arguments)}); return TAIL", f"return {premise}")
            raise Unreachable
        function, value = callee.name if isinstance(callee, Version) else f"{which}.direct", code.variable()
        code.add(
            f"{value.name} = {function}(d + {waiting}, {_listed(arguments)})",
            f"m.room = room - {waiting - 1}; {value.name}, M.store = yield {premise}",
        )
        code.add(f"if {value.name} is TAIL: {value.name} = bounce(d + {waiting})", "m.room = room")
        code.facts["small", value.name] = True
        reply = Reply(value, self._stores.taken())
        code.arrive(reply, frames, span, ticks=True)
        code.checkpoint = None
        return reply

    def _callee(self, question: Question, fits: bool) -> tuple[Version | Held, Sequence[str]]:
        code, (judgment, subject, context, _) = self._code, question
        form = code.class_of(subject)
        if fits and form is not None:
            if isinstance(subject, Known) and judgment.final is None:
                return self._versions.special(code, judgment, subject, context)
            if not issubclass(form, Term | Cons):
                return self._versions.entry(judgment, form), [code.name(subject), code.name(context)]
        x, table = code.name(subject), code.constant(self._versions.entries(judgment))
        found = f"{table}.get(id({x})) or {table}.get(type({x})) or unfused({code.constant(judgment)}, {x})"
        return code.assign(found), [x, code.name(context)]


def _listed(names: Sequence[str]) -> str:
    return "".join(f"{name}, " for name in names)
