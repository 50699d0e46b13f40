import codecs

import pytest

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.formats.text import MAX_FILE_BYTES, decode, parse_json, read_text

TEXT = "id,name\n1,Café Müller\n2,Große Straße\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_needs_no_option(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "a") == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"), [(TEXT, "cp1252"), ("id,name\n1,Пекарня на Садовой улице\n", "cp1251")]
)
def test_a_code_page_is_guessed_aloud(text, encoding):
    with pytest.warns(InputWarning, match=f"read as {encoding}.*--encoding"):
        assert decode(text.encode(encoding), "a") == text


@pytest.mark.filterwarnings("error")
def test_a_named_code_page_is_obeyed_unless_the_file_is_marked():
    assert decode("Łódź".encode("cp1250"), "a", "cp1250") == "Łódź"
    assert decode(codecs.BOM_UTF8 + "Łódź".encode(), "a", "cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("data", "encoding", "expected"),
    [
        (b" \n", None, "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "is not a text file"),
        (b"\xd0\xcf\x11\xe0\0", None, "old .xls"),
        (TEXT.encode() + b"\xff", None, "line 4: is not valid utf-8"),
        (b"abc", "zip", "not a known text encoding"),
    ],
)
def test_what_is_no_text_is_refused(data, encoding, expected):
    with pytest.raises(InputError, match=expected):
        decode(data, "a", encoding)


def test_missing_and_oversized_files_are_refused(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, expected in (("large", "limit of 128 MB"), ("none", "no such file"), ("", "folder")):
        with pytest.raises(InputError, match=expected):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[" * 100_000, "nested deeper than the limit of 32"),
        ('{"a": 1,\n "b": }', "line 2, column 7"),
        ('{"id": "K1", "x": 1, "x": 2}', "'x' is given twice in the object with id 'K1'"),
        ('{"NaN": 1,\n"b": NaN}', "^a: line 2: NaN is not a number"),
        ("1" * 5000, "too many digits"),
    ],
    ids=["deep", "syntax", "repeated key", "NaN", "long number"],
)
def test_json_is_strict(text, expected):
    with pytest.raises(InputError, match=expected):
        parse_json(text, "a")


def test_brackets_in_strings_are_not_nesting():
    assert parse_json('["\\"' + "[" * 99 + '"]', "a") == ['"' + "[" * 99]


@pytest.mark.parametrize(
    ("cell", "others", "expected"),
    [
        ("1,250", ["0.5"], 1250),
        ("1,250", ["0,5"], 1.25),
        ("1.250", ["0,5"], 1250),
        ("1.250", [], 1.25),
        ("0,250", [], 0.25),
        ("1.250,5", [], 1250.5),
        ("1\xa0250", [], 1250),
        ("−1,5E+02", [], -150),
    ],
)
def test_a_file_shows_its_decimal_mark(cell, others, expected):
    assert Notation.of([cell, *others]).number(cell) == expected


@pytest.mark.parametrize("others", [[], ["0.5", "0,5"]])
def test_an_ambiguous_number_is_not_guessed(others):
    with pytest.raises(ValueError, match="two ways"):
        Notation.of(["1,250", *others]).number("1,250")


@pytest.mark.parametrize("cell", ["", ".", "nan", "inf", "1_0", "1,2,3", "1 2", "10²", "5%"])
def test_other_text_is_no_number(cell):
    with pytest.raises(ValueError, match="not a number"):
        Notation().number(cell)
