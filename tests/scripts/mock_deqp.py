#!/usr/bin/env python3
"""Stands in for deqp-vk: prints what it would, and does what the last part of each case's name says."""

import os
import signal
import sys
import time
from pathlib import Path


def run_case(name: str, behaviour: str) -> None:
    print(f"\nTest case '{name}'..", flush=True)
    if behaviour == "crash":
        print("driver: assertion failed", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGSEGV)
    while behaviour == "hang":
        print("still waiting", flush=True)
        time.sleep(0.1)
    results = {
        "fail": "Fail (Images differ)",
        "unsupported": f"NotSupported (No tessellation at vktTestCase.cpp:{len(name)})",
        "fatal": "DeviceLost (Lost)",
        "driver": f"Pass ({os.environ['VK_DRIVER_FILES']})",
    }
    print(f"  {results.get(behaviour, 'Pass (Pass)')}", flush=True)
    if behaviour == "fatal":
        sys.exit("\nABORTED!")


def list_cases() -> None:
    sizes = {"small": 7, "middling": 1000, "large": 100_000, "video": 5, "sparse_resources": 300, "image.sparse": 2}
    for group, size in sizes.items():
        print(f"GROUP: dEQP-VK.{group}", *(f"TEST: dEQP-VK.{group}.{i}.pass" for i in range(size)), sep="\n")


def main() -> None:
    options = dict(argument.split("=", 1) for argument in sys.argv[1:])
    if options.get("--deqp-vk-device-id", "1") != "1":
        sys.exit("FATAL ERROR: no such device")
    if options.get("--deqp-runmode") == "stdout-caselist":
        list_cases()
        return
    cases = {name: name.rpartition(".")[2] for name in Path(options["--deqp-caselist-file"]).read_text().split()}
    for name, behaviour in cases.items():
        if behaviour != "absent":
            run_case(name, behaviour)
    if "crash_at_exit" in cases.values():
        os.abort()
    print("\nDONE!")


if __name__ == "__main__":
    main()
