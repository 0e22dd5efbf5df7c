"""What Lacuna aims for, each with the figure that a run gives."""

from dataclasses import dataclass

from lib.benchmark.drivers import AVX2, ONE_THREAD, UNTRANSLATED, Role, cpu_count
from lib.benchmark.results import MAIN_KINDS, SCALE, Results, mean, paired_ratio, scaled
from lib.benchmark.runner import FROM_DISK, FROM_PIPELINE_CACHE, SCALABLE, SPARSE_TWINS

THREADED = ("scene", "mesh", "matmul")
THREAD_EFFICIENCY = 0.9


@dataclass
class Target:
    what: str
    figure: float | None
    bound: float
    is_ceiling: bool = False

    @property
    def is_met(self) -> bool:
        return self.figure is not None and (self.figure <= self.bound if self.is_ceiling else self.figure >= self.bound)


def thread_speedup(results: Results, row: str) -> float | None:
    return paired_ratio(results.get(row, ONE_THREAD), results.get(row))


def against_peers(results: Results) -> list[Target]:
    rows = results.of_kinds(*MAIN_KINDS)
    known = {row: ratio for row in rows if (ratio := results.speedup(row)) is not None}
    worst = min(known, key=known.__getitem__, default="")
    with_wide = results.named(Role.PEER, Role.WIDE_PEER)
    return [
        Target(f"graphics, compute and transfer: geometric mean of {len(known)}", mean([*known.values()]), 2.5),
        Target("the same, with lavapipe at 512 bits as a peer",
               mean([results.speedup(row, peers=with_wide) for row in rows]), 2.5),
        Target("the same, with LACUNA_CPU=avx2", mean([results.speedup(row, AVX2) for row in rows]), 1.5),
        Target(f"the worst of them: {worst}", known.get(worst), 1),
        Target("glmark2 through Zink", results.speedup("glmark2"), 1),
        Target("FFmpeg's gblur_vulkan", results.speedup("ffmpeg"), 1),
    ]


def sparse(results: Results) -> list[Target]:
    translation = [paired_ratio(results.get(row), results.get(row, UNTRANSLATED))
                   for row in results.of_kinds(*MAIN_KINDS)]
    return [
        *(Target(f"our time for {twin} over {plain}", paired_ratio(results.get(twin), results.get(plain)), 1.1, True)
          for plain, twin in SPARSE_TWINS.items()),
        Target("our time over ours with --translate none: geometric mean", mean(translation), 1.03, True),
        Target("the half-resident texture", results.speedup("half-resident"), 2.5),
        Target("binds", results.speedup("binds"), 30),
    ]


def latency(results: Results) -> list[Target]:
    lavapipes = [driver.name for driver in results.drivers if driver.role is Role.PEER and driver.is_lavapipe]
    cold = results.get("first-draw")
    return [
        Target("a cold pipeline, a process's first, against lavapipe",
               results.speedup("first-draw", peers=lavapipes), 1),
        Target("a cold pipeline, a later one, against lavapipe", results.speedup("next-draw", peers=lavapipes), 1),
        Target("our cold first pipeline over one from the disk cache", paired_ratio(cold, results.get(FROM_DISK)), 10),
        Target("our cold first pipeline over one from a VkPipelineCache",
               paired_ratio(cold, results.get(FROM_PIPELINE_CACHE)), 10),
        Target("an empty submit's round trip", results.speedup("empty-submit"), 1),
        Target("a tiny submit's round trip", results.speedup("tiny-submit"), 1),
        Target("instance and device creation", results.speedup("startup"), 1),
    ]


def added_memory_mib(results: Results, row: str) -> float | None:
    small, large = results.growth_mib.get(row), results.growth_mib.get(scaled(row))
    return None if small is None or large is None else large - small


def scaling(results: Results) -> list[Target]:
    return [
        *(Target(f"our time on one thread over {cpu_count()} threads: {row}", thread_speedup(results, row),
                 THREAD_EFFICIENCY * cpu_count()) for row in THREADED),
        *(Target(f"our time for {SCALE} times the work over once: {row}",
                 paired_ratio(results.get(scaled(row)), results.get(row)), 12, True) for row in SCALABLE),
        *(Target(f"MiB that {SCALE} times the work adds to a frame's peak memory: {row}",
                 added_memory_mib(results, row), 32, True) for row in ("mesh", "draws")),
    ]


def all_targets(results: Results) -> list[Target]:
    return against_peers(results) + sparse(results) + latency(results) + scaling(results)
