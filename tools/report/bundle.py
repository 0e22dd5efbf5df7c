"""Usage: bundle.py HEADER PAGE PART...

Writes PAGE, with each PART in place of "@its name@", as two C strings: those before and after its one other "@word@".
"""
import re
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
    before, data, after = re.split(r"@(\w+)@", text)
    header.write_text(c_string(f"page_before_{data}", before) + c_string(f"page_after_{data}", after))


if __name__ == "__main__":
    main()
