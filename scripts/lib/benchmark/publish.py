"""Puts a run into a Markdown page, and draws its chart."""

import math
from pathlib import Path
from xml.sax.saxutils import escape

from lib.benchmark.results import MAIN_KINDS, Results
from lib.benchmark.tables import Table

BEGIN, END = "<!-- {} writes from here -->", "<!-- to here -->"

COLORS = {"graphics": "#2b6cb0", "compute": "#2f855a", "transfer": "#b7791f", "sparse": "#805ad5", "program": "#4a5568"}
WIDTH, LEFT, RIGHT, TOP, ROW = 720, 130, 60, 64, 22


def split_page(path: Path, script: str = "scripts/bench") -> tuple[str, str] | None:
    """What stands before and after the results. None if the page has no place for them."""
    if not path.exists():
        return "", "\n"
    before, _, rest = path.read_text(encoding="utf-8").partition(BEGIN.format(script))
    _, end, after = rest.partition(END)
    return (before, after) if end else None


def write_page(path: Path, tables: list[Table], script: str = "scripts/bench") -> None:
    begin = BEGIN.format(script)
    if not (parts := split_page(path, script)):
        raise OSError(f"{path} has lost its line {begin}")
    body = "\n\n".join(table.as_markdown() for table in tables)
    path.write_text(f"{parts[0]}{begin}\n\n{body}\n\n{END}{parts[1]}", encoding="utf-8")


def text(x: float, y: float, content: str, anchor: str = "start", color: str = "#1a202c") -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}" fill="{color}">{escape(content)}</text>'


def write_chart(path: Path, results: Results) -> None:
    """A bar for each workload, from a ratio of 1, on a logarithmic scale."""
    rows = [row for kind in (*MAIN_KINDS, "sparse", "program") for row in results.of_kinds(kind)]
    ratios = {row: ratio for row in rows if (ratio := results.speedup(row))}
    least = math.floor(math.log2(min([1, *ratios.values()])))
    most = math.ceil(math.log2(max([2, *ratios.values()])))
    bottom = TOP + ROW * len(ratios)

    def x_of(ratio: float) -> float:
        return LEFT + (math.log2(ratio) - least) / (most - least) * (WIDTH - LEFT - RIGHT)

    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 32}"'
             ' font-family="sans-serif" font-size="13">', '<rect width="100%" height="100%" fill="white"/>',
             text(LEFT, 24, "The fastest peer's time over Lacuna's: a longer bar is better")]
    parts += [text(LEFT + 90 * index, 48, f"■ {kind}", color=COLORS[kind]) for index, kind in enumerate(COLORS)]
    for power in range(least, most + 1):
        x = x_of(2**power)
        parts += [f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="{"#e2e8f0" if power else "#1a202c"}"/>',
                  text(x, bottom + 18, f"{2**power:g}×", "middle")]
    for index, (row, ratio) in enumerate(ratios.items()):
        start, end = sorted((x_of(1), x_of(ratio)))
        y = TOP + ROW * index
        parts += [f'<rect x="{start:.1f}" y="{y + 3}" width="{end - start:.1f}" height="{ROW - 6}"'
                  f' fill="{COLORS[results.kinds[row]]}"/>',
                  text(LEFT - 8, y + 15, row, "end"), text(end + 6, y + 15, f"{ratio:.1f}")]
    path.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")
