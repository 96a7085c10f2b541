"""What can be chosen in a language, and what its editor needs to know."""

from contextlib import suppress
from html import escape

from rhosigma.display.terminal.grammar import show_grammar
from rhosigma.input.errors import InputError
from rhosigma.input.loading import fitted, language
from rhosigma.input.missing_forms import keywords
from rhosigma.playground.worker.choices import Choice, Reply
from rhosigma.semantics.catalogue import FEATURES, builtin_feature

_GRAMMAR_WIDTH = 0  # a line for each alternative


def offers(choice: Choice) -> Reply:
    """A variant, a judgment or an edit that is wrong must not keep the reader from choosing another."""
    plain = language(choice.spec(choice.lang))
    fitting = [name for name in FEATURES if fitted(plain, builtin_feature(name)) not in (None, plain)]
    for name in choice.given.get("features", ()):
        with suppress(InputError):
            fitting += [name] if language(choice.spec(f"{choice.lang}+{name}")) else []
    lexicon = getattr(plain.syntax, "lexicon", None)
    return {
        "summary": plain.summary,
        "features": fitting,
        "variants": [
            {"id": one.name, "summary": one.summary, "misconception": one.misconception}
            for one in plain.variants
        ],
        "judgments": [entry.main.name for entry in plain.entries],
        "rules": [rule.name for rule in plain.rules if not rule.supplied],
        "keywords": list(keywords(plain)),
        "comments": lexicon.comments if lexicon else [],
    }


def mutants(choice: Choice) -> Reply:
    from rhosigma.properties.mutants.catalogue import mutants_of

    return {"mutants": [{"id": one.name, "summary": one.summary} for one in mutants_of(choice.true)]}


def grammar(choice: Choice) -> Reply:
    return {
        "html": f'<pre class="rs-source">{escape(show_grammar(choice.language.syntax, _GRAMMAR_WIDTH))}</pre>'
    }
