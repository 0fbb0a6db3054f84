# SPDX-License-Identifier: GPL-2.0
"""the most moves in one operation, and the bytes for an item"""

from compare import verdict
from kit import MAX_MOVES, Kit, Row, select, size_name

ENGINES = ("dheap4", "seqheap", "trie")
MAX_BYTES = {"hold": 24, "sanders": 24, "rearm": 56}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for workload in MAX_BYTES:
        rows += kit.pqbench(workload, "--engine", ",".join(ENGINES), "--repeats", 0, "--warmup", 0,
                            "--size", "2^15" if kit.quick else "2^20,2^23")
    kit.save("bounds", rows)


def report(kit: Kit) -> None:
    rows = kit.load("bounds")
    sizes = sorted({int(row["size"]) for row in rows})
    table = []
    for workload, limit in MAX_BYTES.items():
        for engine in ENGINES:
            found = select(rows, workload=workload, engine=engine)
            moves = [float(row["max_moves"]) for row in found]
            weights = [float(row["bytes_per_item"]) for row in found]
            table.append([f"{workload}: {engine}",
                          *(verdict(n, n <= MAX_MOVES, 0) for n in moves),
                          *(verdict(n, kit.quick or n <= limit, 1) for n in weights)])
    kit.table("bounds", ["workload", *(f"{what} at {size_name(size)}" for what in ("moves", "bytes")
                                       for size in sizes)], table, show=True)
