"""Trying each form alone, to learn an interpreter's dialect."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.syntax import Template
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.diagnosis.models import Model
from rhosigma.properties.audit.dialects.dialect import Dialect, key_of, sequence_key, takes_a_list
from rhosigma.properties.audit.dialects.forms import Form, Key, keys_in, keywords_of
from rhosigma.properties.audit.dialects.respelling import (
    Hints,
    guessed_spellings,
    usual_spellings,
    with_keyword,
)
from rhosigma.properties.audit.interview import Interview
from rhosigma.properties.audit.observations import Fault, Observation, Question, question
from rhosigma.properties.audit.programs.ranking import in_turn
from rhosigma.properties.audit.spellings import is_readable
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import profile_of

_PROBES, _PROBES_IF_SLOW = 12, 2
_MOST_GUESSES, _MOST_GUESSES_IF_SLOW = 1500, 4
_NO_WORD = "qzqz"
_UNFINISHED = re.compile(
    r"not (yet )?(implemented|supported)|notimplemented|unimplemented|unsupported|to ?do\b|\.\.\.\."
    r"|no matching clause|unknown (form|expr|op)|syntax|pars(e|ing)",
    re.I,
)


class Probing:
    """It leaves the dialect in `interview`.

    A form is `missing` if it fails wherever it is tried, and `untried` if it is read but needs a missing one. It
    is `broken` if it hangs or dies.
    `absent_names` shows each constant that the top level lacks, and `own_results` each write that gives another value.
    """

    def __init__(
        self,
        interview: Interview,
        forms: Sequence[Form],
        hints: Hints,
    ) -> None:
        self.missing: dict[Form, Observation] = {}
        self.untried: list[Form] = []
        self.broken: dict[Form, Observation] = {}
        self.absent_names: list[Observation] = []
        self.own_results: dict[Form, Observation] = {}
        self._interview, self._language = interview, interview.language
        self._profile = profile_of(interview.language)
        self._forms, self._hints = forms, hints
        self._slow = interview.interpreter.slow
        self._sound: dict[Key, tuple[str, ...]] = {}  # each form that passed, with its keywords
        self._asked: list[Question] = []

    def run(self) -> None:
        waiting = {form.key for form in self._forms if form.keywords}
        entangled = []
        for form in self._forms:
            waiting.discard(form.key)
            if all(keys & waiting for _, keys in form.probes):
                entangled.append(form)  # as an expression is, where a program is a statement
            else:
                self._try(form, waiting)
        for form in entangled:
            self._try(form, waiting)
        self._give_up_borrowed_keywords()
        self._try_numbers()
        for form in self._forms:
            if form.writes and form.key not in self._interview.dialect.subset.absent:
                self._try_result(form)

    def asked(self) -> list[Question]:
        """The probes, in the dialect that came of them."""
        return list(filter(None, (self._interview.fitted(asked.source) for asked in self._asked)))

    def _try(self, form: Form, waiting: set[Key]) -> None:
        interview = self._interview
        if interview.has_given_up:
            return
        if not (probes := self._probes(form, waiting)):
            if self._probes(form, set()):
                return  # too little of what it needs is known yet; it will show in other programs
            self._without(form)
            if self.broken or (form.keywords and not self._is_unknown(form, self._alone(form))):
                self.untried.append(form)
            elif form.rule:
                self.missing[form] = interview.sound_out(form.probes[0][0], interview.dialect)
            return
        self._asked += probes
        seen = self._answers(probes, interview.dialect)
        if self._score(form, seen) < len(seen) and interview.has_lapsed():
            seen = self._answers(probes, interview.dialect)
        if all(isinstance(one.actual, Fault) for one in seen) and self._is_broken(form, seen[0]):
            self._without(form)
            self.broken[form] = seen[0]
            return
        if self._score(form, seen) < len(seen) and form.keywords and seen[-1].actual.status != "limit":
            seen = self._respelt(form, probes, seen)
        if self._takes_just_two_steps(form):
            self._restrict(paired=frozenset([form.key]))
            seen = self._answers(self._probes(form, waiting), interview.dialect)
        if all(one.actual.status == "error" for one in seen) and not self._is_a_mistake(form, seen):
            self._without(form)
            if form.rule:
                self.missing[form] = seen[0]
            else:
                self.absent_names.append(seen[0])
        elif self._score(form, seen) == len(seen):
            own = dict(interview.dialect.spellings).get(form.key)
            self._sound[form.key] = form.keywords if own is None else _keywords(own)
            interview.canaries += [one.asked for one in seen[:1] if one.agrees]

    def _answers(self, probes: Sequence[Question], dialect: Dialect) -> list[Observation]:
        """Up to the first on which it hangs, or the second on which it dies."""
        seen: list[Observation] = []
        for asked in probes:
            seen.append(self._interview.sound_out(asked, dialect))
            if sum(1 + (x.actual.status == "limit") for x in seen if isinstance(x.actual, Fault)) >= 2:
                break
        return seen

    def _is_broken(self, form: Form, seen: Observation) -> bool:
        """One that dies of every error dies of a missing form too."""
        return seen.actual.status == "limit" or not (form.keywords and self._is_unknown(form, seen.asked))

    def _probes(self, form: Form, waiting: set[Key]) -> list[Question]:
        """The smallest, and the smallest of those that go on to use what the form made or did."""
        subset = self._interview.dialect.subset
        usable = (asked for asked, keys in form.probes if not keys & waiting)
        fitted = (self._interview.fitted(x.term) if subset.absent or subset.paired else x for x in usable)
        found = list(islice(filter(None, fitted), 200))
        most = _PROBES_IF_SLOW if self._slow else _PROBES
        groups: dict[tuple[bool, frozenset[Key]], list[Question]] = {}
        for asked in found:
            groups.setdefault(
                (self._gives_result(form, asked), keys_in(self._profile, asked.term)), []
            ).append(asked)
        direct, using = (
            list(in_turn(x for key, x in groups.items() if key[0] == gives)) for gives in (True, False)
        )
        return list(dict.fromkeys([*found[:1], *in_turn([direct[: most // 2], using]), *found]))[:most]

    def _score(self, form: Form, seen: Iterable[Observation]) -> int:
        return sum(
            one.agrees
            or (form.writes and one.actual.status == "value" and self._gives_result(form, one.asked))
            for one in seen
        )

    def _gives_result(self, form: Form, asked: Question) -> bool:
        return key_of(self._profile, self._profile.unlet(asked.term)[1]) == form.key

    def _respelt(self, form: Form, probes: list[Question], seen: list[Observation]) -> list[Observation]:
        """A usual spelling need only be read where ours is not. One that is guessed must give the right answers."""
        interview, language, start = self._interview, self._language, self._interview.dialect
        unread = all(one.actual.status != "value" for one in seen)
        taken = {words[0] for words in self._sound.values() if words}
        best = self._score(form, seen) - unread
        for is_usual, find in ((True, usual_spellings), (False, guessed_spellings)):
            # Only the table knows when one form may be written as we write another.
            taken |= (
                set() if is_usual else {x.keywords[0] for x in self._forms if x.keywords and x is not form}
            )
            fresh = (x for x in find(language, form, self._hints) if not taken.issuperset(_keywords(x)))
            for spelling in islice(fresh, _MOST_GUESSES_IF_SLOW if self._slow else _MOST_GUESSES):
                dialect = replace(start, spellings=(*start.spellings, (form.key, spelling)))
                if interview.has_given_up:
                    return seen
                if not is_usual:
                    first = interview.sound_out(probes[0], dialect).actual
                    if first.status != "value" or not (form.writes or is_readable(first.text)):
                        continue
                answers = self._answers(probes, dialect)
                score = self._score(form, answers) - all(one.actual.status != "value" for one in answers)
                if score > best and (
                    score == len(probes) or (unread and (is_usual or 3 * score > 2 * len(probes)))
                ):
                    interview.dialect, seen, best = dialect, answers, score
                    if score == len(probes):
                        return seen
        return seen

    def _is_a_mistake(self, form: Form, seen: Sequence[Observation]) -> bool:
        """A wrong rule may make a form fail wherever it is tried, as a lost location does every read."""
        said = seen[0].actual
        if not form.rule or said.text == "syntax" or _UNFINISHED.search(said.message):
            return False
        explained = any(all(map(model.predicts, seen)) for model in self._models())
        if not explained or not form.keywords:
            return explained
        name, samples = self._profile.names[0], self._profile.samples
        variable = self._profile.variable(name) if samples else None
        bound = variable and self._profile.let(name, samples[0].term, variable)
        # If no variable works, nonsense in the keyword's place fails for that just as well.
        return bool(bound and self._fails(bound)) or not self._is_unknown(form, seen[0].asked)

    def _is_unknown(self, form: Form, asked: Question) -> bool:
        """Is it answered just as it would be with nonsense for its keyword?"""
        start = self._interview.dialect
        nonsense = (form.key, with_keyword(self._language, form, _NO_WORD))
        ours, other = (
            self._interview.sound_out(asked, dialect).actual
            for dialect in (start, replace(start, spellings=(*start.spellings, nonsense)))
        )
        unfinished = ours.text == "syntax" or _UNFINISHED.search(ours.message)
        return bool(unfinished) or _gist(ours, form.keywords[0]) == _gist(other, _NO_WORD)

    def _alone(self, form: Form) -> Question:
        """The form on numbers, which need no other form, though it may well refuse them."""
        for signature in self._profile.working:
            if (signature.head or signature.shape.form) == form.key and not signature.uses:
                term = signature.written(dict.fromkeys(signature.accepts, self._profile.samples[0].term))
                return question(self._language, term) or form.probes[0][0]
        return form.probes[0][0]

    def _give_up_borrowed_keywords(self) -> None:
        """Where a course writes one form as we write another, it lacks that other."""
        dialect = self._interview.dialect
        borrowed = {_keywords(own) for key, own in dialect.spellings if key in self._sound}
        for form in self._forms:
            spoken_for = form.key in self._sound or form.key in dict(dialect.spellings)
            if form.keywords in borrowed and not spoken_for and form.key not in dialect.subset.absent:
                self.missing[form] = self._interview.sound_out(form.probes[0][0], dialect)
                self._without(form)

    def _try_numbers(self) -> None:
        """A course that cannot divide may well mean integers when it says numbers."""
        profile, pair = self._profile, self._profile.literals((1, 2))
        operations = [one for one in profile.binary if set(one.accepts.values()) == {(NUMBER,)}]
        terms = (one.written(dict(zip(one.accepts, pair, strict=False))) for one in operations)
        if any((got := profile.harness.outcome(term)) and type(got.result) is Fraction for term in terms):
            return
        for number in (Fraction(1, 2), 0.5):
            if any(self._fails(literal) for literal in profile.literals([number])):
                self._restrict(literals=self._interview.dialect.subset.literals | {type(number)})

    def _takes_just_two_steps(self, form: Form) -> bool:
        profile = self._profile
        if form.key != sequence_key(profile) or not takes_a_list(profile, form.key):
            return False
        lengths = [one for one in profile.working if one.shape.form is form.key]
        return len(lengths) > 1 and all(
            self._fails(x.written({})) != (x.shape.lengths == [2]) for x in lengths
        )

    def _fails(self, term: Term) -> bool:
        asked = self._interview.fitted(term)
        return bool(
            asked and self._interview.sound_out(asked, self._interview.dialect).actual.status == "error"
        )

    def _try_result(self, form: Form) -> None:
        interview = self._interview
        direct = (interview.fitted(asked.term) for asked, _ in form.probes if self._gives_result(form, asked))
        seen = [
            interview.sound_out(x, interview.dialect)
            for x in islice(filter(None, direct), 1 if self._slow else 4)
        ]
        wrong = [one for one in seen if one.differs and one.actual.status == "value"]
        if wrong and not any(all(map(model.predicts, wrong)) for model in self._models()):
            self.own_results[form] = wrong[0]
            self._restrict(unsaid=interview.dialect.subset.unsaid | {form.key})

    def _models(self) -> Iterator[Model]:
        battery = self._interview.battery
        return map(battery.true.plus, battery.mistakes)

    def _without(self, form: Form) -> None:
        self._restrict(absent=self._interview.dialect.subset.absent | {form.key})

    def _restrict(self, **changes: Any) -> None:
        dialect = self._interview.dialect
        self._interview.dialect = replace(dialect, subset=replace(dialect.subset, **changes))


def _keywords(spelling: Template | str) -> tuple[str, ...]:
    return (spelling,) if isinstance(spelling, str) else keywords_of(spelling)


def _gist(answer: Outcome, word: str) -> tuple[bool, str, str]:
    """An answer without the word that was tried, and without the columns that its length moves."""
    return isinstance(answer, Fault), answer.status, re.sub(r"\d+", "", answer.message.replace(word, ""))
