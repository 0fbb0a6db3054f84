# SPDX-License-Identifier: GPL-2.0
"""inside a kernel, against rbtree, min_heap, hrtimers and the timer wheel"""

from compare import Goal, goals_table, times_table
from kit import Kit, Row, curves, kernel_guest, select

SIZES = (16, 2**10, 2**15, 2**20)
PLOTTED = (16, 2**7, 2**10, 2**13, 2**15, 2**18, 2**20)

RUNS = (
    ("hold", "hold", "rbtree,minheap,dheap4,seqheap,auto", "bare", PLOTTED),
    ("locked hold", "hold", "rbtree,dheap4,auto", "queue", SIZES[:3]),
    ("rearm", "rearm", "hrtimer,wheel,auto", "queue", PLOTTED),
    ("timer rearm", "rearm", "hrtimer,wheel,auto", "timer", SIZES),
)

GOALS = (
    Goal("hold", "auto", "rbtree", dict(zip(SIZES, (1.5, 3.5, 6.5, 35)))),
    Goal("hold", "dheap4", "rbtree", dict(zip(SIZES, (1.5, 2.4, 3, 6.5)))),
    Goal("hold", "dheap4", "minheap", {2**10: 1.8, 2**20: 1.5}),
    Goal("hold", "seqheap", "rbtree", {2**20: 11}),
    Goal("hold", "seqheap", "minheap", {2**20: 2.5}),
    Goal("locked hold", "auto", "rbtree", {}),
    Goal("locked hold", "dheap4", "rbtree", {2**10: 1.5}),
    Goal("rearm", "auto", "hrtimer", dict(zip(SIZES, (1, 2, 4, 10)))),
    Goal("rearm", "auto", "wheel", {2**20: 1 / 1.5}),
    Goal("timer rearm", "auto", "hrtimer", dict(zip(SIZES, (1, 2, 4, 10)))),
    Goal("timer rearm", "auto", "wheel", {2**20: 1 / 1.5}),
)


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for name, workload, engines, layer, sizes in RUNS:
        for options in kit.sized(sizes):
            rows += kit.pqbench(workload, "--backend", "kernel", "--engine", engines, "--no-count",
                                "--layer", layer, *options, guest=kernel_guest(), run=name)
    kit.save("kernel", rows)


def report(kit: Kit) -> None:
    rows = kit.load("kernel")
    hold = select(rows, run="hold")
    rearm = select(rows, run="rearm") + [
        {**row, "engine": "auto, as pq_timer"}
        for row in select(rows, run="timer rearm", engine="auto")]
    where = "inside User-Mode Linux" if rows[0]["timing"] == "uml" else "inside the kernel"

    goals_table(kit, "kernel-goals", rows, GOALS, SIZES)
    times_table(kit, "kernel-hold", hold, SIZES)
    times_table(kit, "kernel-rearm", rearm, SIZES)
    kit.plot("kernel-hold", f"The hold model {where}", curves(hold),
             y_label="ns for a pop and an insert", dashed=("rbtree", "minheap"))
    kit.plot("kernel-rearm", f"Re-arming a random timer {where}", curves(rearm),
             x_label="pending timers", y_label="ns for a re-arm", dashed=("hrtimer", "wheel"))
