"""Reads lists of conformance cases: plain, tab- or comma-separated, and compressed with xz or not."""

import codecs
import lzma
import re
from pathlib import Path

XZ_MAGIC = b"\xfd7zXZ\x00"
# UTF-32's marks begin with UTF-16's, so they come first.
BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
COLUMN = re.compile(r"""[^\s,;|"'\ufeff\x1a]+""")
CASE_NAME = re.compile(r"dEQP-[\w-]+(\.[\w-]+)+", re.ASCII)
CASE_PATTERN = re.compile(r"dEQP-[\w-]+(\.[\w*-]+)+", re.ASCII)


class CaseListError(Exception):
    """A list that cannot be read. The message names the file and the cause."""


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
        if data.startswith(XZ_MAGIC):
            data = lzma.decompress(data)
    except OSError as error:
        raise CaseListError(f"{path}: {error.strerror}") from error
    except lzma.LZMAError as error:
        raise CaseListError(f"{path}: damaged xz data: {error}") from error
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    # Case names are ASCII, so what does not decode is either a comment or an error that names its line.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise CaseListError(f"{path}: not text; save it as UTF-8")
    return text


def read_cases(path: Path, name: re.Pattern[str] = CASE_NAME) -> dict[str, str]:
    """Maps each name in the first column to the word in the second, if any.

    Takes deqp-vk's own listing ("TEST: name") too. Headings may precede the first case; after it, a line that is
    neither a case nor a comment is an error, so that no case is dropped unnoticed.
    """
    cases: dict[str, str] = {}
    for number, line in enumerate(read_text(path).splitlines(), start=1):
        columns = COLUMN.findall(line)
        if columns[:1] == ["TEST:"]:
            del columns[0]
        if not columns or columns[0].startswith("#") or columns[0] == "GROUP:":
            continue
        if name.fullmatch(columns[0]):
            cases[columns[0]] = columns[1] if len(columns) > 1 else ""
        elif cases or re.search(r"dEQP-\w+\.", line, re.IGNORECASE):
            raise CaseListError(f'{path}:{number}: expected a full case name such as dEQP-VK.info.build, '
                                f'not "{line.strip()[:200]}"')
    return cases
