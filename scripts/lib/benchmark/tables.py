"""The tables of a run, for a terminal and in Markdown."""

import re
from dataclasses import dataclass
from pathlib import Path

from lib.benchmark.drivers import AVX2, ONE_THREAD, OURS, UNTRANSLATED, Role, cpu_count
from lib.benchmark.results import MAIN_KINDS, Result, Results, mean, paired_ratio, scaled
from lib.benchmark.runner import SCALABLE, SPARSE_TWINS

PREDICTED_CORES = (16, 64)
THREADED = ("scene", "mesh", "matmul")


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]

    def as_text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        aligned = ([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])] for label, *cells in lines)
        return "\n".join([self.title, *("   ".join(cells).rstrip() for cells in aligned)])

    def as_markdown(self) -> str:
        rule = ["---"] + ["---:"] * (len(self.header) - 1)
        lines = [f'| {" | ".join(row)} |' for row in [self.header, rule, *self.rows]]
        return "\n".join([f"### {self.title}", "", *lines])


def ratio_text(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.2f}"


def time_text(result: Result | None, cpu: bool) -> str:
    if not result or result.reason:
        return result.reason if result else ""
    time_ms = result.time_ms(cpu)
    return f'{"" if result.agrees else "DIFFERS "}{time_ms:.{3 if time_ms < 1 else 2 if time_ms < 10 else 1}f}'


def times(results: Results, title: str, rows: list[str], roles: tuple[Role, ...], cpu: bool) -> Table:
    names = [name for name in results.named(*roles) if any(name in results.rows[row] for row in rows)]
    return Table(f'{title}: {"CPU time" if cpu else "time"} in ms', ["workload", *names],
                 [[row, *(time_text(results.rows[row].get(name), cpu) for name in names)] for row in rows])


def add_ratios(table: Table, heading: str, ratios: list[float | None]) -> None:
    table.header.append(heading)
    for row, ratio in zip(table.rows, ratios):
        row.append(ratio_text(ratio))


def add_mean(table: Table, ratios: list[float | None]) -> None:
    known = sum(ratio is not None for ratio in ratios)
    if known > 1:
        label = "geometric mean" + (f" of {known}" if known < len(ratios) else "")
        table.rows.append([label, *[""] * (len(table.header) - 2), ratio_text(mean(ratios))])


def comparison(results: Results, title: str, kinds: tuple[str, ...], cpu: bool) -> Table:
    rows = results.of_kinds(*kinds)
    table = times(results, title, rows, (Role.LACUNA, Role.PEER, Role.WIDE_PEER), cpu)
    ratios = [results.speedup(row, cpu=cpu) for row in rows]
    add_ratios(table, "ratio", ratios)
    if kinds == MAIN_KINDS:
        add_mean(table, ratios)
    return table


def variants(results: Results, cpu: bool) -> Table:
    rows = results.of_kinds(*MAIN_KINDS, "scaled") if results.named(Role.VARIANT) else []
    table = times(results, "Lacuna's variants", rows, (Role.LACUNA, Role.VARIANT), cpu)
    ratios = [results.speedup(row, AVX2, cpu=cpu) for row in rows]
    add_ratios(table, f"ratio with {AVX2}", ratios)
    add_mean(table, ratios)
    return table


def thread_speedup(results: Results, row: str) -> float | None:
    return paired_ratio(results.get(row, ONE_THREAD), results.get(row))


def own_ratios(results: Results) -> Table:
    translation = [paired_ratio(results.get(row), results.get(row, UNTRANSLATED))
                   for row in results.of_kinds(*MAIN_KINDS)]
    ratios = {
        **{f"{twin}, over {plain}": paired_ratio(results.get(twin), results.get(plain))
           for plain, twin in SPARSE_TWINS.items()},
        "the default, over --translate none: geometric mean": mean(translation),
        **{f"{row} on one thread, over {cpu_count()} threads": thread_speedup(results, row) for row in THREADED},
        **{f"{scaled(row)}, over {row}": paired_ratio(results.get(scaled(row)), results.get(row)) for row in SCALABLE},
    }
    return Table("Lacuna against itself", ["time of", "ratio"],
                 [[what, ratio_text(ratio)] for what, ratio in ratios.items() if ratio is not None])


def peaks(results: Results) -> Table:
    rows = []
    for row in results.of_kinds("compute"):
        if (result := results.get(row)) and results.peak:
            work = (result.operations, "operations", "GFLOP/s"), (result.traffic_bytes, "traffic_B", "GB/s")
            for amount, key, unit in work:
                if amount:
                    rate, peak = amount / result.time_ms() * 1e3, results.peak[key]
                    rows.append([row, f"{rate / 1e9:.1f} {unit}", f"{peak / 1e9:.1f} {unit}", f"{rate / peak:.0%}"])
    return Table("Beside the machine's peak", ["workload", OURS, "native loop", "share"], rows)


def amdahl_speedup(serial_share: float, cores: int) -> float:
    return 1 / (serial_share + (1 - serial_share) / cores)


def amdahl_share(speedup: float, cores: int) -> float:
    """The serial share that would explain a speedup."""
    return min(1, max(0, (cores / speedup - 1) / (cores - 1)))


def serial_shares(results: Results) -> Table:
    rows = []
    for row, timed in results.serial_shares.items():
        shares = {"timed": timed}
        if cpu_count() > 1 and (speedup := thread_speedup(results, row)):
            shares[f"implied by {cpu_count()} threads"] = amdahl_share(speedup, cpu_count())
        rows += [[f"{row}, {how}", f"{share:.2%}", *(f"{amdahl_speedup(share, n):.1f}" for n in PREDICTED_CORES)]
                 for how, share in shares.items()]
    return Table("The serial share of a frame, and the speedup that it predicts",
                 ["workload", "serial share", *(f"{cores} cores" for cores in PREDICTED_CORES)], rows)


def memory(results: Results) -> Table:
    return Table("Peak memory of a frame, with attachments and bins", ["workload", "MiB"],
                 [[row, f"{size_mib:.1f}"] for row, size_mib in results.growth_mib.items()])


def machine(results: Results) -> Table:
    processor = Path("/proc/cpuinfo").read_text()
    facts = dict(re.findall(r"^(model name|cpu family|flags)\s*: (.*)$", processor, re.MULTILINE))
    level = "AVX-512" if "avx512f" in facts.get("flags", "") else "no AVX-512"
    hardware = f'{cpu_count()} of {facts.get("model name", "unknown")} (family {facts.get("cpu family")}, {level})'
    return Table("Machine and drivers", ["name", "is"],
                 [["CPUs", hardware], *([driver.name, driver.description] for driver in results.drivers
                                        if driver.role in (Role.LACUNA, Role.PEER))])


def all_tables(results: Results, with_cpu_time: bool, is_full: bool) -> list[Table]:
    tables = []
    for cpu in (False, True) if with_cpu_time else (False,):
        tables += [
            comparison(results, "Graphics, compute and transfer", MAIN_KINDS, cpu),
            comparison(results, "Sparse resources", ("sparse",), cpu),
            comparison(results, "Extensions", ("extension",), cpu),
            comparison(results, "Reads of a buffer", ("access",), cpu),
            comparison(results, "Latency", ("latency",), cpu),
            comparison(results, "Real programs", ("program",), cpu),
            variants(results, cpu),
        ]
    if is_full:
        tables += [own_ratios(results), peaks(results), serial_shares(results), memory(results), machine(results)]
    return [table for table in tables if table.rows]
