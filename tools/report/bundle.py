"""Usage: bundle.py HEADER PAGE PART...

Writes PAGE as two C strings, those before and after "@trace@", with each PART in place of "@its name@".
"""
import sys
from pathlib import Path


def c_string(name: str, text: str) -> str:
    values = ",".join(str(byte) for byte in text.encode("ascii"))
    return f"static const char {name}[] = {{{values},0}};\n"


def main() -> None:
    header, page, *parts = map(Path, sys.argv[1:])
    text = page.read_text()
    for part in parts:
        text = text.replace(f"@{part.name}@", part.read_text())
    before, after = text.split("@trace@")
    header.write_text(c_string("page_before_trace", before) + c_string("page_after_trace", after))


if __name__ == "__main__":
    main()
