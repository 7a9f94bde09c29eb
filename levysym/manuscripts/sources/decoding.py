"""From the bytes of a file to its text."""

import codecs
import re

from levysym.errors import LimitError, ParameterError

LARGEST_FILE = 20_000_000  # bytes; a book of 1,000 pages has about 3,000,000
_NO_SOURCES = {
    b"%PDF-": "This is a PDF, which no longer holds its formulas. Check the LaTeX that it was made from.",
    b"%!PS": "This is PostScript, which no longer holds its formulas. Check the LaTeX that it was made from.",
}


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise LimitError(f"The file has more than {LARGEST_FILE} bytes, which is the most that is read.")


def refuse_typeset(start: bytes) -> None:
    for mark, message in _NO_SOURCES.items():
        if start.startswith(mark):
            raise ParameterError(message)


def decoded(data: bytes) -> str:
    refuse_typeset(data)
    marks = (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    )
    encoding = next((name for mark, name in marks if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:400].count(0) > len(data[:400]) // 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise ParameterError(f"The file starts as {encoding.upper()}, but is damaged or cut off.") from None
        # Each byte that is no UTF-8 is taken as Latin-1.
        text = re.sub(
            "[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), data.decode(encoding, "surrogateescape")
        )
    if "\0" in text:
        raise ParameterError("This is not a text file: it holds NUL bytes.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
