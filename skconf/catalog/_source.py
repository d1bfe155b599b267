"""Text from a path or a buffer: unpacked, decoded, and with plain line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from typing import Any

MAX_UNPACKED_BYTES = 512 * 2**20

MAX_LINE = 2**20

_CHUNK = 2**20
# XML and JSON need no line ends.
_MARKUP = re.compile(r'\s*(<.*[eE]ventParameters|\{.*"Feature)', re.DOTALL)
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_UNDECODED = re.compile("[\udc80-\udcff]")
# Bytes that Windows-1252 lacks, or that more often stand for Turkish or Polish letters.
_NOT_WESTERN = frozenset(
    b"\x81\x8d\x8f\x90\x9d\xa3\xa5\xaf\xb3\xb9\xd0\xdd\xde\xf0\xfd\xfe"
)
_SPREADSHEET = (
    "The file is a spreadsheet in a format that is not read, such as .xls or .ods. "
    "Save it as .xlsx or as CSV."
)


def read_chunks(
    source: Any, encoding: str | None, read_workbook: Callable[[Any], str]
) -> Generator[str, None, None]:
    """Yield the text of `source` in pieces. The caller's buffer is left open."""
    with ExitStack() as stack:
        stream, is_text = _open(source, stack)
        if is_text:
            encoding = "utf-8"
        if _is_workbook(stream):
            yield read_workbook(stream)
            return
        stream = _unpack(stream, stack)
        head = _peek(stream)
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError(_SPREADSHEET)
        stated = encoding or _marked_encoding(head)
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(stated or "utf-8")("surrogateescape"), True
        )
        line, column, block, is_markup = 1, 0, b"start", None
        while block:
            block = stream.read(_CHUNK)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                raise _encoding_error(f"The file is not {stated}") from error
            if not text.isascii():
                text = _mend(text, stated, line).replace("\ufeff", "")
            if is_markup is None:
                is_markup = _MARKUP.match(text) is not None
            end = text.find("\n")
            if column + (len(text) if end < 0 else end) > MAX_LINE and not is_markup:
                raise ValueError(
                    f"The text at line {line} goes on for more than {MAX_LINE:,} "
                    "characters, so the file is no catalog that can be read. Check "
                    "that it is the right file, with a line for each event."
                )
            column = column + len(text) if end < 0 else len(text) - text.rfind("\n") - 1
            line += text.count("\n")
            # NULs pad fixed-width exports, and Ctrl-Z ends a DOS file.
            yield text.replace("\0", "").replace("\x1a", "")


def _open(source: Any, stack: ExitStack) -> tuple[Any, bool]:
    """A seekable binary stream, and whether it was made from text, as UTF-8."""
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        if re.match(r"[a-zA-Z][a-zA-Z0-9+.-]+://", path):
            raise ValueError(
                f"read_catalog does not open URLs, such as {path!r}. Download the file "
                "and pass its path."
            )
        if "\n" in path:
            raise ValueError(
                "path_or_buffer has several lines, so it is no path. Wrap a catalog's "
                "text in io.StringIO."
            )
        source = stack.enter_context(open(os.path.expanduser(path), "rb"))  # noqa: SIM115
    elif not hasattr(source, "read"):
        raise TypeError(
            "path_or_buffer must be a path, an open file, a frame or a catalog object, "
            f"but is a {type(source).__name__}. Wrap bytes in io.BytesIO."
        )
    if (
        isinstance(source, io.BufferedIOBase)
        and source.seekable()
        and not source.tell()
    ):
        return source, False
    content = source.read()
    if isinstance(content, str):
        return io.BytesIO(content.encode("utf-8", "surrogateescape")), True
    return io.BytesIO(content), False


def _peek(stream: Any) -> bytes:
    head = stream.read(1024)
    stream.seek(0)
    return head


def _unpack(stream: Any, stack: ExitStack) -> Any:
    """The content of a compressed stream, once it has proved whole and small enough."""
    head = _peek(stream)
    openers: dict[bytes, Any] = {
        b"\x1f\x8b": gzip.open,
        b"BZh": bz2.open,
        b"\xfd7zXZ": lzma.open,
        b"PK\x03\x04": _open_zip,
    }
    opener = next((f for magic, f in openers.items() if head.startswith(magic)), None)
    if opener is None:
        return stream
    try:
        content = stack.enter_context(opener(stream))
        # The size that an archive declares may be wrong, so count.
        while content.read(_CHUNK):
            if content.tell() > MAX_UNPACKED_BYTES:
                raise _too_large()
    except _DAMAGE as error:
        raise ValueError(
            f"The compressed file is damaged or cut short ({error}). Download it again."
        ) from error
    content.seek(0)
    return content


def _too_large() -> ValueError:
    return ValueError(
        f"The file unpacks to more than {MAX_UNPACKED_BYTES / 2**20:g} MiB, the limit "
        "for compressed input. Unpack it yourself, or save it as CSV, and pass that."
    )


def _is_workbook(stream: Any) -> bool:
    if not _peek(stream).startswith(b"PK\x03\x04"):
        return False
    try:
        members = zipfile.ZipFile(stream).infolist()
    except _DAMAGE:
        return False
    finally:
        stream.seek(0)
    if not any(member.filename == "xl/workbook.xml" for member in members):
        return False
    # zipfile unpacks no more of a member than it declares.
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise _too_large()
    return True


def _open_zip(stream: Any) -> Any:
    archive = zipfile.ZipFile(stream)
    names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX", name)]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        raise ValueError(_SPREADSHEET)
    if len(names) != 1:
        raise ValueError(
            f"The zip archive holds {len(names)} files, {names[:5]}. Unpack it and "
            "pass the catalog alone."
        )
    try:
        return archive.open(names[0])
    except RuntimeError as error:
        raise ValueError(
            f"The zip archive cannot be opened ({error}). Unpack it yourself."
        ) from error


def _marked_encoding(head: bytes) -> str | None:
    """The encoding that a file shows, if it is not UTF-8 or a silent code page."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", head)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return None
    try:
        b"a".decode(encoding := declared[1].decode(), "ignore")
    except (LookupError, UnicodeError) as error:
        raise _encoding_error(f"The declared encoding {encoding} is unknown") from error
    return encoding


def _mend(text: str, stated: str | None, first_line: int) -> str:
    """Read the bytes that were not UTF-8 as Windows-1252, where that is plausible.

    Western accents stand among ASCII letters; other scripts fill whole words.
    """
    with suppress(UnicodeEncodeError):
        text.encode()  # the quickest way to see that every byte was decoded
        return text
    for run in re.finditer("[^\0-\x7f]+", text):
        stray = {ord(char) - 0xDC00 for char in _UNDECODED.findall(run[0])}
        size = len(run[0].encode("utf-8", "surrogateescape"))
        if stray and (stated or size > 2 or stray & _NOT_WESTERN):
            line = first_line + text.count("\n", 0, run.start())
            tried = stated or "UTF-8, and its code page cannot be told"
            raise _encoding_error(f"The text at line {line} is not {tried}")
    return _UNDECODED.sub(
        lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252"), text
    )


def _encoding_error(problem: str) -> ValueError:
    return ValueError(
        f"{problem}. If this is a text file, pass its encoding, such as "
        "encoding='cp1252' (Western), 'cp1254' (Turkish), 'cp1251' (Cyrillic), 'gbk' "
        "or 'cp932'."
    )
