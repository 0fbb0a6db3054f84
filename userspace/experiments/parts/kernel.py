# SPDX-License-Identifier: GPL-2.0
"""the hold model inside a kernel, against rbtree and min_heap: the mean and the tail"""

from compare import PERCENTILES, SIZES, Contest, Target, engines, percentiles_table, time_of, times
from kit import Kit, Row, curves, kernel_guest, select, size_name

ROUNDS = 3
TABLED = (16, 64, 256, *SIZES[1:])
PLOTTED = (*TABLED, 2**13, 2**18)

# Each way of calling the default engine: its options, its row in the table, and its targets.
WAYS = {
    "bare": ((), "speed-up of auto over rbtree", (2.6, 3.3, 4, 5, 10, 60)),
    "queue": (("--layer", "queue"), "the same, both locked", (2, 2.3, 2.8, 3.6, 7, 45)),
    "stable": (("--stable",), "locked, with ties in order", (1.8, 2.1, 2.5, 3.2, 5.5, 20)),
}


def run(kit: Kit) -> None:
    def hold(names: str, *options: object, way: str = "bare") -> list[Row]:
        return kit.pqbench("hold", "--backend", "kernel", "--engine", names, "--no-count",
                           "--repeats", 1, *WAYS[way][0], *options, guest=kernel_guest(), way=way)

    rows: list[Row] = []
    for options in kit.sized(PLOTTED, turns=15):
        rows += hold("rbtree,minheap,dheap4,seqheap,auto", *options)
    for way in ("queue", "stable"):
        for options in kit.sized(TABLED, turns=15):
            rows += hold("rbtree,auto", *options, way=way)
    kit.save("kernel", rows)
    kit.save("kernel-tail", hold("rbtree,dheap4,seqheap,auto", "--latency",
                                 "--size", 2**12 if kit.quick else SIZES[-1]))


def contest(kit: Kit, way: str = "bare") -> Contest:
    return Contest(select(kit.load("kernel"), way=way), "rbtree")


def report(kit: Kit) -> None:
    rows, tail = contest(kit).rows, kit.load("kernel-tail")
    where = "inside User-Mode Linux" if rows[0]["timing"] == "uml" else "inside the kernel"
    size = size_name(int(tail[0]["size"]))

    kit.table("kernel-hold", ["items", *map(size_name, TABLED)], [
        *([f"{engine}, ns", *times(rows, engine, TABLED)] for engine in engines(rows)),
        *([label, *contest(kit, way).cells(TABLED)] for way, (_, label, _) in WAYS.items())],
        show=True)
    kit.plot("kernel-hold", f"The hold model {where}", curves(rows),
             y_label="ns for a pop and an insert", dashed=("rbtree", "minheap"))

    percentiles_table(kit, "kernel-tail", f"ns for a call, at {size}", tail)
    kit.plot("kernel-tail", f"Single calls at {size} items, {where}",
             {engine: [(place, max(time_of(tail, column, engine=engine), 1))
                       for place, column in enumerate(PERCENTILES)] for engine in engines(tail)},
             x_label="", y_label="ns for a pop or an insert", x_names=list(PERCENTILES.values()),
             dashed=("rbtree",))


def targets(kit: Kit) -> list[Target]:
    tail = kit.load("kernel-tail")
    return [
        *(Target(f"{name} call over rbtree's at {size_name(int(tail[0]['size']))}",
                 time_of(tail, column, engine="auto") / time_of(tail, column, engine="rbtree"),
                 most, at_most=True)
          for name, column, most in (("worst", "max_ns", 1.2), ("99.99%", "p9999_ns", 1))),
        *(target for way, (_, _, wanted) in WAYS.items()
          for target in contest(kit, way).targets(f"{way} hold over rbtree", TABLED, wanted))]
