import pytest

from rhosigma.notes.site import build_notes


@pytest.fixture
def build(tmp_path):
    """Build one page from its text, and give its HTML."""

    def built(text):
        (tmp_path / "page.md").write_text(text, encoding="utf-8")
        build_notes(tmp_path / "page.md", out=tmp_path / "site", jobs=1)
        return (tmp_path / "site" / "page.html").read_text(encoding="utf-8")

    return built
