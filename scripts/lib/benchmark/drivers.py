"""The drivers that are compared, and how a program is started on one."""

import os
import subprocess
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path

OURS = "lacuna"
AVX2, UNTRANSLATED, ONE_THREAD = "avx2", "untranslated", "one thread"
VARIANTS = {
    AVX2: {"LACUNA_CPU": "avx2"},
    UNTRANSLATED: {"LACUNA_TRANSLATE": "none"},
    ONE_THREAD: {"LACUNA_THREADS": "1"},
}
NO_DISK_CACHE = {"LACUNA_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true"}
TIMEOUT_S = 600


class Role(Enum):
    LACUNA = "Lacuna as it comes"
    VARIANT = "Lacuna with a setting"
    PEER = "another driver as it comes"
    WIDE_PEER = "lavapipe with vectors of 512 bits"


@dataclass
class Driver:
    name: str
    role: Role
    manifest: Path
    launcher: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    description: str = ""

    @property
    def is_ours(self) -> bool:
        return self.role in (Role.LACUNA, Role.VARIANT)

    @property
    def is_lavapipe(self) -> bool:
        return self.description.startswith("llvmpipe")

    def with_settings(self, settings: dict[str, str]) -> "Driver":
        return replace(self, settings=self.settings | settings)

    def with_cache_in(self, directory: Path) -> "Driver":
        return self.with_settings({"LACUNA_CACHE": str(directory), "MESA_SHADER_CACHE_DIR": str(directory)})

    def variant(self, name: str) -> "Driver":
        return replace(self.with_settings(VARIANTS[name]), name=name, role=Role.VARIANT)

    def widened(self) -> "Driver":
        wide = self.with_settings({"LP_NATIVE_VECTOR_WIDTH": "512"})
        return replace(wide, name=f"{self.name} 512", role=Role.WIDE_PEER)

    def command(self, program: list[str]) -> list[str]:
        settings = {"VK_DRIVER_FILES": str(self.manifest), "VK_ICD_FILENAMES": str(self.manifest), **self.settings}
        return ["env", *(f"{key}={value}" for key, value in settings.items()), *self.launcher, *program]


def output_of(command: list[str], quiet: bool = False) -> str | None:
    """What a command prints, or None if it fails."""
    try:
        process = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=False,
                                 stderr=subprocess.DEVNULL if quiet else None, timeout=TIMEOUT_S)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return process.stdout if process.returncode == 0 else None


def cpu_count() -> int:
    return len(os.sched_getaffinity(0))
