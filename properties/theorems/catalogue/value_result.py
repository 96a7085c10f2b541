"""Call by value-result against call by reference: only an alias tells them apart."""

from collections.abc import Iterator

from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.judgment import apply, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.common.forms import Assign, Call, Var
from rhosigma.semantics.common.functions import App

_NO_ALIAS = (
    "while a call runs, only its parameter names a variable that it was passed; "
    "and afterwards nothing uses that parameter"
)


def _named(step: Step) -> Loc | None:
    """The location of the variable that this step reads, assigns or takes in any other way."""
    name = getattr(step.subject, "name", None) if step.rule.judgment is value_of else None
    denoted = step.context.lookup(name) if isinstance(name, str) and step.context.has(name) else None
    return denoted if isinstance(denoted, Loc) else None


def _has_no_alias(language: Language, program: Term) -> bool:
    """Of the run by value-result, in which some variable is passed."""
    try:
        root = derive(language, program, LIMITS)[1]
    except RuleBug:
        return False
    steps, passed = list(root.walk()) if root else [], False
    for call in (step for step in steps if isinstance(step.subject, Call | App)):
        operands = list(call.subject.operands) if isinstance(call.subject, App) else [call.subject.operand]
        body = next((one for one in call.premises if one.rule.judgment is apply), None)
        copies = [] if body is None else [body.context] if isinstance(body.context, Loc) else body.context
        for operand, copy in zip(operands, copies, strict=False):
            if not (
                body
                and isinstance(operand, Var)
                and isinstance(home := call.context.lookup(operand.name), Loc)
            ):
                continue
            during = {step for premise in call.premises[1:] for step in premise.walk()}
            inside = set(body.walk())
            if body.exit or sum(_named(step) == home for step in during) > 1:
                return False
            if any(_named(step) == copy for step in steps if step not in inside):
                return False
            passed = True
    return passed


def against_reference(home: Language) -> Iterator[Theorem]:
    (aliasing,) = (one for one in home.variants if one.name == "parameter-aliases-variable")
    favour = (Assign, App if (value_of, App) in home.by_key else Call)

    def by_reference(language: Language) -> Language:
        return language.extend("call by reference", rules=aliasing.rules)

    yield SameOutcomes(
        "value-result-equals-reference-without-aliases",
        "By value-result and by reference agree, unless a variable that is passed has a second name.",
        by_reference,
        condition=_has_no_alias,
        assumes=(_NO_ALIAS,),
        prove=None,
        favour=favour,
    )
    yield SameOutcomes(
        "by-value-result-equals-by-reference",
        "Every program gives the same result by value-result as by reference.",
        by_reference,
        known_false=True,
        favour=favour,
        needs=Grade.VALUES,
    )
