import pytest

from rhosigma import (
    DefinitionError,
    Env,
    Kind,
    Label,
    Name,
    Seq,
    Term,
    Value,
    boolean,
    integer,
    primitive,
    rule,
    value_of,
)
from rhosigma.display.typeset.backends.text import plain
from rhosigma.display.typeset.page.blocks import Beside, Figure, Heading
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.languages.eref import Diff, eref
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.semantics.catalogue import IDS, builtin


def written(language, name, **options):
    """Each inference of a rule: its name, and its lines with the conclusion last."""
    (figure,) = typeset_rules(language, name, **options).blocks
    return {one.name: [*map(plain, one.above), plain(one.conclusion)] for one in figure.inferences}


def test_a_rule_is_its_premises_over_a_bar_with_its_docstring():
    assert typeset_rules("eref", "setref").text().splitlines() == [
        f"setref: {builtin('eref').rule('setref').doc}",
        "",
        "  (value-of e₁ ρ σ₀) = (l, σ₁)",
        "  (value-of e₂ ρ σ₁) = (v, σ₂)",
        f"  {'─' * 50} setref",
        "  (value-of «setref(e₁, e₂)» ρ σ₀) = (23, [l = v]σ₂)",
    ]


@pytest.mark.parametrize(
    ("language", "name", "branch", "lines"),
    [
        (
            "eref",
            "newref",
            "newref",
            ["ρ ⊢ e, σ₀ ⇓ v, σ₁", "l = fresh(σ₁)", "ρ ⊢ newref(e), σ₀ ⇓ l, [l = v]σ₁"],
        ),
        (
            "eref",
            "if",
            "if-false",
            ["ρ ⊢ e₁, σ₀ ⇓ #f, σ₁", "ρ ⊢ e₃, σ₁ ⇓ v, σ₂", "ρ ⊢ if e₁ then e₂ else e₃, σ₀ ⇓ v, σ₂"],
        ),
        ("iref", "var", "var", ["ρ(x) is not a procedure", "ρ ⊢ x, σ ⇓ σ(ρ(x)), σ"]),
        (
            "mutable-pairs",
            "right",
            "right",
            ["ρ ⊢ e, σ₀ ⇓ pair(l₁, l₂), σ₁", "ρ ⊢ right(e), σ₀ ⇓ σ₁(l₂), σ₁"],
        ),
        (
            "aaqz6",
            "aref",
            "aref",
            ["0 ≤ i₂ < i₁", "apply-procedure(aref, ⟨array(l, i₁), i₂⟩), σ ⇓ σ(l + i₂), σ"],
        ),
        (
            "records",
            "let",
            "let",
            ["ρ ⊢ ((lam (x₁ … xₖ) e) e₁ … eₖ), σ₀ ⇓ v, σ₁", "ρ ⊢ (let ((x₁ e₁) … (xₖ eₖ)) e), σ₀ ⇓ v, σ₁"],
        ),
        ("eref", "steps", "steps-last", ["ρ ⊢ e, σ₀ ⇓ v, σ₁", "ρ ⊢ last-of(⟨e⟩), σ₀ ⇓ v, σ₁"]),
    ],
)
def test_rules_in_turnstile_notation(language, name, branch, lines):
    assert written(language, name, notation="turnstile")[branch] == lines


def test_a_branch_that_cannot_be_taken_is_left_out():
    assert list(written("call-by-need", "var")) == ["var-procedure", "var-thunk", "var"]


def test_error_cases_are_optional():
    assert list(written("eref", "setref")) == ["setref"]
    assert written("eref", "setref", errors=True)["setref-not-a-reference"] == [
        "(value-of e₁ ρ σ₀) = (v, σ₁)",
        "v is not a reference",
        "(value-of «setref(e₁, e₂)» ρ σ₀) = error(not-a-reference)",
    ]
    assert written("eref", "var", errors=True)["var-unbound-identifier"][0] == "x ∉ dom(ρ)"


def test_lists_of_different_lengths_get_different_letters():
    condition, conclusion = written("records", "apply-closure", errors=True)["apply-closure-arity"]
    assert condition in ("m ≠ k", "k ≠ m")
    assert "⟨x₁, …, xₖ⟩" in conclusion
    assert "⟨v₁, …, vₘ⟩" in conclusion


@pytest.mark.parametrize("name", IDS)
def test_every_built_in_rule_is_typeset_whole(name):
    figures = [block for block in typeset_rules(name, errors=True).blocks if isinstance(block, Figure)]
    assert sorted(figure.name for figure in figures) == sorted(each.name for each in builtin(name).rules)
    assert all(figure.inferences and not figure.note for figure in figures)


def marks(sheet):
    """What stands over the carets."""
    lines = sheet.text(width=40).splitlines()
    pairs = [(above, line) for above, line in zip(lines, lines[1:], strict=False) if set(line) == {" ", "^"}]  # noqa: RUF007
    return ["".join(c if m == "^" else " " for c, m in zip(*pair, strict=False)).split() for pair in pairs]


def test_an_edited_rule_changes_its_picture_and_only_the_change_is_marked():
    @rule
    def diff(e: Diff, env, s0):
        a, _ = yield value_of(e.left, env, s0)
        b, s2 = yield value_of(e.right, env, s0)
        return integer(a) - integer(b), s2

    assert marks(typeset_rules(eref, variant=eref.with_rules(diff))) == [["σ₁"], ["σ₀"]]


def test_a_moved_check_shows_though_it_would_fold_into_a_name():
    sheet = typeset_rules("eref", variant="setref.late-check-target")
    true, late = ([plain(line) for line in side.inferences[0].above] for side in sheet.blocks[-1].sides)
    assert (true.index("v₁ is a reference"), late.index("v₁ is a reference")) == (1, 2)


@pytest.mark.parametrize("name", ["eref", "curly-mut"])
def test_every_mutant_and_variant_has_its_change_marked(name):
    language = builtin(name)
    for variant in (*language.variants, *mutants_of(language)):
        sheet = typeset_rules(language, variant=language.with_variant(variant))
        assert any(isinstance(block, Beside) for block in sheet.blocks), variant.name
        assert "<mark" in sheet.markup(), variant.name


def test_an_unknown_rule_or_notation_is_refused():
    with pytest.raises(DefinitionError, match="did you mean 'setref'"):
        typeset_rules("eref", "setrf")
    with pytest.raises(ValueError, match="notation must be"):
        typeset_rules("eref", notation="sequent")


class Mine(Term):
    a: Term
    b: Term


class Total(Term):
    items: Seq[Term]


def with_rule(function):
    made = rule(name="mine")(function)
    spelling = "mine(<a>, <b>)" if made.form is Mine else "total({<items>}*(,))"
    return eref.extend("mine", syntax={made.form: spelling}, rules=[made])


@primitive(notation="gcd({0}, {1})")
def gcd(a: int, b: int) -> int:
    return gcd(b, a % b) if b else a


def test_a_users_rule_with_ascii_names_a_primitive_and_a_side_condition():
    def mine(e: Mine, env, store):
        a, store = yield value_of(e.a, env, store)
        b, store = yield value_of(e.b, env, store)
        if integer(a) < integer(b):
            return a, store
        return (gcd(a, b) + 1) * 2, store

    assert written(with_rule(mine), "mine")["mine-2"][2:] == [
        "n₁ ≥ n₂",
        "(value-of «mine(e₁, e₂)» ρ σ₀) = ((gcd(n₁, n₂) + 1) × 2, σ₂)",
    ]


def test_a_branch_that_contradicts_a_known_constant_is_left_out():
    def mine(e: Mine, env, store):
        n, store = yield value_of(e.a, env, store)
        if integer(n) == 3 and (not n or n != 3 or n == 4):
            return 99, store
        return n, store

    assert "99" not in typeset_rules(with_rule(mine), "mine").text()


def test_a_loop_over_operands_is_shown_for_a_few_lengths():
    def mine(e: Total, env, store):
        total = 0
        for item in e.items:
            n, store = yield value_of(item, env, store)
            total = total + integer(n)
        return total, store

    assert written(with_rule(mine), "mine")["mine-3"][-1].startswith("(value-of «total(e₁, e₂)» ρ σ₀)")


def looping(e: Mine, env, store):
    while True:
        test, store = yield value_of(e.a, env, store)
        if not boolean(test):
            return 0, store


def endless(e: Mine, env, store):
    while True:
        _, store = yield value_of(e.a, env, store)


def blind(e: Mine, env, store):
    value, store = yield value_of(e.a, env, store)
    return (0 if value is env else 1), store


def buggy(e: Mine, env, store):
    return {}["missing"], store


@pytest.mark.parametrize(
    ("function", "note"),
    [
        (looping, "only the cases with a few rounds"),
        (endless, "so it cannot be typeset"),
        (blind, "`is` tells equal values apart"),
        (buggy, "KeyError"),
    ],
)
def test_what_cannot_be_typeset_gets_a_note(function, note):
    sheet = typeset_rules(with_rule(function), "mine")
    assert note in sheet.text(width=500)
    assert 'class="rs-note"' in sheet.markup()
    assert r"\emph" in sheet.latex()


def test_the_rules_for_lists_come_after_the_languages_own_and_apart():
    blocks = typeset_rules("curly-mut").blocks
    apart = blocks.index(Heading("Rules for lists"))
    own, lists = (
        [one.name for one in part if isinstance(one, Figure)] for part in (blocks[:apart], blocks[apart:])
    )
    assert lists == ["no-operands", "operands", "copy-no-fields", "copy-field", "steps"]
    assert own == [each.name for each in builtin("curly-mut").rules if each.name not in lists]
    assert [one.name for one in typeset_rules("curly-mut", "operands", "get").blocks] == ["operands", "get"]


def test_floor_division_is_a_floor():
    @rule
    def diff(e: Diff, ρ, σ0):
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ1)
        return 2 * ((integer(v1) + 1) // integer(v2)) - integer(v1) % 3, σ2

    halves = eref.with_rules(diff)
    assert written(halves, "diff")["diff"][-1].endswith("= ((2 × ⌊(n₁ + 1) / n₂⌋) − (n₁ mod 3), σ₂)")
    assert r"\rsFloor{(n_{1}+1)" in typeset_rules(halves, "diff").latex()


@pytest.mark.parametrize(
    ("language", "name", "line"),
    [
        ("records", "record", "t = [a₁ = v₁, …, aₖ = vₖ]∅"),
        ("records", "extend", "(value-of «(extend e₁ a e₂)» ρ σ₀) = (record([a = v]t), σ₂)"),
        ("records", "with", "(value-of e₂ [t]ρ σ₁) = (v, σ₂)"),
        ("records", "apply-closure", "ρ′ = [x₁ = v₁, …, xₖ = vₖ]ρ"),
        ("curly", "get", "a ∈ dom(t)"),
        ("curly-mut", "set", "(copy-fields ⟨a₁, …, aₖ⟩ t σ₂) = (t′, σ₃)"),
        ("curly-mut", "copy-no-fields", "(copy-fields ⟨⟩ t σ) = (∅, σ)"),
    ],
)
def test_a_records_table_has_a_letter_of_its_own(language, name, line):
    assert line in written(language, name)[name]


class Instance(Value):
    state: Env
    param: Name
    method: Term
    env: Env


instance = Kind(Instance, error="not-an-instance")


class Send(Term):
    target: Term
    label: Label


def test_a_users_value_may_have_both_a_table_and_an_environment():
    @rule(runs="target")
    def send(e: Send, ρ, σ0):
        v, σ1 = yield value_of(e.target, ρ, σ0)
        o = instance(v)
        return value_of(o.method, o.env.bind(o.param, o.state.lookup(e.label)), σ1)

    lines = written(eref.extend("objects", syntax={Send: "send(<target>, <label>)"}, rules=[send]), "send")[
        "send"
    ]
    assert "instance(t, x, e₂, ρ′)" in lines[0]
    assert "[x = t(a)]ρ′" in lines[1]


def test_no_case_is_drawn_that_the_language_cannot_have():
    assert "arrayref" not in str(typeset_rules("iref+letref", "letref"))
    assert "arrayref" in str(typeset_rules("arrays+letref", "letref"))
