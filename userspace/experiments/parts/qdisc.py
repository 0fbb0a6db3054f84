# SPDX-License-Identifier: GPL-2.0
"""packets through pqnetem, against the kernel's netem"""

from compare import Contest, Target, times
from kit import Kit, Row, kernel_guest, select, size_name

ROUNDS = 3
SIZES = (16, 2**10, 2**15, 2**17, 2**20)
# For all sizes but the first, where no engine has anything to gain.
WANTED = {20: (1.2, 2, 3, 4), 0: (0.9, 0.9, 0.9, 0.9)}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for jitter in WANTED:
        for options in kit.sized(SIZES, turns=5):
            rows += kit.pqbench("shape", "--engine", "netem,auto", "--jitter", jitter, "--no-count",
                                "--repeats", 1, "--warmup", 2**16, *options,
                                guest=kernel_guest())
    kit.save("qdisc", rows)


def contest(kit: Kit, jitter: int) -> Contest:
    return Contest(select(kit.load("qdisc"), jitter=jitter), "netem")


def label(jitter: int) -> str:
    return f"{jitter}% jitter" if jitter else "no jitter"


def report(kit: Kit) -> None:
    table = []
    for jitter in WANTED:
        both = contest(kit, jitter)
        table += [[f"{label(jitter)}: netem, ns", *times(both.rows, "netem", SIZES)],
                  [f"{label(jitter)}: pqnetem, ns", *times(both.rows, "auto", SIZES)],
                  [f"{label(jitter)}: speed-up", *both.cells(SIZES)]]
    kit.table("qdisc", ["packets in flight", *map(size_name, SIZES)], table, show=True)


def targets(kit: Kit) -> list[Target]:
    return [target for jitter, wanted in WANTED.items() for target in
            contest(kit, jitter).targets(f"{label(jitter)}, over netem", SIZES[1:], wanted)]
