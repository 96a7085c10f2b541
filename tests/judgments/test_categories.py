import pytest

from rhosigma import Category, Name, Seq, Term
from rhosigma.judgments.terms import belongs


class Type(Category): ...


class IntType(Type): ...


class Command(Term): ...


class Skip(Command): ...


class Zero(Term): ...


@pytest.mark.parametrize(
    ("hint", "forms"),
    [(Term, [Skip, Zero]), (Command, [Skip]), (Seq[Command], [Skip]), (Type, [IntType]), (Name, [])],
)
def test_a_field_takes_the_forms_of_its_category(hint, forms):
    assert [form for form in (IntType, Skip, Zero) if belongs(form, hint)] == forms
