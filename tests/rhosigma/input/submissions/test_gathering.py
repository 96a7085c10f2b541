import io
import zipfile

import pytest

from rhosigma.input.submissions import archives
from rhosigma.input.submissions.gathering import gather

RUN = "#lang racket\n(define (run s) s)"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def gathered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scratch").mkdir()

    def make(files, *paths, pattern=None):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gather(paths or ["hw"], tmp_path / "scratch", pattern=pattern, any_kind=False, out=None)

    return make


def labels(found):
    return [source.label for source in found.sources]


def test_a_submission_is_told_from_its_modules_and_from_strays(gathered):
    found = gathered(
        {
            "hw/a b/top.scm": '(require "interp.scm" "tests.scm") (define run (lambda (s) s))',
            "hw/a b/interp.scm": '(require "../given.rkt") (define value-of-program 1)',
            "hw/a b/tests.scm": "",
            "hw/a b/unused.scm": '(require "tests.scm")',
            "hw/a b/doodle.rkt": "1",
            "hw/a b/top.scm~": RUN,
            "hw/a b/notes.pdf": "",
            "hw/c/main.py": "from parts.reader import parse\ndef run(text): ...",
            "hw/c/parts/reader.py": "from . import words",
            "hw/c/parts/words.py": "",
            "hw/c/test_main.py": "import main",
            "hw/d.RKT": '(require "given.rkt")' + RUN,
            "hw/e.rkt": '(require "given.rkt") (define (go s) s)',
            "hw/empty.rkt": "",
            "hw/given.rkt": "",
            "hw/__MACOSX/._d.rkt": "\0",
        }
    )
    assert labels(found) == ["hw/d.RKT", "hw/e.rkt", "hw/empty.rkt", "hw/a b/top.scm", "hw/c/main.py"]
    assert [len(source.modules) for source in found.sources] == [2, 2, 1, 4, 3]
    assert found.skipped == [
        "hw/a b/doodle.rkt",
        "hw/a b/notes.pdf",
        "hw/a b/unused.scm",
        "hw/c/test_main.py",
    ]


def test_a_pattern_says_which_files_are_submissions(gathered):
    assert labels(gathered({"hw/a/draft.rkt": RUN, "hw/a/final.rkt": RUN}, pattern="fin*")) == [
        "hw/a/final.rkt"
    ]


def test_archives_nest_and_no_entry_escapes(gathered, tmp_path):
    inner = zipped({"x/y/b.rkt": RUN, "../../../up.rkt": RUN})
    outer = zipped(
        {"a.rkt": RUN, "b.zip": inner, f"{tmp_path}/root.rkt": RUN, "..\\win.rkt": RUN, "c.zip": "no"}
    )
    found = gathered({"hw.zip": outer}, "hw.zip")
    assert labels(found) == ["hw.zip/a.rkt", "hw.zip/b.zip/x/y/b.rkt"]
    assert len(found.refused) == 3 and [label for label, _ in found.unopened] == ["hw.zip/c.zip"]
    assert {path.name for path in tmp_path.rglob("*.rkt")} == {"a.rkt", "b.rkt"}


def test_a_file_in_an_archive_has_no_module_outside_it(gathered):
    found = gathered({"hw.zip": zipped({"a.rkt": '(require "../../mine.rkt")'}), "mine.rkt": ""}, "hw.zip")
    assert len(found.sources[0].modules) == 1


def test_an_archive_past_the_limit_is_refused_and_the_others_go_on(gathered, monkeypatch, tmp_path):
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    found = gathered({"hw/big.zip": zipped({"big.rkt": " " * 1001}), "hw/small.zip": zipped({"a.rkt": RUN})})
    assert labels(found) == ["hw/small.zip/a.rkt"] and "limit of 1,000 bytes" in found.unopened[0][1]
    assert not list(tmp_path.rglob("big.rkt"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_scratch_copy_is_plain_utf8(gathered, tmp_path, encoding):
    (source,) = gathered({"hw/a.rkt": "#lang racket\r\n; café\r\n".encode(encoding)}).sources
    assert source.copy_to(tmp_path / "copy").read_bytes() == "#lang racket\n; café\n".encode()


def test_a_comment_in_another_code_page_does_no_harm(gathered, tmp_path):
    (source,) = gathered({"hw/a.rkt": f"{RUN} ; 宿題です".encode("shift-jis")}).sources
    assert source.is_interpreter and source.copy_to(tmp_path / "copy").read_text("utf-8").startswith(RUN)
