"""Runs the workloads of build/bench/bench, with the drivers taking turns."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from lib.benchmark.drivers import NO_DISK_CACHE, ONE_THREAD, Driver, Role, output_of
from lib.benchmark.results import MAIN_KINDS, SCALE, Result, Results, scaled
from lib.benchmark.session import Session

SPARSE_TWINS = {"texture": "sparse-texture", "saxpy": "sparse-saxpy"}
SCALABLE = ("mesh", "draws", "binds")
ONCE_A_PROCESS = ("startup", "first-draw", "next-draw")
FROM_DISK, FROM_PIPELINE_CACHE = "first-draw, disk cache", "first-draw, VkPipelineCache"

# A peer that has had this many rounds and this much time takes no more turns.
FEWEST_ROUNDS = 3
PEER_TIME_MS = 700


@dataclass
class Entry:
    """One cell of the tables."""

    row: str
    workload: str
    driver: Driver
    options: list[str] = field(default_factory=list)
    is_checked: bool = True


@dataclass
class Runner:
    program: list[str]
    kinds: dict[str, str]  # by workload
    rounds: int
    is_full: bool
    scratch: Path
    outputs: Path | None
    results: Results
    references: dict[str, Path] = field(default_factory=dict)  # by workload

    def _start(self, entry: Entry) -> Session:
        """Every output is compared with that of the first driver that runs the workload: Lacuna, if all is well."""
        reference = self.references.get(entry.workload)
        directory = (self.outputs or self.scratch) / entry.driver.name
        options = [] if self.outputs else ["--no-png"]
        if entry.is_checked and (self.outputs or not reference):
            directory.mkdir(parents=True, exist_ok=True)
            options += ["--save", str(directory)]
        if entry.is_checked and reference:
            options += ["--compare", str(reference)]
        session = Session(entry.driver, [*self.program, *options, *entry.options, entry.workload])
        if entry.is_checked and (session.is_ready or '"wall_ms"' in session.report):
            self.references.setdefault(entry.workload, directory)
        return session

    def _record(self, entry: Entry, result: Result) -> None:
        kind = self.kinds[entry.workload] if entry.is_checked else "scaled"
        self.results.add(entry.row, kind, entry.driver, result)
        if result.comparison and not (result.agrees and entry.driver.is_ours):
            verdict = "agrees" if result.agrees else "DIFFERS"
            print(f"  {entry.row}: {entry.driver.name} {verdict}: {result.comparison}", flush=True)

    def _wants_more(self, driver: Driver, result: Result) -> bool:
        return driver.is_ours or len(result.wall_ms) < FEWEST_ROUNDS or sum(result.wall_ms) < PEER_TIME_MS

    def _run_in_turns(self, entries: list[Entry]) -> None:
        """All processes stay open, and every other round goes backwards."""
        sessions = [self._start(entry) for entry in entries]
        for index in range(self.rounds):
            for session in sessions[::-1] if index % 2 else sessions:
                if self._wants_more(session.driver, session.result):
                    session.take_turn()
        for entry, session in zip(entries, sessions):
            self._record(entry, session.finish())

    def _run_afresh(self, entries: list[Entry]) -> None:
        """Every time comes from a new process. The first of each fills the caches, and its time is dropped."""
        results = [self._start(entry).finish() for entry in entries]
        for result in results:
            result.wall_ms, result.cpu_ms = [], []
        for _ in range(self.rounds):
            for entry, result in zip(entries, results):
                if not result.reason and self._wants_more(entry.driver, result):
                    latest = self._start(entry).finish()
                    result.reason, result.agrees = latest.reason, result.agrees and latest.agrees
                    result.wall_ms += latest.wall_ms
                    result.cpu_ms += latest.cpu_ms
        for entry, result in zip(entries, results):
            self._record(entry, result)

    def _entries(self, workload: str) -> list[Entry]:
        kind = self.kinds[workload]
        takes_part = {Role.LACUNA: True, Role.PEER: True, Role.VARIANT: kind in MAIN_KINDS,
                      Role.WIDE_PEER: kind == "compute"}
        drivers = [driver for driver in self.results.drivers if takes_part[driver.role]]
        entries = [Entry(workload, workload, driver) for driver in drivers]
        if self.is_full and workload in SCALABLE:
            entries.append(Entry(scaled(workload), workload, drivers[0], [f"--scale={SCALE}"], is_checked=False))
        return entries

    def _cold_entries(self, workload: str) -> list[Entry]:
        drivers = [entry.driver for entry in self._entries(workload)]
        if workload == "startup":
            return [Entry(workload, workload, driver) for driver in drivers]
        entries = [Entry(workload, workload, driver.with_settings(NO_DISK_CACHE)) for driver in drivers]
        if workload == "first-draw":
            entries += [Entry(FROM_DISK, workload, driver) for driver in drivers]
            entries += [Entry(FROM_PIPELINE_CACHE, workload, driver.with_settings(NO_DISK_CACHE),
                              [f"--pipeline-cache={self.scratch}/pipeline-cache-{index}"])
                        for index, driver in enumerate(drivers)]
        return entries

    def run(self, workloads: list[str]) -> None:
        """A sparse workload takes its turns with its ordinary twin."""
        twins = {plain: sparse for plain, sparse in SPARSE_TWINS.items() if {plain, sparse} <= set(workloads)}
        for workload in workloads:
            if workload in twins.values():
                continue
            group = [workload, twins[workload]] if workload in twins else [workload]
            print(", ".join(group), flush=True)
            if workload in ONCE_A_PROCESS:
                self._run_afresh(self._cold_entries(workload))
            else:
                self._run_in_turns([entry for name in group for entry in self._entries(name)])

    def _statistics_ns(self, workload: str, repeats: int) -> tuple[int, int] | None:
        path = self.scratch / f"{workload}-{repeats}.json"
        settings = {"LACUNA_STATS": str(path), "LACUNA_MEASURE": "times"}
        driver = self.results.drivers[0].variant(ONE_THREAD).with_settings(settings)
        if output_of(driver.command([*self.program, f"--repeats={repeats}", workload])) is None:
            return None
        record = json.loads(path.read_text())["devices"][0]
        return record["time_ns"]["execute"], record["divisible_ns"]

    def measure_serial_share(self, workload: str) -> None:
        """The share of one thread's time that it could not offer to others. A short run, subtracted from a long one,
        takes the preparation with it. Call it after the workload has run, when nothing is left to compile."""
        short, long = self._statistics_ns(workload, 1), self._statistics_ns(workload, 1 + self.rounds)
        if not short or not long:
            return
        total_ns, divisible_ns = long[0] - short[0], long[1] - short[1]
        if 0 < divisible_ns < total_ns:
            self.results.serial_shares[workload] = 1 - divisible_ns / total_ns
        else:
            print(f"{workload}: the machine is too busy to time the serial share", flush=True)

    def measure_memory(self, workload: str) -> None:
        """Call it after the workload has run, when the disk cache keeps the compiler's memory out of the figure."""
        for row, scale in (workload, 1), (scaled(workload), SCALE):
            command = [*self.program, "--json", "--repeats=1", f"--scale={scale}", workload]
            if report := output_of(self.results.drivers[0].command(command)):
                self.results.growth_mib[row] = json.loads(report)["growth_MiB"]
