"""From a path to the ASCII text of one whole IFC model, or to a message that says why there is none."""

import io
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from scheduler.errors import InputError
from scheduler.files import decode_unicode, read_bytes

MAX_FILE_MB = 1000
MAX_UNPACKED_MB = 1000

_START, _END = b"ISO-10303-21", b"END-ISO-10303-21"
_START_OF_TEXT = re.compile(rb"(?:\s|/\*.*?\*/)*+(?=ISO-10303-21\s*;)", re.DOTALL)
_EXPORT = "Export the model as an IFC file (.ifc or .ifczip)."
# What people pass by mistake, known by its first bytes.
_OTHER_FORMATS = (
    (rb"version https://git-lfs", "is a Git LFS pointer, not the model. Fetch it with `git lfs pull`."),
    (rb"(?is).*<(!doctype html|html)", "is a web page, not an IFC file. Download the model itself."),
    (rb"<", f"is XML, and ifcXML cannot be read. {_EXPORT}"),
    (rb"[{\[]", f"is JSON, and neither ifcJSON nor IFCX can be read. {_EXPORT}"),
    (rb"\xd0\xcf\x11\xe0", f"is a Revit or Office file, not an IFC file. {_EXPORT}"),
    (rb"AC10\d\d", f"is a DWG drawing, not an IFC file. {_EXPORT}"),
    (rb"%PDF", f"is a PDF, not an IFC file. {_EXPORT}"),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!", "is a gzip, 7z or RAR archive, not an IFC file. Unpack it first."),
)
_OTHER_SCRIPTS = ["cp1251", "gb18030", "big5", "cp932", "cp949", "cp1253", "cp1255", "cp1256"]


def read_content(path: Path) -> tuple[bytes, bool]:
    """The bytes of the model, unpacked if need be, and whether they were. A zip is known by content, not by suffix."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the IFC files in it.")
    data = read_bytes(path, MAX_FILE_MB)
    return (_unpack(path, data), True) if data.startswith(b"PK") else (data, False)


def _unpack(path: Path, data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            member = _only_model(path, archive.infolist())
            if member.file_size > MAX_UNPACKED_MB * 2**20:
                raise InputError(f"{path}: unpacked, the model is larger than the limit of {MAX_UNPACKED_MB} MB.")
            if member.flag_bits & 1:
                raise InputError(f"{path}: the archive is protected by a password. Unpack it first.")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{path}: the archive is not packed by the usual method (Deflate). Unpack it first.")
            with archive.open(member) as packed:
                # Asking for the declared size bounds the work when an archive understates it.
                return packed.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
        raise InputError(f"{path}: the zip archive is damaged or cut short. Copy or export it again.") from None


def _only_model(path: Path, members: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    # macOS adds a hidden "._" twin to each file that it packs.
    files = [member for member in members if not PurePosixPath(member.filename).name.startswith("._")]
    models = [member for member in files if member.filename.lower().endswith(".ifc")]
    if not models:
        raise InputError(f"{path}: the archive holds no .ifc file, so it is not an IFC model. {_EXPORT}")
    if len(models) > 1:
        names = ", ".join(member.filename for member in models[:5])
        raise InputError(f"{path}: the archive holds {len(models)} models ({names}). Unpack it and name each one.")
    return models[0]


def as_step_text(path: Path, data: bytes) -> tuple[bytes, str | None]:
    """The model in ASCII with IFC's escapes, and the code page that had to be guessed, if any.

    The parser drops every other byte without a word, which would erase names such as Железобетон.
    """
    opening = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    if not _START_OF_TEXT.match(opening):
        raise InputError(f"{path}: the file {_what_else(opening.strip())}")
    code_page = None
    if not data.isascii() or b"\0" in data[:64]:
        text, code_page = _decode(path, data)
        data = re.sub(r"[^\x00-\x7f]+", _escape, text.lstrip("\ufeff")).encode("ascii")
    if data.rfind(_END) < 0:
        raise _cut_short(path)
    start = _START_OF_TEXT.match(data)
    return data[start.end() if start else 0 :], code_page


def _what_else(opening: bytes) -> str:
    if not opening:
        return "is empty, so it is not an IFC model. Copy or export it again."
    known = (advice for pattern, advice in _OTHER_FORMATS if re.match(pattern, opening))
    return next(known, f"is not an IFC file: it does not begin with {_START.decode()}. {_EXPORT}")


def _cut_short(path: Path) -> InputError:
    return InputError(f"{path}: the file is cut short: it does not end with {_END.decode()}. Copy or export it again.")


def _decode(path: Path, data: bytes) -> tuple[str, str | None]:
    try:
        return decode_unicode(data), None
    except UnicodeDecodeError:
        if b"\0" in data[:64]:
            raise _cut_short(path) from None
    code_page = _guess_code_page(data)
    return data.removeprefix(b"\xef\xbb\xbf").decode(code_page, errors="replace"), code_page


def _guess_code_page(data: bytes) -> str:
    """Accents stand alone among ASCII letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", data)
    if sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs)) / 4:
        return "cp1252"
    from charset_normalizer import from_bytes

    words = dict.fromkeys(re.findall(rb"(?:[\x80-\xff][\x40-\xff]?)+", data))
    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS, threshold=1).best()
    return best.encoding if best else "cp1252"


def _escape(match: re.Match[str]) -> str:
    text = match.group()
    if max(text) <= "\uffff":
        return f"\\X2\\{text.encode('utf-16-be').hex().upper()}\\X0\\"
    return f"\\X4\\{text.encode('utf-32-be').hex().upper()}\\X0\\"
