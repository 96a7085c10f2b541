import pytest

from rhosigma.properties.audit.spellings import is_readable, may_spell, meaning, respelt
from rhosigma.semantics.catalogue import builtin


@pytest.mark.parametrize(
    ("name", "printed", "value"),
    [
        *(
            ("eref", text, "3")
            for text in (
                "3",
                " 3 ",
                "(num-val 3)",
                "#(struct:num-val 3)",
                "#s(num-val 3)",
                "(numV 3)",
                "(NumV 3)",
                "v-num(3)",
                "NumVal(value=3)",
                "#<num-val: 3>",
                "(v*s (numV 3) (list (cell 1 (numV 9))))",
                "#(struct:an-answer #(struct:num-val 3) (1 2))",
            )
        ),
        ("eref", "(num-val -3)", "-3"),
        ("eref", "#t", "#t"),
        ("eref", "True", "#t"),
        ("eref", "(bool-val #f)", "#f"),
        ("eref", "#(struct:bool-val #true)", "#t"),
        ("aaqz6", "#t", "true"),
        ("aaqz6", "(NumV 1/2)", "1/2"),
        ("aaqz6", '(StrV "a (b)")', '"a (b)"'),
        ("aaqz6", "1e21", "1e+21"),
    ],
)
def test_the_usual_spellings_are_read(name, printed, value):
    assert respelt(builtin(name), printed) == value


@pytest.mark.parametrize(
    "printed", ["33", "(num-val 33)", "(num-val 3) 4", "(ref-val 3)", "error 3", '"3"', ""]
)
def test_another_value_is_not_read_as_three(printed):
    assert meaning(respelt(builtin("aaqz6"), printed)) != "3"


@pytest.mark.parametrize(
    ("printed", "noun"),
    [
        ("#<procedure>", "function"),
        ("(closureV 'x (idC 'x) '())", "function"),
        ("#(struct:proc-val #(struct:procedure x))", "function"),
        ("(boxV 3)", "reference"),
        ("'#&3", "reference"),
        ("#(struct:ref-val 0)", "reference"),
        ("#(struct:mutpair-val 0)", "pair"),
        ("#<array>", "array"),
    ],
)
def test_a_structure_is_known_by_its_kind(printed, noun):
    assert meaning(printed) == noun


def test_prose_is_no_value():
    assert not is_readable("Welcome to my interpreter")
    assert is_readable("-7")


@pytest.mark.parametrize("printed", ["(0, 0)", "(0 . 0)", "<__main__.MutPair object at 0x7f>", "Cell(1)"])
def test_a_structure_may_be_printed_in_any_way(printed):
    assert may_spell("pair", printed) and not may_spell("0", printed)


@pytest.mark.parametrize("printed", ["0", "#f", "<__main__.Proc object at 0x7f>", "Error: no pair", ""])
def test_but_not_as_something_else(printed):
    assert not may_spell("pair", printed)
