# SPDX-License-Identifier: GPL-2.0
"""timers against the hrtimers of the newest Linux, and against the linked tree that they use"""

from compare import Contest
from kit import Kit, Row, select, size_name

ROUNDS = 3
GUEST = "uml-new"
SIZES = (16, 2**10, 2**15)
PATTERNS = ("later", "random", "restart", "nudge")
LAYERS = {"timer": ("pq_timer", "hrtimer"), "timerqueue": ("pq_timerqueue", "linked")}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for layer, (_, over) in LAYERS.items():
        for pattern in PATTERNS:
            rows += kit.pqbench("rearm", "--backend", "kernel", "--layer", layer, "--no-count",
                                "--pattern", pattern, "--engine", f"{over},auto", "--repeats", 5,
                                "--size", ",".join(map(size_name, SIZES[:1 if kit.quick else 3])),
                                guest=GUEST)
    kit.save("newest", rows)


def contest(kit: Kit, layer: str, pattern: str) -> Contest:
    return Contest(select(kit.load("newest"), layer=layer, pattern=pattern), LAYERS[layer][1])


def report(kit: Kit) -> None:
    kit.table("newest", ["speed-up, with so many timers", *map(size_name, SIZES)], [
        [f"{pattern}: {ours} over {over}", *contest(kit, layer, pattern).cells(SIZES)]
        for layer, (ours, over) in LAYERS.items() for pattern in PATTERNS], show=True)
