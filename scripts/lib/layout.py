"""Checks that includes point down the layout of docs/architecture.md, and that modules form no large circle.

Usage: layout.py FILE...    (paths from the project's root)
"""

import re
import sys
from pathlib import Path

# The driver's folders, from the top. Each may include itself and those after it.
DRIVER = """
    icd icd/wsi icd/command icd/pipeline icd/descriptor icd/resource icd/sync icd/physical icd/core
    device device/trace device/tlb device/order device/check device/race device/queue
    device/raster device/raster/kernels device/raster/fragment device/raster/geometry device/raster/common
    device/compute device/transfer device/surface device/command device/runtime
    sampler sampler/routines sampler/filter sampler/fetch sampler/blocks sampler/format
    jit/code jit/backend/llvm jit/backend jit/shader jit/spirv jit/access jit/math jit/lower jit/ir
    memory base/output base
""".split()
# The programs reach the driver through the loader alone.
TOOLS = "tools/compare tools/findings tools/overhead tools tools/report tools/trace base/output base".split()
ORDERS = [DRIVER, TOOLS]
CHECKED = {folder.partition("/")[0] for order in ORDERS for folder in order}

# A module is a .c file with its header. A few that share one job may know each other.
LARGEST_CIRCLE = 6


def may_include(folder: str, included: str) -> bool:
    return any(folder in order and included in order[order.index(folder):] for order in ORDERS)


def circles(uses: dict[str, set[str]]) -> set[frozenset[str]]:
    reach = {}
    for start in uses:
        seen, waiting = {start}, [start]
        while waiting:
            new = uses.get(waiting.pop(), set()) - seen
            seen |= new
            waiting += new
        reach[start] = seen
    return {frozenset(other for other in seen if start in reach.get(other, ())) for start, seen in reach.items()}


def faults(paths: list[Path]) -> list[str]:
    found = []
    uses: dict[str, set[str]] = {}
    for path in paths:
        folder = str(path.parent)
        if not may_include(folder, folder):
            found.append(f"{path}: {folder}/ has no place in the layout; give it one in {Path(__file__).name}")
            continue
        for included in map(Path, re.findall(r'^#\s*include\s*"([^"]+)"', path.read_text(), re.MULTILINE)):
            if not included.exists():  # generated
                continue
            uses.setdefault(str(path.with_suffix("")), set()).add(str(included.with_suffix("")))
            if not may_include(folder, str(included.parent)):
                found.append(f"{path}: includes {included}, which is not below it")
    return found + [f'{len(circle)} modules form a circle: {" ".join(sorted(circle))}'
                    for circle in circles(uses) if len(circle) > LARGEST_CIRCLE]


if __name__ == "__main__":
    sys.exit("\n".join(faults([path for path in map(Path, sys.argv[1:]) if path.parts[0] in CHECKED])) or 0)
