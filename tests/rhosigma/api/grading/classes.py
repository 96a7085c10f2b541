"""Submissions for tests and benchmarks: the examples, with faults planted in their text."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[4] / "examples" / "grade"

# For each example, its language; and each fault, by the id that it should get or else by a phrase, with its edit.
LANGUAGES = {"boxes.rkt": "bcfae", "boxes.py": "bcfae", "refs": "eref", "arrays.rkt": "aaqz6"}
FAULTS = {
    "boxes.rkt": {
        "add.stale-right-s0": ("r ds s1", "r ds s0"),
        "sub.stale-right-s0": ("q ds s1", "q ds s0"),
        "dynamic-scope": ("(closureV-ds g)", "ds"),
        "newbox.location-before-operand": ("(fresh s1)", "(fresh s0)"),
        "setbox.stale-write-s1": ("t) v s2", "t) v s1"),
        "openbox.stale-read-s0": ("(boxV-at t) s1)", "(boxV-at t) s0)"),
        "a write gives the box": ("(v*s v (aSto", "(v*s t (aSto"),
        "no negative differences": ("(- (numV-n a) (numV-n b))", "(abs (- (numV-n a) (numV-n b)))"),
    },
    "boxes.py": {
        "add.stale-right-s0": ("right, env, s1", "right, env, s0"),
        "sub.stale-result-s1": ("a - b, s2", "a - b, s1"),
        "dynamic-scope": ("f.env |", "env |"),
        "openbox.stale-result-s0": ("s1[box.at], s1", "s1[box.at], s0"),
        "a write gives nothing": ("return v, s2 |", "return None, s2 |"),
        "sums wrap round": ("a + b, s2", "(a + b + 2**63) % 2**64 - 2**63, s2"),
    },
    "refs": {
        "diff.swap-left-right": (
            "(a (value-of l env)) (b (value-of r env))",
            "(b (value-of r env)) (a (value-of l env))",
        ),
        "call.swap-operator-operand": (
            "(p (->proc (value-of f env))) (v (value-of a env))",
            "(v (value-of a env)) (p (->proc (value-of f env)))",
        ),
        "setref.twice-value": ("(set-box! r v)", "(set-box! r (value-of e env))"),
        "a write gives its value": ("(num-val 23)", "v"),
        "a negative number is zero": ("(zero? (->num", "(>= 0 (->num"),
    },
    "arrays.rkt": {
        "dynamic-scope": ("(bind xs vs saved st)", "(bind xs vs env st)"),
        "assign.twice-value": (
            "(interp value env st)",
            "(begin (interp value env st) (interp value env st))",
        ),
        "at most is less": ("(<= a b)]", "(< a b)]"),
        "an empty array": ("exact-positive-integer? n", "exact-nonnegative-integer? n"),
        "functions are equal": ("(not (symbol? a)) (not (Closure? a)) ", ""),
    },
}


def hand_in(folder, example, *faults, edits=()):
    """Write the example into `folder`, with `faults` and any other `edits`."""
    edits = [*(FAULTS[example][fault] for fault in faults), *edits]
    paths = sorted((EXAMPLES / example).glob("*.scm")) or [EXAMPLES / example]
    texts = {path.name: path.read_text("utf-8") for path in paths}
    folder.mkdir(parents=True)
    for old, new in edits:
        assert any(old in text for text in texts.values()), old
        texts = {name: text.replace(old, new) for name, text in texts.items()}
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")


def as_reported(faults):
    """A fault that is in no catalogue has no name."""
    return sorted("" if " " in fault else fault for fault in faults)


def reported(submission):
    return sorted(
        " or ".join(mistake.name for mistake in witness.mistakes) for witness in submission.witnesses
    )
