"""The views that the command line and notebooks have too: the stepper, derivations, orders and typeset rules."""

from rhosigma.api.orders import orders as all_orders
from rhosigma.display.notebook.results import orders_markup
from rhosigma.display.stepper import page
from rhosigma.display.typeset.derivations.assembly import typeset_derivation
from rhosigma.display.typeset.derivations.runs import DeriveLimits
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.input.texts import tidy
from rhosigma.playground.worker.choices import Choice, Reply
from rhosigma.playground.worker.editing import rules_in_view
from rhosigma.playground.worker.runs import unreadable


def stepper(choice: Choice) -> Reply:
    limits = choice.limits(DeriveLimits())
    return {
        "html": page.stepper(
            choice.true, tidy(choice.program), choice.changed, limits, choice.style
        ).element()
    }


def derivation(choice: Choice) -> Reply:
    limits = choice.limits(DeriveLimits())
    sheet = typeset_derivation(
        choice.true,
        tidy(choice.program),
        variant=choice.changed,
        notation=choice.style,
        fuel=limits.steps,
        memory=limits.memory,
    )
    return {"html": sheet.markup()}


def orders(choice: Choice) -> Reply:
    if refusal := unreadable(choice, "program"):
        return refusal
    found = all_orders(
        choice.language,
        choice.program,
        fuel=choice.count("fuel"),
        memory=choice.count("memory"),
        interleave=choice.interleave not in ("", "no"),
        sequential=choice.sequential,
    )
    return {"html": orders_markup(found)}


def typeset(choice: Choice) -> Reply:
    """The rules that are being edited, each beside the true one if it is another."""
    names = [rule.name for rule in rules_in_view(choice)]
    sheet = typeset_rules(choice.true, *names, variant=choice.changed, notation=choice.style)
    return {"html": sheet.markup(docs=False)}
