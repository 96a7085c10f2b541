"""Programs that use what a form binds, in each of its operands.

The generator writes a variable only where reading it has just worked, so it would never show that this fails.
"""

from collections.abc import Iterator
from itertools import product

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.enumerate.contexts import binders
from rhosigma.properties.search.enumerate.selection import scenes
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Vocabulary


def binding_probes(words: Vocabulary) -> Iterator[Term]:
    """The variable as the operand's value; and stored, for a form such as a loop that drops that value."""
    scene = next(iter(scenes(words)), None)
    for idiom in words.working:
        names = binders(words, idiom)
        operands = [index for index in idiom.accepts if index not in idiom.uses]
        if idiom.uses or max(idiom.shape.lengths, default=1) > 2:
            continue
        numeric = [index for index in operands if idiom.takes(index, NUMBER)]
        filled = names | dict(zip(numeric, words.literals(range(3, 9)), strict=False))
        for variable, index in product(filter(None, map(words.variable, names.values())), operands):
            yield idiom.written(filled | {index: variable})
            if scene and scene.write and index not in (*idiom.passed, *idiom.delayed):
                stored = words.then(idiom.written(filled | {index: scene.write(variable)}), scene.reads[0])
                yield from [words.lets(scene.rows, stored)] if stored else []
