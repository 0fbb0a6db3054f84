# SPDX-License-Identifier: GPL-2.0
"""Times and speed-ups: as tables, and beside the figures that the project aims for."""

from statistics import median
from typing import Callable, Iterable, NamedTuple, Sequence

from kit import Kit, Row, select, size_name

# The sizes of most tables.
SIZES = (16, 2**10, 2**15, 2**20)

PERCENTILES = {"p50_ns": "median", "p99_ns": "99%", "p9999_ns": "99.99%", "max_ns": "worst"}


class Target(NamedTuple):
    """The figure `reached` should be at least `wanted`, or else at most."""

    name: str
    reached: float
    wanted: float
    at_most: bool = False

    def line(self) -> str:
        met = self.reached <= self.wanted if self.at_most else self.reached >= self.wanted
        return (f"{self.name:58}{self.reached:10,.2f}  {'<=' if self.at_most else '>='} "
                f"{self.wanted:<7,g}{'met' if met else 'MISSED'}")


def rounds(rows: Sequence[Row]) -> list[list[Row]]:
    """The rows of each separate run."""
    numbers = dict.fromkeys(row.get("round") for row in rows)
    return [[row for row in rows if row.get("round") == number] for number in numbers]


def time_of(rows: Sequence[Row], column: str = "ns_per_op", /, **wanted: object) -> float:
    """The median time of such rows, of which each round has one."""
    return median(float(row[column]) for (row,) in rounds(select(rows, **wanted)))


def figure(ratio: float) -> str:
    """Runs differ too much for more than two digits."""
    return f"{ratio:.0f}" if ratio >= 9.95 else f"{ratio:.1f}"


def with_range(ratios: Sequence[float]) -> str:
    """The median, and the least and the most if they show a difference."""
    least, most = figure(min(ratios)), figure(max(ratios))
    return figure(median(ratios)) + (f" ({least}-{most})" if least != most else "")


class Contest(NamedTuple):
    """`engine` against `over`, in rows of which those of one size and round come from one run."""

    rows: Sequence[Row]
    over: str
    engine: str = "auto"

    def speed_ups(self, size: int) -> list[float]:
        return [time_of(run, engine=self.over) / time_of(run, engine=self.engine)
                for run in rounds(select(self.rows, size=size))]

    def speed_up(self, size: int) -> float:
        return median(self.speed_ups(size))

    def medians(self, sizes: Iterable[int]) -> list[str]:
        return cells(self.rows, sizes, lambda size: figure(self.speed_up(size)))

    def cells(self, sizes: Iterable[int]) -> list[str]:
        return cells(self.rows, sizes, lambda size: with_range(self.speed_ups(size)))

    def targets(self, name: str, sizes: Iterable[int], wanted: Iterable[float]) -> list[Target]:
        return [Target(f"{name} at {size_name(size)}", self.speed_up(size), least)
                for size, least in zip(sizes, wanted) if select(self.rows, size=size)]


def cells(rows: Sequence[Row], sizes: Iterable[int], cell: Callable[[int], str]) -> list[str]:
    """A cell for each size, which is empty if there is no row."""
    return [cell(size) if select(rows, size=size) else "" for size in sizes]


def times(rows: Sequence[Row], engine: str, sizes: Iterable[int]) -> list[str]:
    own = select(rows, engine=engine)
    return cells(own, sizes, lambda size: f"{time_of(own, size=size):,.0f}")


def engines(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(row["engine"] for row in rows))


def percentiles_table(kit: Kit, name: str, corner: str, rows: Sequence[Row],
                      unit: int = 1, digits: int = 0) -> None:
    """The columns of --latency, in units of so many nanoseconds."""
    kit.table(name, [corner, *PERCENTILES.values()], [
        [engine, *(f"{time_of(rows, column, engine=engine) / unit:,.{digits}f}"
                   for column in PERCENTILES)] for engine in engines(rows)], show=True)
