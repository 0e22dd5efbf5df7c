"""The tables and the plot of scripts/overhead."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lib.benchmark.publish import text
from lib.benchmark.tables import Table

MISS_RATES = (0.01, 0.001, 0.0001)
COLORS = ("#2b6cb0", "#b7791f", "#2f855a")
INK, GRID = "#1a202c", "#e2e8f0"
TOP, BOTTOM = 64, 320


@dataclass
class Curve:
    page_B: int
    lookups: int
    misses: dict[int, int]  # by entries

    def name(self) -> str:
        return f"{self.page_B >> 20} MiB" if self.page_B >> 20 else f"{self.page_B >> 10} KiB"

    def entries_for(self, miss_rate: float) -> int | None:
        return min((size for size, misses in self.misses.items() if misses <= miss_rate * self.lookups), default=None)


@dataclass
class Findings:
    frames: int
    example: Any  # as `lacuna overhead --json` prints it
    worst_cases: dict[str, Any]
    curves: list[Curve]

    def parts(self) -> dict[str, Any]:
        """The elapsed times of the example's commands, in all and for each label."""
        labels = {row["name"]: row["elapsed"] for row in self.example["labels"] if "name" in row}
        return {"all commands": self.example["commands"]["elapsed"], **labels}


# ---- Tables ----

def ratio_text(estimate: Any) -> str:
    if "interval" not in estimate:
        return f'{estimate["ratio"]:.3f}' if "ratio" in estimate else "-"
    return "{:.3f} ({:.3f} to {:.3f})".format(estimate["ratio"], *estimate["interval"])


def row_of(name: str, times: Any, baseline: str) -> list[str]:
    return [name, f'{times[baseline]["median_ns"] / 1e6:.1f}', ratio_text(times["sparse"]), ratio_text(times["all"])]


def times_table(findings: Findings) -> Table:
    result = findings.example
    rows = {"total": result["total"]["elapsed"], "total, CPU time": result["total"]["cpu"], **findings.parts(),
            "binds": result["binds"]["elapsed"]}
    noise = "; too noisy for 2%" if result["too_noisy"]["elapsed"] else ""
    return Table(f'The example, {findings.frames} frames ({result["cpu"]}, {result["cpu_level"]}, {result["threads"]} '
                 f'threads, {result["rounds"]} rounds{noise})',
                 ["", f'`{result["baseline"]}` (ms)', "`sparse`, as a ratio", "`all`, as a ratio"],
                 [row_of(name, times, result["baseline"]) for name, times in rows.items()])


def binds_table(findings: Findings) -> Table:
    blocks = sum(device["pages_bound"] + device["pages_unbound"] for device in findings.example["counted"]["devices"])
    times = findings.example["binds"]["elapsed"]
    return Table(f"Binding or unbinding one of its {blocks:,} blocks", ["mode", "ns"],
                 [[f"`{mode}`", f'{times[mode]["median_ns"] / blocks:,.0f}'] for mode in ("mmu", "sparse")])


def tlb_table(findings: Findings) -> Table:
    return Table("The entries that its TLB needs, if fully associative",
                 ["page", "lookups", "pages", *(f"for {100 * rate:g}% misses" for rate in MISS_RATES)],
                 [[curve.name(), f"{curve.lookups:,}", f"{min(curve.misses.values()):,}",
                   *(f"{entries:,}" if (entries := curve.entries_for(rate)) else "no size" for rate in MISS_RATES)]
                  for curve in findings.curves])


def worst_cases_table(findings: Findings) -> Table:
    return Table("The commands of the worst cases",
                 ["workload", "baseline (ms)", "`sparse`, as a ratio", "`all`, as a ratio"],
                 [row_of(f'`{name}`, over `{result["baseline"]}`', result["commands"]["elapsed"], result["baseline"])
                  for name, result in findings.worst_cases.items()])


def tables_of(findings: Findings) -> list[Table]:
    return [times_table(findings), binds_table(findings), tlb_table(findings), worst_cases_table(findings)]


# ---- The plot ----

def line(points: list[tuple[float, float]], color: str, width: int = 1) -> str:
    path = " ".join(f"{x:.1f} {y:.1f}" for x, y in points)
    return f'<path d="M{path}" fill="none" stroke="{color}" stroke-width="{width}"/>'


def legend(left: float, names: list[str]) -> list[str]:
    return [text(left + 80 * index, 48, f"■ {name}", color=COLORS[index]) for index, name in enumerate(names)]


def draw_ratios(findings: Findings, left: float, right: float) -> list[str]:
    """A dot for each ratio, on a line as long as its interval."""
    modes, rows = ["sparse", "all"], findings.parts()
    estimates = [times[mode] for times in rows.values() for mode in modes]
    ends: list[float] = [1, *(end for estimate in estimates for end in estimate.get("interval", [estimate["ratio"]]))]
    step = next(step for step in (0.02, 0.05, 0.1, 0.2, 0.5, math.ceil(max(ends))) if max(ends) - min(ends) <= 5 * step)
    first, last = math.floor(min(ends) / step), math.floor(max(ends) / step) + 1

    def x_of(ratio: float) -> float:
        return left + (ratio / step - first) / (last - first) * (right - left)

    parts = [text(left, 24, f'Time in software over that of {findings.example["baseline"]}'), *legend(left, modes)]
    for ratio in (tick * step for tick in range(first, last + 1)):
        parts += [line([(x_of(ratio), TOP), (x_of(ratio), BOTTOM)], GRID),
                  text(x_of(ratio), BOTTOM + 18, f"{ratio:g}", "middle")]
    parts.append(line([(x_of(1), TOP), (x_of(1), BOTTOM)], INK))
    for index, (name, times) in enumerate(rows.items()):
        middle = round(TOP + (index + 0.5) * (BOTTOM - TOP) / len(rows))
        parts.append(text(left - 8, middle + 4, name, "end"))
        for mode, color, y in zip(modes, COLORS, (middle - 7, middle + 7)):
            if interval := times[mode].get("interval"):
                parts.append(line([(x_of(end), y) for end in interval], color, 2))
            parts.append(f'<circle cx="{x_of(times[mode]["ratio"]):.1f}" cy="{y}" r="4" fill="{color}"/>')
    return parts


def draw_curves(curves: list[Curve], left: float, right: float) -> list[str]:
    doublings = max(1, *(max(curve.misses).bit_length() - 1 for curve in curves))
    decades = max(1, *(math.ceil(math.log10(curve.lookups / min(curve.misses.values()))) for curve in curves))

    def x_of(entries: int) -> float:
        return left + math.log2(entries) / doublings * (right - left)

    def y_of(miss_rate: float) -> float:
        return TOP - math.log10(miss_rate) / decades * (BOTTOM - TOP)

    parts = [text(left, 24, "The share of lookups that miss the TLB"),
             *legend(left, [curve.name() for curve in curves]),
             text((left + right) / 2, BOTTOM + 38, "entries", "middle")]
    for decade in range(decades + 1):
        y = y_of(10**-decade)
        parts += [line([(left, y), (right, y)], GRID),
                  text(left - 8, round(y) + 4, f"{100 / 10**decade:.{max(decade - 2, 0)}f}%", "end")]
    for entries in (1 << doubling for doubling in range(0, doublings + 1, 2)):
        parts += [line([(x_of(entries), TOP), (x_of(entries), BOTTOM)], GRID),
                  text(x_of(entries), BOTTOM + 18, f"{entries >> 10}K" if entries >> 10 else str(entries), "middle")]
    for curve, color in zip(curves, COLORS):
        points = [(x_of(entries), y_of(misses / curve.lookups)) for entries, misses in curve.misses.items()]
        parts.append(line(points, color, 2))
    return parts


def write_plot(path: Path, findings: Findings) -> None:
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="880" height="{BOTTOM + 52}" font-family="sans-serif"'
             ' font-size="13">', '<rect width="100%" height="100%" fill="white"/>',
             *draw_ratios(findings, 110, 400), *draw_curves(findings.curves, 510, 860)]
    path.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")
