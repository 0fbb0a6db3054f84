# SPDX-License-Identifier: GPL-2.0
"""the parallel heap, producers under contention, and projections to more CPUs"""

import os
from itertools import product
from typing import Sequence

from compare import time_of
from kit import Kit, Points, Row, curves, select

R = 8192
RIVALS = ("parheap", "dheap4", "trie", "conheap", "tbb")
BUFFERED = ("dheap4", "seqheap", "auto")
CROWDS = ((1, 0), (2, 0), (1, 1))  # producers and consumers
CPUS = "1,2,4,6,8,16,32,64,128,256"
# The paper's speed-ups on six processors, at its finest and coarsest grain: over
# the serial heap, and over the parallel heap on one processor.
PAPER = {1: (2, 2.5), 4000: (4, 5)}


def think(kit: Kit, engines: Sequence[str], threads: int, size: int, r: int, *more: object,
          grain: int = 100, **columns: object) -> list[Row]:
    ops = 1 << (14 if kit.quick else 18)
    return kit.pqbench("think", "--engine", ",".join(engines), "--threads", threads, "--size", size,
                       "--batch", r, "--grain", grain, "--no-count", "--ops", ops, "--warmup", ops,
                       "--repeats", 1, *more, guest=None, grain=grain, **columns)


def run_figures(kit: Kit, n: int) -> None:
    """The paper's three figures, on as many of its six processors as there are."""
    threads = min(max(len(os.sched_getaffinity(0)), 2), 6)
    points = [("grain", n, R, grain) for grain in (1, 100, 1000, 4000)]
    points += [("batch", n, r, 2000) for r in (8, 128, R, 65536)]
    points += [("size", size, size // 32, 1000) for size in (1 << 7, 1 << 10, 1 << 15, n)]
    rows: list[Row] = []
    for figure, size, r, grain in points:
        serial = ["dheap4", "parheap"] if figure == "grain" else ["dheap4"]
        rows += think(kit, serial, 1, size, r, grain=grain, figure=figure)
        rows += think(kit, RIVALS, threads, size, r, grain=grain, figure=figure)
    kit.save("parallel-figures", rows)


def run_think(kit: Kit, n: int) -> None:
    longer = () if kit.quick else ("--ops", n, "--repeats", 3)
    rows = think(kit, RIVALS, 1, n, R, *longer, run="hold")
    rows += think(kit, RIVALS, 2, n, R, *longer, run="hold")
    rows += think(kit, ["parheap"], 2, n, R, *longer, "--par-workers", 1, run="worker")
    for threads in (1, 2):
        rows += think(kit, ["parheap"], threads, n, R, *longer, "--relaxed", run="relaxed")
    kit.save("parallel-think", rows)


def run_producers(kit: Kit, n: int) -> None:
    rows: list[Row] = []
    for number, (producers, consumers), buffers in product(range(1 if kit.quick else 3), CROWDS,
                                                           (1, 0)):
        rows += kit.pqbench("produce", "--size", n, "--threads", producers + consumers,
                            "--engine", ",".join(BUFFERED + ("redblack",) * (1 - buffers)),
                            "--no-count", "--repeats", 1 if kit.quick else 3,
                            *["--consumer"] * consumers, *["--unbuffered"] * (1 - buffers),
                            guest=None, producers=producers, consumers=consumers,
                            buffers=buffers, round=number)
    kit.save("parallel-produce", rows)


def run_projections(kit: Kit, n: int) -> None:
    rows: list[Row] = []
    for grain in (1, 100, 4000):
        rows += kit.pqbench("project", "think", "--size", n, "--batch", R, "--grain", grain,
                            "--cpus", "1,6" if grain == 1 else CPUS, "--ops", n // 4,
                            "--warmup", n // 4, design=f"parheap, grain {grain}")
    rows += kit.pqbench("project", "produce", "--size", n, "--cpus", CPUS, design="buffers")
    rows += kit.pqbench("project", "produce", "--size", n, "--cpus", CPUS, "--unbuffered",
                        design="no buffers")
    kit.save("parallel-project", rows)


def run(kit: Kit) -> None:
    for part in (run_think, run_producers, run_projections, run_figures):
        part(kit, 1 << (16 if kit.quick else 20))


def report_figures(kit: Kit) -> None:
    for figure, label, log in (("grain", "grain: the most iterations for an item", 10),
                               ("batch", "r", 2), ("size", "items, with r = n / 32", 2)):
        rows = select(kit.load("parallel-figures"), figure=figure)
        serial = dict(curves(select(rows, threads=1), x=figure)["dheap4"])
        shared = [row for row in rows if row["threads"] != "1"]
        lines: dict[str, Points] = {engine: [(x, serial[x] / ns) for x, ns in points]
                                    for engine, points in curves(shared, x=figure).items()}
        kit.plot(f"parallel-{figure}", f"think on {shared[0]['threads']} threads", lines, label,
                 "speed-up over dheap4 on one thread", x_log=log, y_log=0)


def report_think(kit: Kit) -> None:
    rows = kit.load("parallel-think")

    def ns(engine: str, threads: int, run: str = "hold") -> float:
        return time_of(rows, engine=engine, threads=threads, run=run)

    table = [[engine, *(f"{ns(engine, t):.0f}" for t in (1, 2))] for engine in RIVALS]
    table[1:1] = [["parheap, one a worker", "", f"{ns('parheap', 2, 'worker'):.0f}"],
                  ["parheap, relaxed", *(f"{ns('parheap', t, 'relaxed'):.0f}" for t in (1, 2))]]
    kit.table("parallel-think", ["ns per item", "1 thread", "2 threads"], table, show=True)


def report_producers(kit: Kit) -> None:
    rows = kit.load("parallel-produce")
    kit.table("parallel-produce",
              ["ns for an insert", "1 producer", "2 producers", "1 and a consumer"], [
                  [f"{engine}, {'with buffers' if on else 'locked'}",
                   *(f"{time_of(rows, engine=engine, buffers=on, producers=p, consumers=c):.0f}"
                     for p, c in CROWDS)]
                  for engine, on in [("redblack", 0), *product(BUFFERED, (0, 1))]], show=True)


def projected(rows: Sequence[Row], design: str, cpus: int, column: str = "projected_ns") -> float:
    (row,) = select(rows, design=design, cpus=cpus)
    return float(row[column])


def speed_up(rows: Sequence[Row], design: str, cpus: int, barriers: bool = False) -> float:
    """Over one CPU that does the same run's work, so that a drift in speed cancels out."""
    alone, locked, pipeline, path, ns = (
        projected(rows, design, cpus, f"{what}_ns")
        for what in ("alone", "locked", "pipeline", "path", "projected"))
    if barriers:
        ns = alone / cpus + locked + max(path, pipeline / cpus)
    return (alone + locked + pipeline) / ns


def report_projections(kit: Kit) -> None:
    rows = kit.load("parallel-project")
    designs = ("parheap, grain 100", "parheap, grain 4000", "buffers", "no buffers")
    lines: dict[str, Points] = {
        design: [(cpus, speed_up(rows, design, cpus)) for cpus in map(int, CPUS.split(","))]
        for design in designs}
    kit.plot("parallel-project", "Projected, not measured", lines, "CPUs",
             "projected speed-up over one CPU", dashed=designs)
    shown = (4, 8, 16, 64, 256)
    kit.table("parallel-project", ["projected speed-up, by CPUs", *map(str, shown)],
              [[design, *(f"{speed_up(rows, design, cpus):.1f}" for cpus in shown)]
               for design in designs], show=True)
    kit.table("parallel-work", ["for one item", "moves alone", "locked", "pipeline", "locks"], [
        [f"{design.split(',')[0]} on {cpus}",
         *(f"{projected(rows, design, cpus, f'{where}_moves'):.1f}"
           for where in ("alone", "locked", "pipeline")),
         f"{projected(rows, design, cpus, 'locks'):.4f}"]
        for design in (designs[0], *designs[2:]) for cpus in (2, 256)])


def report_checks(kit: Kit) -> None:
    rows = kit.load("parallel-project")
    produce = select(kit.load("parallel-produce"), consumers=0, engine="auto")
    measured = {
        "parheap, grain 100": select(kit.load("parallel-think"), engine="parheap", run="hold"),
        "buffers": select(produce, buffers=1),
        "no buffers": select(produce, buffers=0),
    }
    kit.table("parallel-check", ["ns per item", "1: model", "measured", "2: model", "measured"], [
        [design, *(f"{ns:.1f}" for cpus in (1, 2)
                   for ns in (projected(rows, design, cpus), time_of(runs, threads=cpus)))]
        for design, runs in measured.items()], show=True)

    serial = select(kit.load("parallel-figures"), figure="grain", threads=1)
    table = []
    for grain, papers in PAPER.items():
        gains = [speed_up(rows, f"parheap, grain {grain}", 6, on) for on in (False, True)]
        head_start = (time_of(serial, grain=grain, engine="dheap4") /
                      time_of(serial, grain=grain, engine="parheap"))
        table += [[f"grain {grain}, over {name}", *(f"{factor * gain:.1f}" for gain in gains),
                   f"{paper:g}"]
                  for name, factor, paper in zip(("the serial heap", "one CPU"), (head_start, 1),
                                                 papers)]
    kit.table("parallel-paper", ["speed-up on six CPUs", "model", "with barriers", "the paper"],
              table, show=True)


def report(kit: Kit) -> None:
    for part in (report_figures, report_think, report_producers, report_projections, report_checks):
        part(kit)
