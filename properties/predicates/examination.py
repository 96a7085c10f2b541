"""Trying a property on programs, and what that comes to."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.evaluation import Functions
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.predicates.asking import Asker, Mistake, Reply, Run, place_of
from rhosigma.properties.predicates.population import Population
from rhosigma.properties.predicates.property import Property
from rhosigma.properties.search.infer.harness import watching
from rhosigma.properties.search.infer.profile import guide_to
from rhosigma.properties.search.shrink.shrinking import shrink
from rhosigma.properties.verdicts import Result, Verdict, Witness

_VARIATIONS = 250
_MOST_RUNS_SHOWN = 8


class Examination:
    def __init__(self, claim: Property, language: Language) -> None:
        self._claim, self._language, self._given = claim, language, claim.domain.given
        self._used: set[str] = set()
        self._watched: dict[Language, Functions] = {}
        self._asker = Asker(language, claim.fuel, self._functions)
        self._population: Population | None = None

    def result(self) -> Result:
        try:
            self._population = Population(self._asker, self._claim.domain, self._claim.holds)
            return self._tried(self._population)
        except Mistake as mistake:
            return self._mistaken(mistake)
        except DefinitionError as error:
            return self._result("unknown", str(error))

    def _functions(self, language: Language) -> Functions | None:
        if language.rules != self._language.rules:
            return None
        if language not in self._watched:
            self._watched[language] = watching(dict(language.functions), language.rules, self._used)
        return self._watched[language]

    def _tried(self, population: Population) -> Result:
        held = undecided = 0
        used: set[str] = set()
        ran: dict[str, set[str]] = {"precondition": set(), "predicate": set()}
        crash: Run | None = None
        for specimen in population.specimens():
            self._used.clear()
            reply = self._asker.ask(self._claim.holds, specimen.program)
            is_suspect = reply.holds is False or any(one.bug for one in reply.runs)
            if is_suspect and not population.as_written(specimen.program):
                continue  # the reader refuses it, so it is no program
            if reply.holds is False:
                return self._refuted(specimen.program, held + undecided + 1)
            held, undecided = held + bool(reply.holds), undecided + (reply.holds is None)
            used |= self._used if reply.holds else set()
            crash = crash or next((one for one in reply.runs if one.bug), None)
            for names, runs in zip(ran.values(), (specimen.reply.runs, reply.runs), strict=True):
                names.update(name for one in runs for name in self._stands_for(one.language))
        if crash and crash.bug:
            words = f"rule {crash.bug.rule} crashes on {self._text(crash)}: {crash.bug.cause}"
            return self._result("unknown", words, f"{crash.bug.file}:{crash.bug.line}")
        for role, names in ran.items():
            if names == {"home"}:
                words = (
                    f"the {role} never runs {self._language.name}; it must run the language that it is given"
                )
                return self._result("unknown", words, place_of(self._claim.holds) * (role == "predicate"))
        return self._unrefuted(population, held, undecided, used)

    def _stands_for(self, language: Language | None) -> Iterator[str]:
        """Is it made from the language under check; or else, is it the one that this was made from?"""
        home = self._claim.home.name if self._claim.home else self._language.name.partition("/")[0]
        if language and language.name == home != self._language.name:
            yield "home"
        while language:
            if language.name == self._language.name:
                yield "own"
            language = language.parent

    def _unrefuted(self, population: Population, held: int, undecided: int, used: set[str]) -> Result:
        met, limit = held + undecided, f"met a limit (fuel={self._claim.fuel})"
        counts = [f"{met:,} of {population.tried:,} programs met the precondition"] if self._given else []
        counts += [f"on {population.undecided:,} the precondition {limit}"] if population.undecided else []
        if not held:
            counts += [f"all {met:,} {limit}, which decides nothing"] if met else ["so nothing was tested"]
            advice = "; examples=[...] gives programs to start from" if self._given and not met else ""
            return self._result("unknown", "; ".join(counts) + advice)
        counts.append(f"it holds of {held:,}" if counts else f"it holds of {held:,} programs")
        counts[-1] += f", and {undecided:,} more {limit}" if undecided else ""
        judgments = {rule.judgment for rule in self._language.rules if rule.name in used}
        unused = [
            rule.name for rule in self._language.rules if rule.judgment in judgments and rule.name not in used
        ]
        counts += [f"no run used {', '.join(unused)}"] if unused else []
        if self._claim.known_false:
            return self._result("unknown", f"it is said to be false, but {'; '.join(counts)}")
        return self._result("tested", "; ".join(counts))

    def _replies(self, program: Term) -> tuple[Reply, Reply]:
        met = self._asker.meets(self._given, program)
        return met, self._asker.ask(self._claim.holds, program) if met.holds else Reply()

    def _refuted(self, first: Term, count: int) -> Result:
        def fails(program: Term) -> bool:
            try:
                return self._replies(program)[1].holds is False
            except Mistake:
                return False

        program = self._shrunk(first, fails)
        self._used.clear()
        met, reply = self._replies(program)
        if reply.holds is not False:
            words = f"it fails on {self._language.show(program)}, but not each time: something keeps state"
            return self._result("unknown", words)
        detail = f"it is false of a program{' that meets the precondition' * bool(self._given)}"
        detail += f" ({reply.words})" * bool(reply.words) + f", found among {count:,}"
        place, home = reply.place, self._claim.home
        changed = [x for x in self._language.rules if home and x not in home.rules and x.name in self._used]
        if changed and not self._claim.known_false:
            detail, place = (
                f"{detail}; rule {changed[0].name} is new or changed",
                f"{changed[0].file}:{changed[0].line}",
            )
        return replace(self._result("refuted", detail, place), witness=self._witness(program, met, reply))

    def _mistaken(self, mistake: Mistake) -> Result:
        found = [mistake]

        def recurs(program: Term) -> bool:
            try:
                self._replies(program)
            except Mistake as again:
                found.append(again)
                return again.place == mistake.place
            return False

        program = self._shrunk(mistake.program, recurs)
        last = found[-1] if recurs(program) else mistake
        return self._result("unknown", f"on {self._language.show(last.program)}, {last.words}", last.place)

    def _shrunk(self, program: Term, test: Callable[[Term], bool]) -> Term:
        """Cutting one place at a time seldom keeps a program well typed, so the grower has its turn in between."""
        population = self._population

        def passes(term: Term) -> bool:
            return test(term) and (not population or population.as_written(term) is not None)

        program = shrink(guide_to(self._language), program, passes)
        judged = population.judged(program) if population else None
        if not (population and judged):
            return program
        smallest, seen = judged, set()
        for _ in range(_VARIATIONS):
            other = population.varied(judged, 2)
            if other and other.size <= smallest.size and other not in seen:
                seen.add(other)
                if (written := population.as_written(other.term)) and test(written):
                    judged, smallest = other, other if other.size < smallest.size else smallest
        if size(smallest.term) < size(program):
            program = shrink(
                guide_to(self._language), population.as_written(smallest.term) or program, passes
            )
        return population.as_written(program) or program

    def _witness(self, program: Term, met: Reply, reply: Reply) -> Witness:
        """Two runs are `expected` and `actual`, in the order in which the predicate made them."""
        text, outcomes = self._language.show(program), [one.outcome for one in reply.runs]
        expected = outcomes[0] if len(outcomes) == 2 else Outcome("value", "what the property says")
        actual = outcomes[-1] if outcomes else Outcome("value", "the predicate is false")
        seen = list(dict.fromkeys((self._label(one, text), one.outcome) for one in (*met.runs, *reply.runs)))
        shown = tuple(seen[-_MOST_RUNS_SHOWN:]) or (("the predicate", Outcome("value", "False")),)
        return Witness(text, expected, actual, size(program), shown)

    def _label(self, made: Run, program: str) -> str:
        elsewhere = f" in {made.language.name}" * (made.language.name != self._language.name)
        return (
            made.language.main.name + elsewhere + f", of {self._text(made)}" * (self._text(made) != program)
        )

    def _text(self, made: Run) -> str:
        return made.program if isinstance(made.program, str) else made.language.show_part(made.program)

    def _result(self, verdict: Verdict, detail: str, place: str = "") -> Result:
        claim = self._claim
        said = Result(
            self._language.name, claim.name, None, verdict, detail, claim.statement, claim.hypotheses
        )
        return replace(said, place=place or claim.place, known_false=claim.known_false)
