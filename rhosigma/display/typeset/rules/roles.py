"""The part that each expression of a branch plays in a declared judgment, which gives it that part's letter."""

from collections.abc import Iterable

from rhosigma.display.typeset.page.judgments import letter_of
from rhosigma.display.typeset.rules.facts import inputs_of, outputs_of
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.tracing.paths import Did, Expr, left_by


class Roles:
    """`before` has, for an output such as `c′`, the input `c`; `subjects` has the subject of each result."""

    def __init__(
        self,
        judgment: Judgment,
        inputs: Iterable[Expr],
        premises: Iterable[Did],
        answer: tuple[Expr, Expr] | None,
    ) -> None:
        self.letters: dict[Expr, str] = {}
        self.before: dict[Expr, Expr] = {}
        self.subjects: dict[Expr, Expr] = {}
        self._learn(judgment, judgment.takes, inputs_of(judgment, *inputs))
        for premise in premises:
            asked, *question = premise.expr.args
            given = inputs_of(asked, *question)
            self._learn(asked, asked.takes, given)
            if premise.caught:
                continue
            gives = outputs_of(asked, Expr("result", premise.expr), left_by(premise.expr))
            self._learn(asked, asked.gives, gives)
            earlier = dict(zip(map(letter_of, asked.takes[::-1]), given[::-1], strict=True))
            for name, result in zip(asked.results, gives, strict=False):
                self.subjects[result] = given[0]
                if asked.declared and name[-1] in "′'" and letter_of(name) in earlier:
                    self.before[result] = earlier[letter_of(name)]
        if answer:
            self._learn(judgment, judgment.gives, outputs_of(judgment, *answer))

    def _learn(self, judgment: Judgment, names: Iterable[str], exprs: Iterable[Expr]) -> None:
        for name, expr in zip(names, exprs, strict=True) if judgment.declared else ():
            self.letters.setdefault(expr, letter_of(name))
