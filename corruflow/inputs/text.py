"""Text files in the encodings that editors and spreadsheets use."""

import codecs
import re
import warnings
from pathlib import Path

from corruflow.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_CODE_PAGES = {
    "gbk": "GBK (Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
    "cp950": "Big5 (Chinese)",
    "cp1253": "Windows-1253 (Greek)",
    "cp850": "a DOS code page",
    "mac_roman": "Mac Roman",
}
_SIGNS = re.compile("°[CF]|℃|[Δ∆] ?[PpT]|（[ -~°℃]+）")
_SAMPLE = 1_000_000
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word document",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
}


def read_bytes(path: str | Path, *, max_bytes: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", file=path) from None
    except IsADirectoryError:
        raise InputError("is a folder; name a file", file=path) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot be read: {cause}", file=path) from None
    if len(content) > max_bytes:
        raise InputError(f"is larger than the limit of {max_bytes / 1e6:.3g} MB", file=path)
    return content


def read_text(path: str | Path, *, max_bytes: int) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with every line end a newline."""
    try:
        return decode(read_bytes(path, max_bytes=max_bytes))
    except InputError as error:
        raise error.within(path) from None


def decode(content: bytes) -> str:
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"is {what}; save it as plain text")
    encoding = _encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"begins as {encoding.upper()} but breaks at byte {error.start}; "
                "save it again as UTF-8"
            ) from None
        # Whatever is not UTF-8 is taken as Windows-1252, so a file that mixes the two reads too.
        text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
    if problem := wrong_encoding(content):
        warnings.warn(problem, stacklevel=2)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS programs end a file with Ctrl-Z
    if "\0" in text:
        raise InputError("is not text; save it as plain text, in UTF-8")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def wrong_encoding(content: bytes) -> str | None:
    """Why the text of a file is garbled, with the remedy; None if nothing suggests that it is.

    >>> wrong_encoding("T (℃)".encode("gbk"))
    'the text on line 1 is not UTF-8 but seems to be GBK (Chinese); save the file as UTF-8'
    """
    content = content[:_SAMPLE]
    if _encoding(content) not in (None, "utf-8") or b"\0" in content:
        return None
    escaped = content.decode("utf-8", errors="surrogateescape")
    if found := re.search("Â°|Î”|â„ƒ", escaped):
        problem = "is UTF-8 that was once opened as Windows-1252; export the file again"
    elif found := re.search(r"[\udc80-\udcff]", escaped):
        likeliest = max(_CODE_PAGES, key=lambda name: _signs(content, name))
        if _signs(content, likeliest) > len(_SIGNS.findall(escaped.translate(_WINDOWS_1252))):
            problem = f"is not UTF-8 but seems to be {_CODE_PAGES[likeliest]}; save the file"
        # Western text has an accent here and there. A run of them is another alphabet.
        elif found := re.search(r"[\udc80-\udcff][^\0-\x7f]{3}|\udc83", escaped):
            problem = "is not UTF-8, nor in the Windows-1252 encoding; save the file"
    if not found:
        return None
    line = escaped.count("\n", 0, found.start()) + 1
    return f"the text on line {line} {problem} as UTF-8"


def _signs(content: bytes, encoding: str) -> int:
    """How many of an engineer's signs appear if the content is in this encoding."""
    return len(_SIGNS.findall(content.decode(encoding, errors="replace")))


def _encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each ASCII character.
    even, odd = (content[start:2000:2] for start in (0, 1))
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None
