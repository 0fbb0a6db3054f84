# SPDX-License-Identifier: GPL-2.0
"""the trie against the last release's, in one program"""

from compare import Contest, Target
from kit import Kit, Row, build, select

ROUNDS = 3
SIZES = (16, 64, 256, 2**10, 2**15, 2**20, 2**23)
WORKLOADS = ("hold", "sanders")


def run(kit: Kit) -> None:
    program = build("build/experiments/pqbench")
    rows: list[Row] = []
    for workload in WORKLOADS:
        for options in kit.sized(SIZES):
            rows += kit.pqbench(workload, "--engine", "release,trie", "--no-count", "--repeats", 1,
                                *options, program=program)
    kit.save("release", rows)


def report(kit: Kit) -> None:
    """The manual is about today's engine, so this part has only targets."""


def targets(kit: Kit) -> list[Target]:
    return [target for workload in WORKLOADS for target in
            Contest(select(kit.load("release"), workload=workload), "release", "trie")
            .targets(f"{workload} over the release's trie", SIZES,
                     [0.95] * (len(SIZES) - 1) + [1.25])]
