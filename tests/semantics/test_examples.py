"""Each example gives what its opening comment says."""

import re
from pathlib import Path

import pytest

from rhosigma.input.loading import language, language_of_extension
from rhosigma.judgments.outcome import run
from rhosigma.semantics.catalogue import IDS, builtin

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("id", IDS)
def test_the_examples_of_a_language(id):
    texts = {path.name: path.read_text(encoding="utf-8") for path in (EXAMPLES / id).glob(f"*.{id}")}
    assert len(texts) >= 2
    promised = {name: re.search(r"Gives: (.*)", text)[1] for name, text in texts.items()}
    assert {name: str(run(builtin(id), text)) for name, text in texts.items()} == promised


@pytest.mark.parametrize("path", sorted((EXAMPLES / "features").iterdir()), ids=lambda path: path.stem)
def test_an_example_with_features(path):
    text = path.read_text(encoding="utf-8")
    assert str(run(language(language_of_extension(path)), text)) == re.search(r"Gives: (.*)", text)[1]
