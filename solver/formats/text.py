"""The one place where a user's bytes become text or JSON."""

import codecs
import json
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model.validation import abridged, shown

MAX_FILE_BYTES = 128 * 2**20
MAX_NESTING = 32

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1258), 932, 936, 949, 950)]
_JSON_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def read_bytes(path: str | Path) -> bytes:
    too_large = InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe tells no size beforehand
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A file's text, with plain line ends and no byte-order mark."""
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """A byte-order mark outranks `encoding`. With neither, a code page is guessed, aloud."""
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(
            f"{source}: is an old .xls file, or has a password; save it as plain .xlsx"
        )
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_encoding(data, source)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: {shown(encoding)} is not a known text encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source}: line {line}: is not valid {encoding} text") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends files with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{source}: is not a text file")
    if not text.strip():
        raise InputError(f"{source}: is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_encoding(data: bytes, source: str) -> str:
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in data.rstrip(b"\0"):
        raise InputError(f"{source}: is not a text file")
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        salvaged = data.decode("utf-8", errors="ignore")
        sound = len(salvaged) - len(salvaged.encode("ascii", errors="ignore"))
        if sound <= 2 * (len(data) - len(salvaged.encode())):  # else UTF-8 with a stray byte
            return _guess_code_page(data, source, error.start)
    return "utf-8"


def _guess_code_page(data: bytes, source: str, first_odd_byte: int) -> str:
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=_CODE_PAGES)
    line = data.count(b"\n", 0, first_odd_byte) + 1
    best = matches.best()
    if best is None:
        raise InputError(f"{source}: line {line}: is not UTF-8; name its code page with --encoding")
    # A few accents fit many code pages equally well, and the Western one is the most used.
    western = any("cp1252" in m.could_be_from_charset and m.chaos <= best.chaos for m in matches)
    encoding = "cp1252" if western else best.encoding
    sample = data.split(b"\n", line)[line - 1].decode(encoding, errors="replace").strip()
    warnings.warn(
        f"{source}: is not UTF-8, so it was read as {encoding}, which makes line {line} "
        f"{shown(sample)}; if that looks wrong, name the code page with --encoding",
        InputWarning,
        stacklevel=2,
    )
    return encoding


def parse_json(text: str, source: str, *, allow_nan: bool = False) -> Any:
    """Strict JSON: no repeated keys, no deep nesting, and no NaN unless the caller reports it."""
    if _nesting(text) > MAX_NESTING:
        raise InputError(f"{source}: is nested deeper than the limit of {MAX_NESTING} levels")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f"the object with id {shown(members['id'])}" if "id" in members else "an object"
            raise InputError(f"{source}: {shown(key)} is given twice in {owner}")
        return members

    def constant(word: str) -> float:
        if not allow_nan:
            raise InputError(*abridged(_constants(text, source)))
        return float(word)

    try:
        return json.loads(text, object_pairs_hook=unique, parse_constant=constant)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source}: holds a number with too many digits") from None


def _nesting(text: str) -> int:
    unescaped = re.sub(r"\\.", "", text)
    outside_strings = "".join(unescaped.split('"')[::2]).encode(errors="replace")
    codes = np.frombuffer(outside_strings.translate(None, _NOT_BRACKETS), dtype=np.uint8)
    steps = np.where((codes == ord("[")) | (codes == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _constants(text: str, source: str) -> list[str]:
    return [
        f"{source}: line {number}: {word} is not a number that JSON allows"
        for number, line in enumerate(text.split("\n"), 1)
        for word in re.findall(r"NaN|-?Infinity", re.sub(_JSON_STRING, "", line))
    ]
