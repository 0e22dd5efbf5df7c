"""Draws the lists of docs/conformance.md from all the cases that a deqp-vk has."""

import hashlib
import heapq
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from lib.caselist import CaseListError

LISTS = ("sparse", "sample")
SPARSE = re.compile(r"sparse|^dEQP-VK\.drm_format_modifiers\.")
# Slow repeats of other cases: with a sparse descriptor buffer, or with a pipeline that is made in another way.
REPEATS = re.compile(r"dEQP-VK\.(binding_model|pipeline\.(?!monolithic))")
# They test only what Lacuna does not offer, or need a window system. A deqp-vk may be built without them.
LEFT_OUT = {"cooperative_vector", "data_graph", "dgc", "fragment_shading_barycentric", "fragment_shading_rate",
            "image_processing", "mesh_shader", "protected_memory", "ray_query", "ray_tracing_pipeline", "tensor",
            "video", "wsi"}
# A sample has this many of each group, or this share if that is more.
LEAST_OF_GROUP = 200
SHARE_OF_GROUP = 1 / 400


def group_of(case: str) -> str:
    return case.split(".")[1]


def all_cases(binary: Path, environment: dict[str, str]) -> Iterator[str]:
    command = [str(binary), "--deqp-runmode=stdout-caselist", f"--deqp-log-filename={os.devnull}"]
    with subprocess.Popen(command, cwd=binary.parent, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        yield from (line.split()[1] for line in process.stdout if line.startswith("TEST: "))
    if process.returncode:
        raise CaseListError(f"{binary} could not list its cases: exit status {process.returncode}")


def sample(cases: Iterable[str], seed: int) -> list[str]:
    """Goes by a hash of each name, so the order of the cases and the other groups change nothing."""
    groups: dict[str, list[str]] = defaultdict(list)
    for case in cases:
        groups[group_of(case)].append(case)
    return [case for group in groups.values()
            for case in heapq.nsmallest(max(LEAST_OF_GROUP, int(len(group) * SHARE_OF_GROUP)), group,
                                        key=lambda case: hashlib.sha256(f"{seed} {case}".encode()).digest())]


def draw(name: str, cases: Iterable[str], seed: int) -> list[str]:
    wanted = (case for case in cases if case.startswith("dEQP-VK.") and group_of(case) not in LEFT_OUT)
    if name == "sparse":
        return [case for case in wanted if SPARSE.search(case) and not REPEATS.match(case)]
    return sample((case for case in wanted if not SPARSE.search(case)), seed)
