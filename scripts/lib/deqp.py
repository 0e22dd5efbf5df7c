"""Runs cases in deqp-vk, and starts it again after a crash or a hang."""

import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

# Logging is most of a short case's time, and the shader cache is not safe for several processes.
DEFAULT_OPTIONS = {
    "--deqp-log-filename": os.devnull,
    "--deqp-log-flush": "disable",
    "--deqp-log-images": "disable",
    "--deqp-log-shader-sources": "disable",
    "--deqp-log-decompiled-spirv": "disable",
    "--deqp-shadercache": "disable",
}
PASSING_STATUSES = ("Pass", "QualityWarning", "CompatibilityWarning", "CapabilityWarning", "Waiver")
FAILING_STATUSES = ("Fail", "ResourceError", "InternalError", "DeviceLost", "Crash", "Timeout", "Missing")
STATUSES = (*PASSING_STATUSES, "NotSupported", *FAILING_STATUSES)

CASE_START = re.compile(r"Test case '(.+)'\.\.")
CASE_END = re.compile(rf"  ({'|'.join(STATUSES)}) \((.*?)\)?")
CLEAN_EXIT = "exit status 0"
POLL_S = 0.2
QUOTED_LINES = 3


@dataclass(frozen=True)
class Result:
    case: str
    status: str
    message: str


class Stopped(Exception):
    """The run was asked to end."""


def explain(message: str, output: list[str]) -> str:
    """Adds the last of what was printed, such as the driver's errors, on one line."""
    return " ".join(" | ".join([message, *output[-QUOTED_LINES:]]).split())


class Transcript:
    """Follows the output of one process."""

    def __init__(self) -> None:
        self.case = ""  # the one that is running
        self.output: list[str] = []  # since it began, or since the last one ended
        self.results: dict[str, Result] = {}

    def take(self, line: str) -> None:
        if start := CASE_START.fullmatch(line):
            self.case, self.output = start[1], []
        elif self.case and (end := CASE_END.fullmatch(line)):
            self.end_case(end[1], end[2])
        elif line.strip():
            self.output = [*self.output[-QUOTED_LINES:], line]

    def end_case(self, status: str, message: str) -> None:
        output = self.output if status in FAILING_STATUSES else []
        self.results[self.case] = Result(self.case, status, explain(message, output))
        self.case, self.output = "", []


@dataclass(frozen=True)
class Runner:
    binary: Path
    options: dict[str, str]
    environment: dict[str, str]
    timeout_s: float
    stop: threading.Event

    def run(self, cases: list[str], report: Callable[[Result], None]) -> None:
        """Reports each case once, unless `stop` is set first."""
        while cases and not self.stop.is_set():
            transcript = Transcript()
            try:
                self.run_process(cases, transcript)
            except Stopped:
                pass
            for case in cases:
                if case in transcript.results:
                    report(transcript.results[case])
            cases = [case for case in cases if case not in transcript.results]

    def run_process(self, cases: list[str], transcript: Transcript) -> None:
        """Gives at least one of the cases a result."""
        with tempfile.NamedTemporaryFile("w", prefix="lacuna-cts-", suffix=".txt") as caselist:
            caselist.write("\n".join(cases) + "\n")
            caselist.flush()
            options = {**DEFAULT_OPTIONS, **self.options, "--deqp-caselist-file": caselist.name}
            status, cause = self.follow([str(self.binary), *map("=".join, options.items())], transcript)
        if self.stop.is_set():
            raise Stopped

        if transcript.case:
            transcript.end_case(status or "Crash", cause)
        elif status and transcript.results:
            transcript.case = list(transcript.results)[-1]
            transcript.end_case(status, f"{cause}, after the case had ended")
        if not any(case in transcript.results for case in cases):
            if cause != CLEAN_EXIT:
                message = explain(f"{cause}, before any case began", transcript.output)
                transcript.results = {case: Result(case, status or "Crash", message) for case in cases}
            else:
                transcript.results = {case: Result(case, "Missing", "deqp-vk has no such case") for case in cases}

    def follow(self, command: list[str], transcript: Transcript) -> tuple[str, str]:
        """Returns how the process ended: "Crash", "Timeout" or by itself (""), and a description."""
        with subprocess.Popen(command, cwd=self.binary.parent, env=self.environment, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            try:
                for line in self.read_lines(process):
                    transcript.take(line)
                code = process.wait(self.timeout_s)
            except subprocess.TimeoutExpired:
                return "Timeout", f"no result within {self.timeout_s:g} s"
            finally:
                process.kill()
        return ("Crash", signal.strsignal(-code) or f"signal {-code}") if code < 0 else ("", f"exit status {code}")

    def read_lines(self, process: "subprocess.Popen[bytes]") -> Iterator[str]:
        """Only a new case restarts the clock: a hung one may keep printing."""
        assert process.stdout
        deadline = time.monotonic() + self.timeout_s
        partial = b""
        while not self.stop.is_set():
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(process.args, self.timeout_s)
            if not select.select([process.stdout], [], [], POLL_S)[0]:
                continue
            data = os.read(process.stdout.fileno(), 1 << 16)
            *lines, partial = (partial + (data or b"\n")).split(b"\n")
            for line in (line.decode(errors="replace") for line in lines):
                if CASE_START.fullmatch(line):
                    deadline = time.monotonic() + self.timeout_s
                yield line
            if not data:
                return
        raise Stopped
