# SPDX-License-Identifier: GPL-2.0
"""leasing and acknowledging jobs in batches, against popping them"""

from compare import SIZES, Target, time_of, times
from kit import Kit, Row, select, size_name

BATCH = 64

# A clock queue with handles, which leases need, is stable too.
WAYS = {
    "pop, on a plain queue": ("--layer", "queue"),
    "pop, on a job queue": ("--stable", "--handles"),
    "lease and acknowledge": ("--stable", "--lease"),
}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for options in kit.sized(SIZES[1:]):
        for way, flags in WAYS.items():
            rows += kit.pqbench("hold", "--batch", BATCH, "--no-count", *flags, *options, way=way)
    kit.save("lease", rows)


def report(kit: Kit) -> None:
    kit.table("lease", ["ns for a job, with its insert", *map(size_name, SIZES[1:])], [
        [way, *times(select(kit.load("lease"), way=way), "auto", SIZES[1:])] for way in WAYS],
        show=True)


def targets(kit: Kit) -> list[Target]:
    rows = kit.load("lease")
    *pops, lease = WAYS
    return [Target(f"cost over a {pop}, at {size_name(int(row['size']))}",
                   float(row["ns_per_op"]) / time_of(rows, way=pop, size=row["size"]), 3, True)
            for pop in pops for row in select(rows, way=lease)]
