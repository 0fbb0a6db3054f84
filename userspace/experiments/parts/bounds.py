# SPDX-License-Identifier: GPL-2.0
"""the most moves in one operation, and the bytes for an item"""

from compare import SIZES, Target
from kit import MAX_MOVES, Kit, Row, select, size_name

ENGINES = ("dheap4", "seqheap", "trie")
MAX_BYTES = {"hold": 24, "sanders": 24, "rearm": 56}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for workload in MAX_BYTES:
        rows += kit.pqbench(workload, "--engine", ",".join(ENGINES), "--repeats", 0, "--warmup", 0,
                            "--size", ",".join(map(size_name, SIZES[:2] if kit.quick else SIZES)))
    kit.save("bounds", rows)


def report(kit: Kit) -> None:
    rows = kit.load("bounds")
    sizes = sorted({int(row["size"]) for row in rows})
    kit.table("bounds", ["workload", "most moves", *(f"bytes at {size_name(n)}" for n in sizes)], [
        [f"{workload}: {engine}", f"{max(int(row['max_moves']) for row in found):,}",
         *(f"{float(row['bytes_per_item']):,.0f}" for row in found)]
        for workload in ("hold", "rearm") for engine in ENGINES
        for found in [select(rows, workload=workload, engine=engine)]], show=True)


def targets(kit: Kit) -> list[Target]:
    rows = select(kit.load("bounds"), engine="trie")
    return [Target("the trie's most moves", max(int(row["max_moves"]) for row in rows), MAX_MOVES,
                   True),
            *(Target(f"its bytes for an item in {row['workload']} at {size_name(SIZES[-1])}",
                     float(row["bytes_per_item"]), MAX_BYTES[row["workload"]], True)
              for row in select(rows, size=SIZES[-1]))]
