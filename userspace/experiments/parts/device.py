# SPDX-License-Identifier: GPL-2.0
"""batches through /dev/pq, against POSIX message queues and timerfd"""

from compare import time_of
from kit import Kit, Row, kernel_guest, select

BATCHES = (1, 16, 256, 4096)
BASELINES = {"hold": "mqueue", "rearm": "timerfd"}


def run(kit: Kit) -> None:
    rows: list[Row] = []
    for workload, baseline in BASELINES.items():
        for batch in BATCHES[::2] if kit.quick else BATCHES:
            rows += kit.pqbench(workload, "--backend", "device", "--batch", batch, "--no-count",
                                "--engine", f"{baseline},auto" if batch == 1 else "auto",
                                "--size", 2**8 if kit.quick else 2**12, "--warmup", 2**12,
                                "--ops", min(2**20, 2**(8 if kit.quick else 13) * batch),
                                guest=kernel_guest())
    kit.save("device", rows)


def report(kit: Kit) -> None:
    rows = kit.load("device")
    batches = sorted({int(row["batch"]) for row in rows})
    kit.table("device", ["ns per operation", "baseline", *(f"batch of {n:,}" for n in batches)], [
        [f"{workload} ({baseline})", f"{time_of(rows, engine=baseline):,.0f}",
         *(f"{time_of(select(rows, workload=workload), engine='auto', batch=n):,.0f}"
           for n in batches)]
        for workload, baseline in BASELINES.items()], show=True)
