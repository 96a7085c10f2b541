"""The usual ways to call an interpreter, under the usual names."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

MEMORY_SIZE = "10000"

# Names are compared in lower case, with no `-` or `_`, and a method's without its class.
# The earlier a pattern, the sooner its names are tried.
_RUNNERS = (
    "top(interp|eval|run)|interptop",
    "run",
    "interp(expr?|prog(ram)?)|run(prog(ram)?|string|expr?|source|code)|(value|result)ofprogram|evalprog(ram)?",
    "interp(ret(er)?)?|eval(uate)?|exec(ute)?",
    "(run|interp|eval|top)(?!.*(test|all|one|two|args?|list|prim|ops?$|env|sto|level)).*|.*interp|valueof",
)
_PARSERS = ("parse|scan&?(and)?parse", "parse(s?expr?|prog(ram)?|string)|parser|read(program)?")
_TOKENIZERS = ("tokeni[sz]er?|lex(er)?|scan",)
_START = "(mt|empty|(make|create|new|get|init)?(init(ial)?|top(level)?|base|global|default|empty)|make|new)"
_ENVIRONMENTS = (f"{_START}(sub(st)?|env(ironment)?|ds|defrd?sub)0?|env(ironment)?0?",)
_STORES = (f"{_START}(sto(re)?|mem(ory)?|heap)0?|sto(re)?0?",)
_MOST_OF_EACH = 4


class Notation(NamedTuple):
    """How a host language writes a call, and the empty things that may stand for ρ or σ."""

    opening: str
    between: str
    empties: tuple[str, ...]

    def call(self, name: str, *arguments: str) -> str:
        return self.opening.format(name, " " * bool(arguments)) + self.between.join(arguments) + ")"


RACKET = Notation("({0}{1}", " ", ("'()", "(hash)"))
PYTHON = Notation("{0}(", ", ", ("{}", "[]", "None"))


def is_runner(name: str) -> bool:
    """Is it so like an entry point that a file which defines it is an interpreter?"""
    return bool(_among([name], _RUNNERS[:-1]))


def is_evaluator(name: str) -> bool:
    """Does a file that defines it do more than call another's interpreter?"""
    return bool(_among([name], (*_RUNNERS[2:4], "valueof")))


def worth_looking_up(words: Iterable[str]) -> list[str]:
    return _among(words, (*_RUNNERS, *_PARSERS, *_TOKENIZERS, *_ENVIRONMENTS, *_STORES))


def entries(
    names: Mapping[str, list[int] | None],
    notation: Notation,
    programs: tuple[str, ...],
    only: str | None = None,
) -> Iterator[str]:
    """`names` has how many arguments each takes, if any. `programs` are the ways to give one: `sexp` or `string`."""

    def starts(patterns: tuple[str, ...]) -> list[str]:
        found = []
        for name in _among(names, patterns)[:_MOST_OF_EACH]:
            counts = names[name]
            if counts is None or {0, 1}.intersection(counts):
                found.append(
                    name if counts is None else notation.call(name, *[MEMORY_SIZE] * (0 not in counts))
                )
        return [*sorted(found, key=lambda text: not text.endswith(")")), *notation.empties]

    parsers = [name for name in _among(names, _PARSERS) if 1 in (names[name] or ())][:_MOST_OF_EACH]
    given = [x for program in programs for x in (program, *(notation.call(one, program) for one in parsers))]
    scanned = [notation.call(name, "string") for name in _among(names, _TOKENIZERS)[:1]]
    given += [notation.call(parser, tokens) for parser in parsers for tokens in scanned]
    environments, stores = starts(_ENVIRONMENTS), starts(_STORES)
    for runner in [only] if only else _among(names, _RUNNERS):
        alone = [*environments, MEMORY_SIZE][:: -1 if runner.lower().startswith("top") else 1]
        both = [*product(environments, stores), *product(stores, environments)]
        rests: dict[int, Sequence[tuple[str, ...]]] = {
            1: [()],
            2: [(one,) for one in (*alone, *stores[:1])],
            3: both,
        }
        for count in (count for count in names.get(runner) or () if count in rests):
            for rest, program in product(rests[count], given):
                yield notation.call(runner, program, *rest)


def _among(names: Iterable[str], patterns: tuple[str, ...]) -> list[str]:
    plain = {name: re.sub(r"[-_]|.*\(\)\.", "", name.lower()) for name in names}
    found = (name for pattern in patterns for name, word in plain.items() if re.fullmatch(pattern, word))
    return list(dict.fromkeys(found))
