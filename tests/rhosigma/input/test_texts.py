import pytest

PROGRAM = '{bind [s = "café – x"]\n  {array s {- 0 -3}}}\n'
SAVED = {
    **{
        name: PROGRAM.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": PROGRAM.replace("\n", "\r\n"),
    "CR after a comment": f"; note\n{PROGRAM}".replace("\n", "\r"),
    "tabs": PROGRAM.replace("  ", "\t"),
    "no final newline": PROGRAM.rstrip(),
    "#lang": f"\ufeff#lang typed/racket\r\n{PROGRAM}",
    "no-break space": PROGRAM.replace("array ", "array\xa0"),
    "zero-width space": PROGRAM.replace("bind", "\u200bbind\u200b"),
    "minus signs": PROGRAM.replace("- 0 -3", "− 0 –3"),
    "curly quotes in cp1252": PROGRAM.replace('"c', "“c").replace('x"', "x”").encode("cp1252"),
    "cp1252 that is partly valid UTF-8": "; “CAFÉ”\n".encode("cp1252") + PROGRAM.encode("cp1252"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_or_pasted_program_reads_as_the_clean_one(cli, how):
    assert cli("run a.aaqz6", {"a.aaqz6": SAVED[how]}).stdout == '#<array> ["café – x", 3]\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "a.aaqz6: the file is empty"),
        (b"\xef\xbb\xbf \r\n", "a.aaqz6: the file is empty"),
        (b"PK\x03\x04", "a Word file"),
        (b"{\\rtf1 1}", "rich text"),
        (b"%PDF-1.7\n%%EOF", "a PDF"),
        (b"12345678\0", "not a text file"),
        (b"1\n\x81", "a.aaqz6:2: this is not text in UTF-8 or cp1252"),
        (PROGRAM.encode() + b"; \xe9", "a.aaqz6:3: this is not text in UTF-8, as the rest is"),
    ],
)
def test_what_is_no_program_gets_one_message(cli, content, message):
    done = cli("run a.aaqz6", {"a.aaqz6": content})
    (line,) = done.output.splitlines()
    assert done.exit_code == 2
    assert message in line
