"""Holding a syntax against its oracle. For a long run: python -m tests.semantics.syntax.fuzzing.trials FIRST LAST"""

import re
import sys
from collections import Counter
from random import Random

from rhosigma import DefinitionError, ProgramError, Term
from tests.semantics.syntax.fuzzing.declarations import FIRM, Precedence, Specificity
from tests.semantics.syntax.fuzzing.grammars import invent, near_miss, sentence, typed
from tests.semantics.syntax.fuzzing.oracle import MOST_READINGS, Oracle, tokens_of

_TEXTS, _MOST_TOKENS = 24, 16


class Trial:
    """The grammar of a seed, which is infix unless the seed divides by 3. `seen` counts what was tried."""

    def __init__(self, seed, seen):
        self._random, self._seen = Random(seed), seen
        self.grammar = invent(self._random, infix=bool(seed % 3))
        self._start = self.grammar.options.get("start", Term)

    def fault(self):
        """The first that is found: its kind, and what shows it."""
        try:
            self._syntax = self.grammar.syntax()
            self._read("")
        except DefinitionError as error:
            self._seen["refused grammars"] += 1
            return self._in_refusal(str(error))
        self._seen["accepted grammars"] += 1
        self._ask_oracle()
        texts = (self._text(n) for n in range(_TEXTS))
        return next(filter(None, map(self._in_text, dict.fromkeys(texts))), None)

    def _ask_oracle(self):
        self._oracle = Oracle(self.grammar)
        self._declared = (Precedence if self.grammar.infix else Specificity)(self._oracle)

    def _text(self, n):
        grammar, random = self.grammar, self._random
        tokens = next(
            found
            for depth in (3, 3, 2, 2, 1, 0)
            if len(found := sentence(grammar, random, self._start, depth)) <= _MOST_TOKENS or not depth
        )
        return typed(grammar, random, tokens if n % 3 else near_miss(grammar, random, tokens))

    def _read(self, text):
        try:
            return self._syntax.parse(text)
        except ProgramError as error:
            assert error.kind == "syntax" and 0 <= error.span.start <= error.span.end <= len(text)
            return None

    def _in_text(self, text):
        term, tokens = self._read(text), tokens_of(self.grammar, text)
        readings = self._oracle.readings(tokens, self._start)
        if len(readings) == MOST_READINGS:
            return None
        self._seen[f"texts with {['no reading', 'one reading', 'several'][min(len(readings), 2)]}"] += 1
        objections = [(one.term, set(self._declared.objections(one, tokens))) for one in readings]
        allowed = [one for one, against in objections if not against]
        shown = f"{text!r} gives {term!r}, of {objections}"
        for other in [one for one in readings if one.term != term][:2]:
            if fault := self._in_printing(other, self._bracketed(other, tokens)):
                return fault
        if term is None:
            return ("a program is rejected", shown) if allowed else None
        if not any(one == term and FIRM not in against for one, against in objections):
            return "a reading is wrong", shown
        if any(one != term for one in allowed):
            return "a choice is not the declared one", shown
        return self._in_printing(next(one for one in readings if one.term == term), text)

    def _in_printing(self, reading, text):
        """If `text` reads as the term, and in the spellings that are printed, so must what is printed."""
        term, first = reading.term, dict(reversed(self.grammar.spellings))
        if any(one.spelling and one.spelling.items != first[one.spelling.form] for one in reading.walk()):
            return None
        if (again := self._read(printed := self._syntax.show(term))) != term and self._read(text) == term:
            return (
                "a term does not read back",
                f"{term!r}, from {text!r}, prints {printed!r} and reads {again!r}",
            )
        return None

    def _bracketed(self, phrase, tokens):
        """The text of a reading, with every operand in brackets that has operands itself."""
        words = []
        for part in phrase.parts:
            if part.phrase:
                pairs = [x for x, inside in self.grammar.pairs(part.item.kind) if inside is part.item.kind]
                opener, closer = pairs[0] if pairs and part.phrase.parts[1:] else ("", "")
                words += [opener, self._bracketed(part.phrase, tokens), closer]
            else:
                words.append("".join(token.text for token in tokens[part.start : part.end]))
        return " ".join(words)

    def _in_refusal(self, message):
        named = set(re.findall(r"Form\d+", message))
        if not (named or re.search("brackets of|comment", message)):
            return "a refusal names nothing", message
        if "two ways" not in message:
            return None
        self._ask_oracle()
        heading, example, *_ = message.splitlines()
        tokens = tokens_of(self.grammar, example)
        if not self.grammar.infix:
            fitting = [
                one.form
                for one in self.grammar.spellings
                if self._declared.fit(one.items, tokens) is not None
            ]
            is_true = named <= {form.__name__ for form in fitting}
        else:
            readings = max((self._oracle.readings(tokens, one) for one in self.grammar.categories), key=len)
            used = {type(x.term).__name__ for one in readings for x in one.walk()}
            is_true = len(readings) > 1 and set(re.findall(r"Form\d+", heading)) <= used
            clashing = [one for one in self.grammar.templates() if re.search(rf"{one.__name__}\b", heading)]
            if "\nSay " in message and self._declared.orders(clashing[0], clashing[-1]):
                return "a refusal asks for what is declared", message
        self._seen["clashes confirmed"] += is_true
        return None if is_true else ("a refusal shows no clash", message)


def faults(seeds, seen):
    for seed in seeds:
        trial = Trial(seed, seen)
        if fault := trial.fault():
            yield fault[0], f"seed {seed}: {fault[0]}\n{trial.grammar}\n{fault[1]}\n"


if __name__ == "__main__":
    seen = Counter()
    for kind, report in faults(range(int(sys.argv[1]), int(sys.argv[2])), seen):
        seen[kind] += 1
        print(report, flush=True)
    print(dict(seen))
