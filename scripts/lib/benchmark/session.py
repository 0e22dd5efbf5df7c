"""One process of build/bench/bench. Each workload gets its own, so that a crash loses one result."""

import contextlib
import json
import statistics
import subprocess
import threading

from lib.benchmark.drivers import TIMEOUT_S, Driver
from lib.benchmark.results import Result

TURN_MS = 20


class Session:
    """Runs until the process is ready for turns, or has reported because it takes none."""

    def __init__(self, driver: Driver, command: list[str]) -> None:
        self.driver = driver
        self.result = Result()
        self.report = ""
        self.process = subprocess.Popen(driver.command([*command, "--json", "--paced"]), stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, text=True, bufsize=1)
        self.watchdog = threading.Timer(TIMEOUT_S, self._time_out)
        self.watchdog.daemon = True
        self.watchdog.start()
        self.is_ready = bool(self._read_until("ready"))

    def _time_out(self) -> None:
        self.result.reason = "timed out"
        self.process.kill()

    def _read_until(self, start: str) -> str:
        """Passes over what a driver may print. Empty at the end of the output."""
        assert self.process.stdout
        for line in self.process.stdout:
            if line.startswith('{"workload"'):
                self.report = line
            if line.startswith(start):
                return str(line)
        return ""

    def _run(self) -> list[float]:
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.write("\n")
        times_ms = [float(word) for word in self._read_until("run ").split()[1:]]
        self.is_ready = bool(times_ms)
        return times_ms

    def take_turn(self) -> None:
        """Adds one time. A short workload runs several times, so that the previous process's traces do not count."""
        runs: list[list[float]] = []
        while self.is_ready and sum(run[0] for run in runs) < TURN_MS:
            runs.append(self._run())
        if self.is_ready:
            self.result.wall_ms.append(statistics.median(run[0] for run in runs))
            self.result.cpu_ms.append(statistics.median(run[1] for run in runs))

    def finish(self) -> Result:
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()
        self._read_until('{"workload"')
        self.process.wait()
        self.watchdog.cancel()
        if self.report:
            self._take_report()
        elif not self.result.reason:
            self.result.reason = "crashed" if self.process.returncode < 0 else "failed"
        return self.result

    def _take_report(self) -> None:
        report, result = json.loads(self.report), self.result
        if not report["supported"]:
            result.reason = "unsupported"
            return
        if not result.wall_ms:
            result.wall_ms, result.cpu_ms = [report["wall_ms"]], [report["cpu_ms"]]
        result.operations, result.traffic_bytes = report["operations"], report["traffic_B"]
        if "agrees" in report:
            result.agrees = report["agrees"]
            result.comparison = (f'{report["outlier_share"]:.3%} of values are off by more than'
                                 f' {report["difference"]:g} ({report["allowed_share"]:.2%} may be)')
