"""A suite as a case file, and as tests for rackunit, plait, Pyret and pytest."""

import json
import keyword
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

from rhosigma.input.errors import InputError, suggestion
from rhosigma.judgments.language import Language
from rhosigma.semantics.syntax.sexp import SExpressionSyntax

if TYPE_CHECKING:
    from rhosigma.properties.coverage.cover import Catcher

_RACKET_NAME = r"(?![-+]?\.?\d|#|\.$)[^\s()\[\]{}\",'`;|\\]+"
SEE_OUTPUT = ("toml", "rackunit", "pytest")
_NAMES = {
    "rackunit": _RACKET_NAME,
    "plait": _RACKET_NAME,
    "pyret": r"[A-Za-z_](?:-*\w)*",
    "pytest": r"(?!\d)\w+",
}


@dataclass(frozen=True)
class Target:
    """How a suite is written. Its tests call `function`, from `module`, on a program's text or `quoted` datum."""

    language: Language
    lang: str
    format: str = "toml"
    function: str = "run"
    module: str | None = None
    quoted: bool = False

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise InputError(f"unknown format {self.format!r}{suggestion(self.format, FORMATS)}")
        if self.quoted and self.format not in ("rackunit", "plait"):
            raise InputError("only rackunit and plait can take quoted programs")
        if self.quoted and not isinstance(self.language.syntax, SExpressionSyntax):
            raise InputError(
                f"the programs of {self.language.name} are not S-expressions, so they cannot be quoted"
            )
        names = [self.function, *(self.python_module.split(".") if self.format == "pytest" else ())]
        for name in names if self.format in _NAMES else ():
            if not re.fullmatch(_NAMES[self.format], name) or (
                self.format == "pytest" and keyword.iskeyword(name)
            ):
                raise InputError(f"{name!r} is not a name in {self.format}")

    @property
    def python_module(self) -> str:
        return (self.module or "interp").removesuffix(".py")

    @property
    def tests_output(self) -> bool:
        return self.language.prints and self.format in SEE_OUTPUT

    def is_moot(self, case: "Catcher") -> bool:
        """A program that only prints may give anything."""
        return self.tests_output and not self.language.main.results and case.expected.ending == "done"

    def write(self, cases: Sequence["Catcher"]) -> str:
        cases = [case for case in cases if self.format == "toml" or not case.judgment]
        return "\n".join(FORMATS[self.format](self, cases)) + "\n"


def _name(case: "Catcher") -> str:
    return "catches " + ", ".join(mistake.name for mistake in case.catches)


def _comment(mark: str, *lines: str) -> str:
    return "\n".join(f"{mark} {''.join(c if c.isprintable() else ' ' for c in line)}" for line in lines)


def _why(mark: str, case: "Catcher") -> str:
    return "\n" + _comment(mark, *(f"{mistake.name}: {mistake.summary}" for mistake in case.catches))


def _contract(mark: str, target: Target) -> str:
    takes = "an S-expression" if target.quoted else "a string"
    return _comment(
        mark,
        f"Tests for {target.language.name}, written by `rhosigma suite`.",
        f"{target.function} takes a program as {takes}. It gives the printed value, or raises an error.",
        *["It writes the program's output, a line for each value, to standard output."] * target.tests_output,
    )


def _racket_call(target: Target, case: "Catcher", quote: str, function: str = "answer-to") -> str:
    return f"({function} {quote + case.program if target.quoted else json.dumps(case.program)})"


def _toml(target: Target, cases: Sequence["Catcher"]) -> Iterator[str]:
    from tomli_w import dumps

    yield _comment("#", "Written by `rhosigma suite`. Each case is named for the mistakes that it catches.")
    yield dumps({"lang": target.lang}).rstrip()
    for case in cases:
        yield _why("#", case)
        table = {"name": _name(case), "program": case.program, case.expected.status: case.expected.text}
        yield f"[[case]]\n{dumps(table | ({'judgment': case.judgment} if case.judgment else {})).rstrip()}"
        if target.tests_output:
            lines = (dumps({"x": line}).removeprefix("x = ").rstrip() for line in case.expected.output)
            yield f"output = [{', '.join(lines)}]"


def _subject(target: Target, cases: Sequence["Catcher"]) -> str:
    """A submodule that calls the student's file however that is written."""
    from rhosigma.properties.audit.programs import simplest
    from rhosigma.properties.audit.spellings import words_for

    wording, probe = target.language.wording, simplest(target.language)
    texts = dict.fromkeys(case.expected.text for case in cases if case.expected.status == "value")
    nouns = [f'(#rx":({"|".join(words)})" . {json.dumps(x)})' for x in texts if (words := words_for(x))]
    first, second = ("sexp", "values") if target.quoted else ("values", "sexp")
    source = files("rhosigma.display").joinpath("suite_subject.rkt").read_text("utf-8")
    return Template(source.rstrip()).substitute(
        module=json.dumps(target.module or "interp.rkt", ensure_ascii=False),
        function=target.function,
        true=json.dumps(wording.true),
        false=json.dumps(wording.false),
        nouns=("\n" + " " * 26).join(nouns),
        first=first,
        second=second,
        simplest=json.dumps(probe.program if probe else ""),
        its_value=json.dumps(probe.expected.text if probe else ""),
        text='(regexp-replace #rx"^`" (format "~s" program) "")' if target.quoted else "program",
    )


def _rackunit(target: Target, cases: Sequence["Catcher"]) -> Iterator[str]:
    yield f"#lang racket/base\n{_contract(';;', target)}\n\n{_subject(target, cases)}"
    yield "\n(require rackunit 'subject)"
    if target.tests_output:
        yield """
(define (lines-printed-by thunk)
  (define out (open-output-string))
  (parameterize ([current-output-port out]) (thunk))
  (for/list ([line (in-lines (open-input-string (get-output-string out)) 'any)]) line))"""
    for case in cases:
        call = _racket_call(target, case, "'")
        check = f"(check-equal? {call}\n                {json.dumps(case.expected.text)})"
        check = check if case.expected.status == "value" else f"(check-exn exn:fail? (lambda () {call}))"
        if target.tests_output:
            body = call if target.is_moot(case) else check.replace("\n" + " " * 16, " ")
            lines = " ".join(json.dumps(line) for line in case.expected.output)
            check = f"(check-equal? (lines-printed-by (lambda () {body}))\n                '({lines}))"
        yield f"{_why(';;', case)}\n(test-case {json.dumps(_name(case))}\n  {check})"


def _plait(target: Target, cases: Sequence["Catcher"]) -> Iterator[str]:
    """`test/exn` knows only plait's own errors, and a student's file may raise others."""
    given = "S-Exp" if target.quoted else "String"
    yield f"""\
#lang plait
{_contract(";;", target)}

{_subject(target, cases)}

(require (typed-in 'subject [answer-to : ({given} -> String)]))
(print-only-errors #t)

(define (attempt [program : {given}]) : String
  (try (answer-to program) (lambda () (error 'attempt "the program failed"))))"""
    for case in cases:
        form, expected = ("test", case.expected.text) if case.expected.status == "value" else ("test/exn", "")
        call = _racket_call(target, case, "`", "answer-to" if form == "test" else "attempt")
        yield f"{_why(';;', case)}\n({form} {call}\n  {json.dumps(expected)})"


def _pyret(target: Target, cases: Sequence["Catcher"]) -> Iterator[str]:
    yield f"{_contract('#', target)}\n\ninclude file({json.dumps(target.module or 'interp.arr')})"
    for case in cases:
        test = f"is {json.dumps(case.expected.text)}" if case.expected.status == "value" else 'raises ""'
        yield f"{_why('#', case)}\ncheck {json.dumps(_name(case))}:"
        yield f"  {target.function}({json.dumps(case.program)}) {test}\nend"


def _pytest(target: Target, cases: Sequence["Catcher"]) -> Iterator[str]:
    wording = target.language.wording
    yield f"""\
{_contract("#", target)}

import pytest

from {target.python_module} import {target.function}


def as_printed(value):
    if isinstance(value, bool):
        return {wording.true!r} if value else {wording.false!r}
    return str(value)"""
    for number, case in enumerate(cases, 1):
        yield f"\n{_why('#', case)}"
        name = re.sub("[^0-9A-Za-z]+", "_", case.catches[0].name)
        yield f"def test_{number}_{name}({'capsys' * target.tests_output}):"
        if target.is_moot(case):
            yield f"    {target.function}({case.program!r})"
        elif case.expected.status == "value":
            yield f"    assert as_printed({target.function}({case.program!r})) == {case.expected.text!r}"
        else:
            yield f"    with pytest.raises(Exception):\n        {target.function}({case.program!r})"
        if target.tests_output:
            yield f"    assert capsys.readouterr().out.splitlines() == {list(case.expected.output)!r}"


FORMATS: dict[str, Callable[[Target, Sequence["Catcher"]], Iterator[str]]] = {
    "toml": _toml,
    "rackunit": _rackunit,
    "plait": _plait,
    "pyret": _pyret,
    "pytest": _pytest,
}
