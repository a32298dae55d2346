"""Telling which encoding a CSV file was saved in. Spreadsheets use the code page of their computer."""

import re
from contextlib import suppress

from scheduler.errors import InputError
from scheduler.files import decode_unicode

_OTHER_CODE_PAGES = ["cp1251", "big5", "cp932", "cp949", "cp1253", "cp1255", "cp1256", "gb18030", "cp1252"]
_SAMPLE = 200_000


def decode(data: bytes, source: str) -> str:
    """The text of a file in Unicode, GB18030, Windows-1252 or another common code page."""
    with suppress(UnicodeDecodeError):
        return decode_unicode(data)
    with suppress(UnicodeDecodeError):
        if _reads_as_chinese(text := data.decode("gb18030")):
            return text
    with suppress(UnicodeDecodeError):
        # Western accents come one or two at a time, and other scripts in whole words.
        if not re.search(rb"[\xc0-\xff][\x80-\xff]{3}", data):
            return data.decode("cp1252")
    from charset_normalizer import from_bytes

    foreign_words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data[:_SAMPLE]))
    if best := from_bytes(foreign_words, cp_isolation=_OTHER_CODE_PAGES).best():
        with suppress(UnicodeDecodeError):
            return data.decode(best.encoding)
    raise InputError(f"{source}: its encoding cannot be told. Save it as UTF-8.")


def _reads_as_chinese(text: str) -> bool:
    """Almost any bytes decode as GB18030, but only real Chinese gives mostly everyday characters."""
    foreign = list(re.finditer(r"[^\x00-\x7f]", text[:_SAMPLE]))
    everyday = 0
    for match in foreign:
        code = match[0].encode("gb18030")
        around = text[max(match.start() - 1, 0) : match.start()] + text[match.end() : match.end() + 1]
        inside_a_word = len(around) == 2 and around.isascii() and around.isalpha() and match[0] >= "\u2e80"
        everyday += len(code) == 4 or (0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1 and not inside_a_word)
    return everyday >= 0.7 * len(foreign)
