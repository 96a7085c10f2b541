"""What an author is told of a mistake, and what a simulation says of itself."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from rhosigma import Binder, DefinitionError, Row, Simulation, language
from rhosigma.display.notebook.results import results_markup
from rhosigma.display.terminal.claims import in_full
from rhosigma.languages.mutable_pairs import Pair
from rhosigma.properties.cache.records import read, written
from rhosigma.properties.theorems.catalogue import theorem_named
from rhosigma.properties.theorems.catalogue.list_store import LIST_STORE
from rhosigma.properties.theorems.simulation.wording import hypotheses_of, in_words
from rhosigma.properties.verdicts import Related
from rhosigma.semantics.common.forms import Let, Var


def unnamed(p, q):
    return []


def triple(p: Pair, q: Pair):
    return [(p.left, q.left, q.right)]


def impure(p: Pair, q: Pair):
    print(p)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"other": "eref"}, "must be a language"),
        ({"translation": [("E", "E")]}, "takes a list of Rows"),
        ({"translation": [Row("E", "-(E, 0)")]}, "would match every term"),
        ({"translation": [Row("-(E, E)", "0")]}, "E stands twice"),
        ({"translation": [Row("zero?(E)", "E2")]}, "E2 is in a row's target, and not in its source"),
        ({"translation": [Row("zero?(V)", "V")]}, "a row takes E for a term"),
        ({"translation": [Row("zero?(E", "E")]}, "is not mutable-pairs"),
        ({"translation": [Row(Let, Var)]}, "have different fields"),
        ({"translation": [Row("X", "X", marked="X")]}, "a Binder that marks"),
        ({"binders": [Binder(Let, "bound", "body")]}, "no field 'bound' that holds names"),
        ({"binders": [Binder(Let, "name", "bodies")]}, "no field 'bodies' that holds terms"),
        ({"start": "0"}, "must have one metavariable"),
        ({"values": [unnamed]}, "must take two values and name their classes"),
        ({"values": [triple]}, "not a pair of related parts"),
        ({"values": [impure]}, "impure cannot be read"),
        ({"consumes": {Let: "name"}}, "each with the name of an operand"),
        ({"store": []}, "takes a Representation"),
        ({"other": language("eref")}, "eref has no form Assign"),
        ({"translation": [Row(int, float)]}, "int is none"),
        ({"binders": [Binder(Let, "name", ["body"])]}, "takes a class and names of its fields"),
        ({"binders": [Binder(Let, "name", "body", marks=True)]}, "takes a class of values"),
        ({"start": Let}, "takes a schema as text"),
        ({"excluding": [Pair]}, "Pair is no literal or form"),
    ],
)
def test_a_mistake_is_named_with_its_place(options, message):
    with pytest.raises(DefinitionError, match=rf"test_stating.py:\d+: theorem mine: .*{message}"):
        Simulation("mine", "They agree.", **options).check(language("mutable-pairs"))


@pytest.mark.parametrize("field", ["empty", "write", "lookup", "highest", "rules"])
def test_a_mistake_in_a_representation_is_named(field):
    with pytest.raises(DefinitionError, match=f"a list store.*{field}= takes"):
        replace(LIST_STORE, **{field: unnamed})


def test_one_judgment_cannot_be_both_of_a_representations():
    with pytest.raises(DefinitionError, match="highest= takes another Judgment"):
        replace(LIST_STORE, highest=LIST_STORE.lookup)


@pytest.mark.parametrize(("name", "words"), [("eref", "the name x"), ("aaqz6", "the name or string x")])
def test_the_hypothesis_says_all_that_is_excluded(name, words):
    relation = Simulation("mine", "They agree.", excluding=["x"]).relation(language(name))
    assert hypotheses_of(relation) == [f"the program does not use {words}"]


def test_the_relation_is_read_from_the_authors_function():
    pairs = language("mutable-pairs")
    theorem = theorem_named(pairs, "pair-representations-agree")
    assert (
        "a pair's left half is at the one location, and its right half is next to it",
        "Pair(p.left, p.right) ~ Cells(c.start)  if  p.left ~ c.start, p.right ~ c.start + 1",
    ) in in_words(theorem, theorem.relation(pairs))


def test_every_view_and_the_cache_have_the_relation_as_text():
    boxes = language("bcfae")
    result = theorem_named(boxes, "list-store-equals-map-store").check(boxes)
    assert "store-lookup(s, l) = σ(l)" in result.to_json()["relation"][1]["notation"]
    assert "store-lookup(s, l) = σ(l)" in in_full([result])
    assert read(json.loads(json.dumps(written(result))), str) == result
    markup = results_markup([replace(result, relation=(Related("<b>", "<i>"),))])
    assert "&lt;b&gt;" in markup
    assert "&lt;i&gt;" in markup


@pytest.mark.system
def test_stating_one_loads_no_solver():
    script = "import sys, rhosigma; rhosigma.Simulation('a', 'B.'); assert not {'z3', 'hypothesis'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
