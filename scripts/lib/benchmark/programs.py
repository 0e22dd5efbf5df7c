"""Real programs: glmark2 through Zink, and a filter of FFmpeg."""

import math
import re
import resource
import shutil
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lib.benchmark.drivers import Driver, Role, output_of
from lib.benchmark.results import Result, Results

ZINK = {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink"}
SCENE_S = 0.3
FFMPEG_FRAMES = 20
FFMPEG_ROUNDS = 3
LEAST_PSNR_DB = 40


@dataclass
class Setup:
    drivers: list[Driver]
    shrink: int
    scratch: Path


def path_of(program: str) -> str:
    """A launcher may not search the path."""
    return shutil.which(program) or program


def timed(command: list[str]) -> tuple[str | None, float, float]:
    """The output, and the wall and CPU times in ms."""
    def now_s() -> tuple[float, float]:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.monotonic(), usage.ru_utime + usage.ru_stime

    start = now_s()
    output = output_of(command, quiet=True)
    end = now_s()
    return output, (end[0] - start[0]) * 1e3, (end[1] - start[1]) * 1e3


def glmark2_command(driver: Driver, *options: str) -> list[str]:
    """The X server must not see Zink's variables."""
    return ["xvfb-run", "--auto-servernum", *driver.with_settings(ZINK).command([path_of("glmark2"), *options])]


def valid_scenes(driver: Driver) -> set[str]:
    """Those whose pictures match glmark2's own references."""
    output = output_of(glmark2_command(driver, "--validate"), quiet=True)
    return set(re.findall(r"^(.*): Validation: Success", output or "", re.MULTILINE))


def compare_scenes(setup: Setup, results: list[Result]) -> None:
    """The first driver must draw rightly every scene that another one does."""
    ours = valid_scenes(setup.drivers[0])
    for driver, result in zip(setup.drivers[1:], results[1:]):
        if not result.reason:
            theirs = valid_scenes(driver)
            result.agrees = theirs <= ours
            result.comparison = f"it validates {len(theirs)} scenes, and {setup.drivers[0].name} {len(ours)}"


def run_glmark2(setup: Setup) -> list[Result]:
    """The geometric mean of the frame times of its default scenes. A driver must run all that the first one does."""
    options = ["--off-screen", f"--size={800 // setup.shrink}x{600 // setup.shrink}",
               f"--benchmark=:duration={SCENE_S / setup.shrink}"]
    results, scene_count = [], 0
    for driver in setup.drivers:
        output, wall_ms, cpu_ms = timed(glmark2_command(driver, *options))
        frames_ms = [float(text) for text in re.findall(r"FrameTime: ([\d.]+) ms", output or "")]
        scene_count = scene_count or len(frames_ms)
        if not output or not frames_ms or not re.search(r"GL_RENDERER: +zink", output):
            results.append(Result("failed"))
        elif len(frames_ms) != scene_count:
            results.append(Result(f"{len(frames_ms)} of {scene_count} scenes"))
        else:
            frame_ms = statistics.geometric_mean(frames_ms)
            results.append(Result(wall_ms=[frame_ms], cpu_ms=[frame_ms * cpu_ms / wall_ms]))
    compare_scenes(setup, results)
    return results


def psnr_db(left: bytes, right: bytes) -> float:
    if len(left) != len(right) or not left:
        return 0
    error = sum((a - b) * (a - b) for a, b in zip(left, right)) / len(left)
    return 10 * math.log10(255**2 / error) if error else math.inf


def ffmpeg_command(shrink: int, last_frame: Path) -> list[str]:
    source = f"testsrc2=size={1280 // shrink // 2 * 2}x{720 // shrink // 2 * 2}:rate={FFMPEG_FRAMES}:duration=1"
    chain = f"format=rgba,hwupload,gblur_vulkan=sigma=2,hwdownload,format=rgba,trim=start_frame={FFMPEG_FRAMES - 1}"
    return [path_of("ffmpeg"), "-nostdin", "-y", "-init_hw_device", "vulkan=vk", "-filter_hw_device", "vk",
            "-f", "lavfi", "-i", source, "-vf", chain, "-vsync", "passthrough", "-f", "rawvideo", str(last_frame)]


def run_ffmpeg(setup: Setup) -> list[Result]:
    """The whole process's time. Last frames are compared with the first driver's."""
    results = [Result() for _ in setup.drivers]
    paths = [setup.scratch / f"ffmpeg-{index}.rgba" for index in range(len(results))]
    for _ in range(FFMPEG_ROUNDS):
        for driver, result, path in zip(setup.drivers, results, paths):
            if not result.reason:
                output, wall_ms, cpu_ms = timed(driver.command(ffmpeg_command(setup.shrink, path)))
                result.reason = "failed" if output is None else ""
                result.wall_ms.append(wall_ms)
                result.cpu_ms.append(cpu_ms)
    frames = [(result, path.read_bytes()) for result, path in zip(results, paths) if not result.reason]
    for result, frame in frames[1:]:
        likeness_db = psnr_db(frames[0][1], frame)
        result.agrees = likeness_db >= LEAST_PSNR_DB
        result.comparison = f"the PSNR is {likeness_db:.1f} dB ({LEAST_PSNR_DB} is enough)"
    return results


PROGRAMS: dict[str, tuple[Callable[[Setup], list[Result]], list[str]]] = {
    "glmark2": (run_glmark2, ["glmark2", "xvfb-run"]),
    "ffmpeg": (run_ffmpeg, ["ffmpeg"]),
}


def run_program(name: str, shrink: int, scratch: Path, results: Results) -> None:
    run, needed = PROGRAMS[name]
    if missing := [program for program in needed if not shutil.which(program)]:
        print(f"{name}: left out, since {missing[0]} is not installed", flush=True)
        return
    print(name, flush=True)
    drivers = [driver for driver in results.drivers if driver.role in (Role.LACUNA, Role.PEER)]
    for driver, result in zip(drivers, run(Setup(drivers, shrink, scratch))):
        results.add(name, "program", driver, result)
        if result.comparison:
            print(f'  {driver.name} {"agrees" if result.agrees else "DIFFERS"}: {result.comparison}', flush=True)
