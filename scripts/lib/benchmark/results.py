"""What a run has measured, and the ratios that follow from it."""

import statistics
from dataclasses import dataclass, field

from lib.benchmark.drivers import OURS, Driver, Role

MAIN_KINDS = ("graphics", "compute", "transfer")
SCALE = 10


@dataclass
class Result:
    """One workload on one driver. It has a time for each round, or else a reason."""

    reason: str = ""
    wall_ms: list[float] = field(default_factory=list)
    cpu_ms: list[float] = field(default_factory=list)
    agrees: bool = True
    comparison: str = ""
    operations: float = 0
    traffic_bytes: float = 0

    @property
    def counts(self) -> bool:
        """A driver whose output differs did other work."""
        return not self.reason and self.agrees

    def time_ms(self, cpu: bool = False) -> float:
        return statistics.median(self.cpu_ms if cpu else self.wall_ms)


@dataclass
class Results:
    drivers: list[Driver]  # Lacuna is the first
    kinds: dict[str, str] = field(default_factory=dict)  # by row
    rows: dict[str, dict[str, Result]] = field(default_factory=dict)  # by row, then by the driver's name
    peak: dict[str, float] = field(default_factory=dict)  # as bench/peak prints it
    serial_shares: dict[str, float] = field(default_factory=dict)  # by row
    growth_mib: dict[str, float] = field(default_factory=dict)  # by row: the memory that running takes

    def add(self, row: str, kind: str, driver: Driver, result: Result) -> None:
        self.kinds[row] = kind
        self.rows.setdefault(row, {})[driver.name] = result

    def of_kinds(self, *kinds: str) -> list[str]:
        return [row for row, kind in self.kinds.items() if kind in kinds]

    def named(self, *roles: Role) -> list[str]:
        return [driver.name for driver in self.drivers if driver.role in roles]

    def get(self, row: str, name: str = OURS) -> Result | None:
        result = self.rows.get(row, {}).get(name)
        return result if result and result.counts else None

    def speedup(self, row: str, ours: str = OURS, peers: list[str] | None = None, cpu: bool = False) -> float | None:
        """The fastest peer's time over ours."""
        names = self.named(Role.PEER) if peers is None else peers
        times_ms = [result.time_ms(cpu) for name in names if (result := self.get(row, name))]
        own = self.get(row, ours)
        return min(times_ms) / own.time_ms(cpu) if own and times_ms else None

    def all_is_well(self) -> bool:
        ours = self.named(Role.LACUNA, Role.VARIANT)
        return all(result.agrees and not (result.reason and name in ours)
                   for row in self.rows.values() for name, result in row.items())


def scaled(row: str) -> str:
    return f"{row} ×{SCALE}"


def paired_ratio(above: Result | None, below: Result | None) -> float | None:
    """The median of each round's ratio, from which slow changes in the machine's speed cancel."""
    if not above or not below:
        return None
    return statistics.median(a / b for a, b in zip(above.wall_ms, below.wall_ms))


def mean(ratios: list[float | None]) -> float | None:
    """The geometric mean of those that are known."""
    known = [ratio for ratio in ratios if ratio is not None]
    return statistics.geometric_mean(known) if known else None
