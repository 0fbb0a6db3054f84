# SPDX-License-Identifier: GPL-2.0
"""Sanders' experiments: long sequences, the sweep of m and k, and his bounds"""

import csv
import io
import math
import subprocess

from compare import time_of
from kit import Kit, Row, build, curves, size_name

SWINGS = (0, 1, 4, 16)
RUNS = (64, 128, 256, 512, 768)
WAYS = (16, 32, 64, 128)
FRONTS = (8, 16, 32, 64, 128)
HEAPS = ("binary", "dheap4")
COMPARES = "build/experiments/compares"
ITEM_BYTES = 16


def run_swings(kit: Kit) -> None:
    """Times the sequences for each s, and the heaps for s = 1, as the paper does."""
    sizes = "2^11,2^14" if kit.quick else "2^11,2^14,2^17,2^20,2^23"
    rows: list[Row] = []
    for swing in SWINGS:
        engines = ",".join(("seqheap", *(HEAPS if swing == 1 else ())))
        rows += kit.pqbench("sanders", "--engine", engines, "--size", sizes, "--swing", swing,
                            "--repeats", 1, "--no-count", swing=swing)
    kit.save("sanders-swings", rows)


def run_sweep(kit: Kit) -> None:
    """Times m against k, and then m' alone. Zero stands for the default."""
    tunings = [(m, 0, k) for m in RUNS for k in WAYS] + [(0, front, 0) for front in FRONTS]
    rows: list[Row] = []
    for m, front, k in tunings:
        options = [word for name, value in (("run", m), ("front", front), ("ways", k)) if value
                   for word in (f"--seq-{name}", value)]
        rows += kit.pqbench("sanders", "--engine", "seqheap", "--no-count", *options, "--size",
                            "2^12" if kit.quick else "2^21", "--repeats", 1 if kit.quick else 3,
                            m=m, front=front, k=k)
    kit.save("sanders-sweep", rows)


def run_bounds(kit: Kit) -> None:
    """Counts comparisons, and simulates the traffic behind a cache far smaller than the queue."""
    size = 2 ** (12 if kit.quick else 17)
    text = subprocess.run([str(build(COMPARES)), str(size), *map(str, SWINGS)], check=True,
                          text=True, stdout=subprocess.PIPE).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    # Simulating the last and longest sequence would take a minute.
    for row in rows[:1 if kit.quick else -1]:
        cache = kit.pqbench("cache", "sanders", "--engine", "seqheap", "--size", size, "--quick",
                            "--swing", row["swing"], "--ll", "256K,16,64", "--warmup", 1)
        row["traffic_bytes"] = cache[0]["traffic_bytes"]
    kit.save("sanders-bounds", rows)


def run(kit: Kit) -> None:
    run_swings(kit)
    run_sweep(kit)
    run_bounds(kit)


def report_swings(kit: Kit) -> None:
    """The paper's figures 2 and 6 in one."""
    rows = kit.load("sanders-swings")
    for row in rows:
        row["line"] = f"{row['engine']}, s = {row['swing']}"
        row["scaled"] = str(float(row["ns_per_op"]) / math.log2(int(row["size"])))
    lines = curves(rows, by="line", y="scaled")
    kit.plot("sanders-swings", "Sanders' workload", lines, y_label="ns per operation / log_2 n",
             y_log=0, dashed=[name for name in lines if not name.startswith("seqheap")])

    size = max(int(row["size"]) for row in rows)

    def time(engine: str, swing: int) -> float:
        return time_of(rows, engine=engine, swing=swing, size=size)

    kit.table("sanders-swings", [f"Speed-up at {size_name(size)}", "Here", "In the paper"], [
        ["over a binary heap", f"{time('binary', 1) / time('seqheap', 1):.1f}", "2.1 to 3.8"],
        ["over a 4-ary heap", f"{time('dheap4', 1) / time('seqheap', 1):.1f}", "2.5 to 2.9"],
        ["s = 16 over s = 0", f"{time('seqheap', 0) / time('seqheap', 16):.1f}", "almost 2"],
    ], show=True)


def report_sweep(kit: Kit) -> None:
    """Nanoseconds by m and k, and by m'."""
    rows = kit.load("sanders-sweep")

    def time(**tuning: int) -> str:
        return f"{time_of(rows, **tuning):.1f}"

    corner = f"ns at {size_name(int(rows[0]['size']))}"
    kit.table("sanders-sweep", [corner, *(f"k = {k}" for k in WAYS)],
              [[f"m = {m}", *(time(m=m, k=k) for k in WAYS)] for m in RUNS])
    kit.table("sanders-front", ["m'", *map(str, FRONTS)],
              [[corner, *(time(front=front) for front in FRONTS)]])


def report_bounds(kit: Kit) -> None:
    """Theorems 1 and 2 for each insert, without their O() terms."""
    rows = kit.load("sanders-bounds")
    table = []
    for row in rows:
        inserts, m, front, k = (int(row[name]) for name in ("inserts", "m", "front", "k"))
        groups = max(1, math.ceil(math.log(inserts / m, k)))
        compares = math.log2(inserts * m) + math.ceil(math.log2(groups)) + 4 + front / m
        table.append([f"s = {row['swing']}", row["levels"], str(groups),
                      f"{float(row['compares']):.1f}", f"{compares:.1f}",
                      row["traffic_bytes"] or "n/a", str(2 * groups * ITEM_BYTES)])
    kit.table("sanders-bounds", [f"n = {size_name(int(rows[0]['size']))}", "Levels", "R",
                                 "Comparisons", "Bound", "Bytes moved", "Bound"], table, show=True)


def report(kit: Kit) -> None:
    report_swings(kit)
    report_sweep(kit)
    report_bounds(kit)
