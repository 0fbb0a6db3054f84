# SPDX-License-Identifier: GPL-2.0
"""the engines as a program, against std::priority_queue"""

from compare import Goal, goals_table, times_table
from kit import Kit, Row, curves, select

SIZES = (2**10, 2**15, 2**20, 2**23)
PLOTTED = (16, 2**7, 2**10, 2**13, 2**15, 2**18, 2**20, 2**23)
TITLES = {"hold": "The hold model, natively", "sanders": "Sanders' sequence, natively"}

GOALS = (
    Goal("hold", "trie", "stdpq", dict(zip(SIZES, (2.8, 4, 7.5, 10)))),
    Goal("sanders", "trie", "stdpq", dict(zip(SIZES, (3, 4.5, 6, 7)))),
    Goal("hold", "seqheap", "stdpq", {2**20: 2.7, 2**23: 3.3}),
    Goal("sanders", "seqheap", "stdpq", {2**20: 2, 2**23: 3.1}),
    Goal("hold", "dheap4", "stdpq", {}),
    Goal("sanders", "dheap4", "stdpq", {}),
)


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for workload in TITLES:
        for options in kit.sized(PLOTTED):
            rows += kit.pqbench(workload, "--engine", "stdpq,dheap4,seqheap,trie", "--no-count",
                                *options, run=workload)
    kit.save("native", rows)


def report(kit: Kit) -> None:
    rows = kit.load("native")
    goals_table(kit, "native-goals", rows, GOALS, SIZES)
    for workload, title in TITLES.items():
        times_table(kit, f"native-{workload}", select(rows, run=workload), (16, *SIZES))
        kit.plot(f"native-{workload}", title, curves(select(rows, run=workload)),
                 y_label="ns for a pop and an insert", dashed=("stdpq",))
