"""A hosted file as an interpreter: finding how to call it, and reading what it gives."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import Any

from rhosigma.display.terminal.outcomes import shortened
from rhosigma.input.interpreters.error_kinds import kind_in
from rhosigma.input.interpreters.hosted.entries import PYTHON, Notation, entries, worth_looking_up
from rhosigma.input.interpreters.hosted.hosts import Host, NotLoaded, Unanswered
from rhosigma.input.interpreters.protocols import gives_nothing
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.audit.observations import Fault, Question, alike, question
from rhosigma.properties.audit.programs import simplest
from rhosigma.properties.audit.spellings import is_atom, respelt
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.semantics.syntax.sexp import SExpressionSyntax

_MOST_ENTRIES = 400
_MOST_CRASHES = 3
_AN_ERROR = re.compile(r'"?\(?(error|exception|err\b)', re.I)


@dataclass(frozen=True)
class _Call:
    """An entry's value may be `paired` with a store, as the field `index`; and a number may be in a `wrapper`."""

    entry: str
    paired: str = ""
    index: int = 0
    wrapper: str = ""


class HostedInterpreter:
    slow = False
    width = 1

    def __init__(self, host: Host, language: Language) -> None:
        self._host, self._language = host, language
        self._call = _Call("")

    def ask(self, programs: Sequence[str]) -> list[Outcome]:
        return [self._answer(self._call, program)[0] for program in programs]

    def close(self) -> None:
        self._host.stop()

    forget = close

    def find_entry(self, notation: Notation, words: Iterable[str], wanted: str | None) -> str:
        """The first call that gets the simple programs right, or else the best. Raises `NotLoaded`.

        `wanted` is a whole call, or a function's name.
        """
        simple, best, crashes = _simple_programs(self._language), (0, _Call("")), 0
        failures: dict[str, str] = {}
        for entry in islice(self._entries(notation, words, wanted), _MOST_ENTRIES if simple else 0):
            answer, tree = self._answer(_Call(entry), simple[0].program)
            if isinstance(answer, Fault) and (
                answer.status == "limit" or (crashes := crashes + 1) >= _MOST_CRASHES
            ):
                best = best if best[0] else (1, _Call(entry))
                break
            if answer.status != "value":
                failures[entry] = answer.message
                continue
            call = self._unwrapping(entry, tree, simple[0])
            score = 1 + sum(self._is_right(self._answer(call, x.program)[0], x) for x in simple)
            best = max(best, (score, call), key=lambda found: found[0])
            if score > len(simple):
                break
        if not best[0]:
            tried = next((f": {entry} fails with: {said}" for entry, said in failures.items()), "")
            lacks = f"it defines no function {wanted}" if wanted else "it has no function with a usual name"
            why = f"no call of it runs the program {simple[0].program}{tried}" if tried else lacks
            raise NotLoaded("no-entry", f"{why}; --entry says how to call it")
        self._call = best[1]
        return self._call.entry

    def _entries(self, notation: Notation, words: Iterable[str], wanted: str | None) -> Iterable[str]:
        if wanted and "(" in wanted:
            return [wanted]
        try:
            names = self._host.request("?", *worth_looking_up(words), *filter(None, [wanted]))["names"]
        except Unanswered as stop:
            raise NotLoaded("error", stop.fault.message) from None
        names = dict(sorted(names.items(), key=lambda row: (len(row[0]), row[0])))
        ways = ("sexp", "string") if isinstance(self._language.syntax, SExpressionSyntax) else ("string",)
        return entries(names, notation, ways[::-1] if notation is PYTHON else ways, wanted)

    def _unwrapping(self, entry: str, tree: Any, asked: Question) -> _Call:
        """Where the value of a constant turns up shows what is a value, and what a store beside it."""
        places = [(_Call(entry), tree)]
        if isinstance(tree, list) and len(tree) > 2:
            places += [(_Call(entry, tree[0], index), field) for index, field in enumerate(tree[1:])]
        for call, part in places:
            call = replace(call, wrapper=part[0]) if isinstance(part, list) and len(part) == 2 else call
            if self._is_right(Outcome("value", _text(part, call), output=asked.expected.output), asked):
                return call
        return _Call(entry)

    def _is_right(self, answer: Outcome, asked: Question) -> bool:
        read = replace(answer, text=respelt(self._language, answer.text.strip('"')))
        return alike(self._language, asked.expected, read, False)

    def _answer(self, call: _Call, program: str) -> tuple[Outcome, Any]:
        try:
            reply = self._host.request(call.entry, call.paired, str(call.index), program)
        except Unanswered as stop:
            return stop.fault, None
        language, tree = self._language, reply.get("value")
        lines = str(reply.get("printed", "")).splitlines()
        if "limit" in reply:
            return Outcome("limit", str(reply["limit"]).split()[0]), None
        if gives_nothing(language):
            text = "done"
        elif tree == ["void"] and lines and not language.prints:
            text = lines[-1]  # it prints its value
        else:
            text = _text(tree or "", call)
        output = tuple(lines) if language.prints else ()
        if "error" in reply or _AN_ERROR.match(text):
            said = " ".join(reply.get("error", text).split())
            return Outcome("error", kind_in(said, language), shortened(said), output=output), None
        return Outcome("value", text, output=output), tree


def _text(tree: Any, call: _Call) -> str:
    """A structure as its tag, with its one field if that is an atom."""
    if not isinstance(tree, list):
        return str(tree)
    tag, *fields = tree
    atom = fields[0] if len(fields) == 1 and isinstance(fields[0], str) else ""
    if atom and (tag == call.wrapper or (is_atom(atom) and re.search("bool|str(?!u)", tag, re.I))):
        return str(atom)
    if truth := re.match("true|false", tag, re.I):
        return truth[0]
    return f"({tag} {atom})" if atom else f"({tag}{' ...' * bool(fields)})"


@lru_cache(maxsize=8)
def _simple_programs(language: Language) -> list[Question]:
    """A constant; and, to see that ρ and σ are of the right kind, a binding and something that writes."""
    profile = profile_of(language)
    seven, variable = profile.literal(7), profile.variable(profile.names[0]) if profile.shapes else None
    if not (seven and variable):
        return list(filter(None, [simplest(language)]))
    terms = [seven, profile.let(profile.names[0], seven, variable)]
    terms += [one.written({}) for one in profile.binary[:1]]
    terms += [profile.then(one.written({}), seven) for one in profile.working if one.writes and not one.uses][
        :1
    ]
    return list(filter(None, (question(language, term) for term in terms if term)))
