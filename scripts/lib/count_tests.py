"""Reads Meson's testlog.json files and prints "N passed, N failed", counting each of Criterion's tests."""

import json
import re
import sys
from pathlib import Path

COLOUR = re.compile(r"\x1b\[[0-9;]*m")
SYNTHESIS = re.compile(r"Synthesis: Tested: \d+ \| Passing: (\d+) \| Failing: (\d+)")


def count(record: dict[str, str]) -> tuple[int, int]:
    """The tests that passed and that failed in one program that Meson ran."""
    if record["result"] == "SKIP":
        return 0, 0
    succeeded = record["result"] in ("OK", "EXPECTEDFAIL")
    syntheses = SYNTHESIS.findall(COLOUR.sub("", record.get("stdout", "") + record.get("stderr", "")))
    if not syntheses:
        return (1, 0) if succeeded else (0, 1)
    passed, failed = map(int, syntheses[-1])
    return passed, max(failed, 0 if succeeded else 1)


def main(logs: list[str]) -> int:
    counts = [count(json.loads(line)) for log in logs for line in Path(log).read_bytes().splitlines()]
    passed = sum(passed for passed, _ in counts)
    failed = sum(failed for _, failed in counts)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
