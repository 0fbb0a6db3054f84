# SPDX-License-Identifier: GPL-2.0
"""Tables of times, and of speed-ups beside the project's goals."""

from typing import Mapping, NamedTuple, Sequence

from kit import Kit, Row, select, size_name


class Goal(NamedTuple):
    """Among the rows of one `run`, `engine` is `at[size]` times as fast as `over`."""

    run: str
    engine: str
    over: str
    at: Mapping[int, float]


def time_of(rows: Sequence[Row], **wanted: object) -> float:
    """The time of the one such row."""
    (row,) = select(rows, **wanted)
    return float(row["ns_per_op"])


def verdict(value: float, met: bool, digits: int = 2) -> str:
    """A miss stands out, in the manual and on a terminal."""
    return f"{value:,.{digits}f}" if met else f"**{value:,.{digits}f}**"


def times_table(kit: Kit, name: str, rows: Sequence[Row], sizes: Sequence[int]) -> None:
    """Nanoseconds for each engine, at those of `sizes` that were measured."""
    sizes = [size for size in sizes if select(rows, size=size)]
    kit.table(name, ["ns per operation", *map(size_name, sizes)], [
        [engine, *(f"{time_of(rows, engine=engine, size=size):,.0f}"
                   if select(rows, engine=engine, size=size) else "" for size in sizes)]
        for engine in dict.fromkeys(row["engine"] for row in rows)])


def goals_table(kit: Kit, name: str, rows: Sequence[Row], goals: Sequence[Goal],
                sizes: Sequence[int]) -> None:
    """Each speed-up, with its goal in brackets."""
    def cell(goal: Goal, size: int) -> str:
        here = select(rows, run=goal.run, size=size)
        if not here:
            return ""
        ratio = time_of(here, engine=goal.over) / time_of(here, engine=goal.engine)
        if size not in goal.at:
            return f"{ratio:.2f}"
        return f"{verdict(ratio, ratio >= goal.at[size])} ({goal.at[size]:.2g})"

    sizes = [size for size in sizes if select(rows, size=size)]
    kit.table(name, ["speed-up (goal)", *map(size_name, sizes)], [
        [f"{goal.run}: {goal.engine} over {goal.over}", *(cell(goal, size) for size in sizes)]
        for goal in goals], show=True)
