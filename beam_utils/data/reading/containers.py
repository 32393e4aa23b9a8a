"""Open a file by what it holds, not by its extension, and refuse one that is too large."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath, PurePosixPath
from typing import IO

from beam_utils.data.reading.cells import NoTableError, Sheet
from beam_utils.data.reading.options import Options
from beam_utils.data.reading.text import text_sheet
from beam_utils.data.reading.typed_files import stata_sheet, workbook_sheets
from beam_utils.support.errors import InputError, suggestion

MAX_FILE_BYTES = 200 * 10**6
MAX_UNPACKED_BYTES = 2 * 10**9
SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".prn",
    ".json",
    ".jsonl",
    ".xls",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".dta",
    ".zip",
)
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_ABOUT_DATA = re.compile(
    r"(?i)^[.~]|^(readme|lisez-?moi|licen[cs]e|sources)\b|^metadata_|_metadata\."
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", (b"PK\x03\x04", b"PK\x05\x06")
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01")


def data_files(path: Path) -> list[Path]:
    """Return the file itself, or the data files directly inside a folder."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if _is_data(file) and file.is_file())
        if not files:
            raise InputError(f"The folder {path} holds no data file ({', '.join(SUFFIXES)}).")
        return files
    if not path.exists():
        near = [file.name for file in path.parent.glob("*") if _is_data(file)]
        hint = suggestion(path.name, near)
        raise InputError(f"There is no file {path}.{f' {hint}' if hint.endswith('?') else ''}")
    return [path]


def file_sheets(path: Path, options: Options) -> Iterator[Sheet]:
    """Yield a file's sheets. Each must be read before the next is asked for."""
    try:
        _check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            stream: IO[bytes] = file
            if not path.is_file():  # a pipe has no size and cannot be read twice
                content = file.read(MAX_FILE_BYTES + 1)
                _check_size(len(content), str(path))
                stream = io.BytesIO(content)
            yield from sheets(stream, str(path), path.stem, options)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def sheets(
    stream: IO[bytes], origin: str, name: str, options: Options, *, nested: bool = False
) -> Iterator[Sheet]:
    start = stream.read(16)
    stream.seek(0)
    wanted = "" if nested else options.sheet
    if start.startswith(_ZIP):
        archive = open_archive(stream, origin)
        if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            stream.seek(0)
            yield from workbook_sheets(stream, origin, name, wanted)
        elif nested:
            raise InputError(f"{origin} is a zip inside a zip. Unpack it first.")
        else:
            yield from _members(archive, origin, options)
    elif start.startswith(_OLD_EXCEL):
        yield from workbook_sheets(stream, origin, name, wanted)
    elif _STATA.match(start):
        yield stata_sheet(stream, origin, name)
    else:
        yield text_sheet(stream, origin, name, options)


def open_archive(stream: IO[bytes], origin: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(stream)
    except (*ZIP_ERRORS, ValueError):
        raise damaged(origin) from None
    # zipfile stops at the size that a member declares, so a false one cannot pass the limit.
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{origin} unpacks to {size / 1e9:,.2f} GB, above the limit of "
            f"{MAX_UNPACKED_BYTES / 1e9:g} GB. Download only the series that you need."
        )
    return archive


def damaged(origin: str) -> InputError:
    return InputError(f"{origin} is a damaged or cut-off archive. Download or save it again.")


def _members(archive: zipfile.ZipFile, origin: str, options: Options) -> Iterator[Sheet]:
    members = [m for m in archive.infolist() if _is_data(PurePosixPath(m.filename))]
    if options.sheet:
        names = [member.filename for member in members]
        members = [
            member
            for member, path in zip(members, map(PurePosixPath, names), strict=True)
            if options.sheet.casefold()
            in (part.casefold() for part in (str(path), path.name, path.stem))
        ]
        if not members:
            raise InputError(
                f'{origin} holds no "{options.sheet}". {suggestion(options.sheet, names)}'
            )
    if not members:
        raise NoTableError(f"{origin} holds no data file.")
    for member in members:
        if member.flag_bits & 1:
            raise InputError(f"{origin} needs a password. Unpack it first.")
        with archive.open(member) as stream:
            name = PurePosixPath(member.filename).stem
            yield from sheets(stream, f"{origin}/{member.filename}", name, options, nested=True)


def _is_data(path: PurePath) -> bool:
    return path.suffix.lower() in SUFFIXES and not _ABOUT_DATA.search(path.name)


def _check_size(size: int, origin: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{origin} is {size / 1e6:,.1f} MB, above the limit of {MAX_FILE_BYTES / 1e6:g} MB. "
            "Download only the series that you need, or zip the file."
        )
