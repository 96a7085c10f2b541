"""Theorems that say that one piece of code can replace another."""

from dataclasses import KW_ONLY, dataclass

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term, size, subterms
from rhosigma.properties.equiv.limits import DEPTH
from rhosigma.properties.theorems.theorem import Finding, Theorem


@dataclass(frozen=True, eq=False)
class Equivalent(Theorem):
    """No context tells the programs `left` and `right` apart. Their free variables are unknown integers.

    Where there is no proof, plays of at most so many `calls` are explored, `depth` deep. An extension may give contexts
    new powers, so it is held to the claim only if that is `inherited`.
    """

    left: str
    right: str
    _: KW_ONLY
    calls: int | None = None
    depth: int = DEPTH
    inherited: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.left, str) and isinstance(self.right, str)):
            raise self.mistake("its two sides must be program text")
        bounds = [self.depth, *([] if self.calls is None else [self.calls])]
        if not all(type(bound) is int and bound > 0 for bound in bounds):
            raise self.mistake("calls and depth must be whole numbers, 1 or more")

    def carries_over(self, home: Language, extension: Language) -> bool:
        forms = {type(term) for program in self._programs(home) for term in subterms(program)}
        return self.inherited and not self.known_false and forms <= extension.syntax.templates.keys()

    def examine(self, language: Language) -> Finding:
        from rhosigma.properties.equiv.search import equiv, whole_programs  # Z3 loads only now
        from rhosigma.properties.theorems.replaying import refuted

        left, right = self._programs(language)
        found = equiv(language, left, right, calls=self.calls, depth=self.depth)
        if found.verdict != "refuted":
            return Finding(found.verdict, found.detail)
        if not (found.left and found.right and (texts := whole_programs(language, (left, right), found))):
            cause = "; ".join(filter(None, [found.detail, found.difference]))
            return Finding("unknown", f"{cause}, but no whole program was found that shows it")
        nodes = size(language.parse(texts[0]))
        return refuted(texts[0], nodes, found.left, found.right, texts[1], known_false=self.known_false)

    def _programs(self, language: Language) -> list[Term]:
        programs = []
        for side, text in (("left", self.left), ("right", self.right)):
            try:
                programs.append(language.parse(text))
            except (ProgramError, LimitReached) as error:
                why = error.message if isinstance(error, LimitReached) else language.wording.message(error)
                raise self.mistake(f"its {side} side is no program of {language.name}: {why}") from None
        return programs
