# SPDX-License-Identifier: GPL-2.0
"""the hold model inside a kernel, against rbtree and min_heap: the mean and the tail"""

from compare import PERCENTILES, SIZES, Contest, Target, engines, percentiles_table, time_of, times
from kit import Kit, Row, curves, kernel_guest, select, size_name

PLOTTED = (16, 2**7, 2**10, 2**13, 2**15, 2**18, 2**20)


def run(kit: Kit) -> None:
    def hold(names: str, *options: object) -> list[Row]:
        return kit.pqbench("hold", "--backend", "kernel", "--engine", names, "--no-count", *options,
                           guest=kernel_guest())

    rows: list[Row] = []
    for options in kit.sized(PLOTTED):
        rows += hold("rbtree,minheap,dheap4,seqheap,auto", *options)
    for options in kit.sized(SIZES[:3]):
        rows += hold("rbtree,auto", "--layer", "queue", *options)
    kit.save("kernel", rows)
    kit.save("kernel-tail", hold("rbtree,dheap4,seqheap,auto", "--latency", "--repeats", 1,
                                 "--size", 2**12 if kit.quick else SIZES[-1]))


def contest(kit: Kit, layer: str = "bare") -> Contest:
    return Contest(select(kit.load("kernel"), layer=layer), "rbtree")


def report(kit: Kit) -> None:
    rows, tail = contest(kit).rows, kit.load("kernel-tail")
    where = "inside User-Mode Linux" if rows[0]["timing"] == "uml" else "inside the kernel"
    size = size_name(int(tail[0]["size"]))

    kit.table("kernel-hold", ["items", *map(size_name, SIZES)], [
        *([f"{engine}, ns", *times(rows, engine, SIZES)] for engine in engines(rows)),
        ["speed-up of auto over rbtree", *contest(kit).cells(SIZES)],
        ["the same, both locked", *contest(kit, "queue").cells(SIZES)]], show=True)
    kit.plot("kernel-hold", f"The hold model {where}", curves(rows),
             y_label="ns for a pop and an insert", dashed=("rbtree", "minheap"))

    percentiles_table(kit, "kernel-tail", f"ns for a call, at {size}", tail)
    kit.plot("kernel-tail", f"Single calls at {size} items, {where}",
             {row["engine"]: [(place, max(float(row[column]), 1))
                              for place, column in enumerate(PERCENTILES)] for row in tail},
             x_label="", y_label="ns for a pop or an insert", x_names=list(PERCENTILES.values()),
             dashed=("rbtree",))


def targets(kit: Kit) -> list[Target]:
    tail = kit.load("kernel-tail")
    return [
        *(Target(f"{name} call over rbtree's at {size_name(int(tail[0]['size']))}",
                 time_of(tail, column, engine="auto") / time_of(tail, column, engine="rbtree"),
                 most, at_most=True)
          for name, column, most in (("worst", "max_ns", 3), ("99.99%", "p9999_ns", 1))),
        *contest(kit).targets("hold over rbtree", SIZES, (2.3, 4.5, 9, 42))]
