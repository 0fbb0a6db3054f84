# SPDX-License-Identifier: GPL-2.0
"""pq_timerqueue against the kernel's timerqueue, with a stock and without"""

from compare import Contest, Target, times
from kit import Kit, Row, kernel_guest, select, size_name

ROUNDS = 3
SIZES = (4, 16, 64, 2**10, 2**15, 2**20)
WANTED = {"full": (0.9, 1.5, 2, 3.5, 6, 12), "empty": (0.8,) * len(SIZES)}

# Runs its arguments with the stock turned off.
WITHOUT_STOCK = ("sh", "-c", 'p=/sys/module/pqmod/parameters/stock_kib; was=$(cat $p); echo 0 >$p; '
                 '"$@"; status=$?; echo "$was" >$p; exit $status', "sh")


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for stock in WANTED:
        for options in kit.sized(SIZES):
            rows += kit.pqbench("hold", "--backend", "kernel", "--layer", "timerqueue",
                                "--engine", "rbtree,auto", "--no-count", "--repeats", 1, *options,
                                guest=kernel_guest(), stock=stock,
                                under=WITHOUT_STOCK if stock == "empty" else ())
    kit.save("timerqueue", rows)


def contest(kit: Kit, stock: str = "full") -> Contest:
    return Contest(select(kit.load("timerqueue"), stock=stock), "rbtree")


def report(kit: Kit) -> None:
    rows = contest(kit).rows
    kit.table("timerqueue", ["nodes", *map(size_name, SIZES)], [
        ["timerqueue, ns", *times(rows, "rbtree", SIZES)],
        ["pq_timerqueue, ns", *times(rows, "auto", SIZES)],
        ["speed-up", *contest(kit).cells(SIZES)],
        ["the same, with no stock", *contest(kit, "empty").cells(SIZES)]], show=True)


def targets(kit: Kit) -> list[Target]:
    return [target for stock, wanted in WANTED.items() for target in
            contest(kit, stock).targets(f"hold over rbtree, stock {stock},", SIZES, wanted)]
