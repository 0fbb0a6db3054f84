# SPDX-License-Identifier: GPL-2.0
"""the engines as a program, against std::priority_queue"""

from compare import SIZES, engines, times
from kit import Kit, Row, select, size_name

WORKLOADS = ("hold", "sanders")


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for workload in WORKLOADS:
        for options in kit.sized(SIZES):
            rows += kit.pqbench(workload, "--engine", "stdpq,dheap4,seqheap,trie", "--no-count",
                                *options)
    kit.save("native", rows)


def report(kit: Kit) -> None:
    rows = kit.load("native")
    kit.table("native", ["ns per operation", *map(size_name, SIZES)], [
        [f"{workload}: {engine}", *times(select(rows, workload=workload), engine, SIZES)]
        for workload in WORKLOADS for engine in engines(rows)], show=True)
