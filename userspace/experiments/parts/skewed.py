# SPDX-License-Identifier: GPL-2.0
"""the trie on skewed keys, against rbtree inside a kernel"""

from compare import Target, figure, time_of
from kit import MAX_MOVES, Kit, Row, kernel_guest, select

KEYS = ("equal", "prefix", "powers", "outliers", "rising", "falling", "sawtooth")
WORKLOADS = ("hold", "sanders")


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for keys in KEYS[-1:] if kit.quick else KEYS:
        for workload in WORKLOADS:
            rows += kit.pqbench(workload, "--backend", "kernel", "--engine", "rbtree,trie",
                                "--keys", keys, "--size", "2^15" if kit.quick else "2^20",
                                "--repeats", 1, guest=kernel_guest())
    kit.save("skewed", rows)


def report(kit: Kit) -> None:
    rows = kit.load("skewed")
    table = []
    for keys in dict.fromkeys(row["keys"] for row in rows):
        here = select(rows, keys=keys)
        ratios = [time_of(here, workload=workload, engine="rbtree") /
                  time_of(here, workload=workload, engine="trie") for workload in WORKLOADS]
        moves = max(float(row["max_moves"]) for row in select(here, engine="trie"))
        weight = max(float(row["bytes_per_item"]) for row in select(here, engine="trie"))
        table.append([keys, *map(figure, ratios), f"{moves:,.0f}", f"{weight:.0f}"])
    kit.table("skewed", ["keys", *(f"speed-up in {workload}" for workload in WORKLOADS),
                         "most moves", "bytes an item"], table, show=True)


def targets(kit: Kit) -> list[Target]:
    moves = max(int(row["max_moves"]) for row in select(kit.load("skewed"), engine="trie"))
    return [Target("the trie's most moves on skewed keys", moves, MAX_MOVES, True)]
