# SPDX-License-Identifier: GPL-2.0
"""starting timers, against hrtimers and the wheel; lateness; a queue for each CPU"""

from compare import SIZES, Contest, Target, figure, percentiles_table, time_of, times
from kit import Kit, Row, kernel_guest, select, size_name

ROUNDS = 3

# With fewer timers, "fire" would time the interrupt.
PATTERNS = {"later": SIZES, "random": SIZES, "restart": SIZES, "fire": SIZES[2:]}
BASELINES = ("hrtimer", "wheel")
DUE_TOGETHER = 100_000
THREAD_TIMERS = 2**10

WANTED = {
    ("later", "wheel"): (1.1, 1.1, 1, 1.2), ("later", "hrtimer"): (3, 6, 8, 10),
    ("random", "wheel"): (1.5, 1.4, 1.1, 1.2), ("random", "hrtimer"): (3, 5.5, 9, 15),
    ("restart", "wheel"): (1, 1, 0.9, 1),
    ("fire", "wheel"): (1, 1.1), ("fire", "hrtimer"): (4, 7),
}


def run_patterns(kit: Kit) -> None:
    rows: list[Row] = []
    for pattern, sizes in PATTERNS.items():
        # A run at the last size takes seconds, which evens out noise too.
        runs = [(sizes[:-1], 3 if pattern == "fire" else 7), (sizes[-1:], 1)]
        for some, repeats in [(sizes[:1], 1)] if kit.quick else runs:
            rows += kit.pqbench("rearm", "--backend", "kernel", "--layer", "timer", "--no-count",
                                "--pattern", pattern, "--engine", ",".join([*BASELINES, "auto"]),
                                "--size", ",".join(map(size_name, some)), "--repeats", repeats,
                                guest=kernel_guest())
    kit.save("timers", rows)


def run(kit: Kit) -> None:
    run_patterns(kit)
    kit.save("timers-late", kit.pqbench(
        "expire", "--backend", "kernel", "--engine", "hrtimer,wheel,auto", "--no-count",
        "--size", 1000 if kit.quick else DUE_TOGETHER, "--repeats", 1, guest=kernel_guest()))
    kit.save("timers-cpus", [
        row for percpu in (0, 1) for threads in (1, 2) for row in kit.pqbench(
            "rearm", "--layer", "timer", *["--percpu"] * percpu, "--threads", threads, "--no-count",
            "--size", threads * THREAD_TIMERS, "--warmup", 2**18,
            "--ops", 2**(14 if kit.quick else 22), "--repeats", 3, guest=None, percpu=percpu)])


def contest(kit: Kit, pattern: str, over: str) -> Contest:
    return Contest(select(kit.load("timers"), pattern=pattern), over)


def scaling(kit: Kit, percpu: int) -> tuple[float, float]:
    """Millions of starts a second, on one thread and on two."""
    rows = select(kit.load("timers-cpus"), percpu=percpu)
    return 1000 / time_of(rows, threads=1), 1000 / time_of(rows, threads=2)


def report(kit: Kit) -> None:
    table = []
    for pattern in PATTERNS:
        rows = contest(kit, pattern, "wheel").rows
        table.append([f"{pattern}: pq_timer, ns", *times(rows, "auto", SIZES)])
        table += [[f"{pattern}: speed-up over {over}", *contest(kit, pattern, over).cells(SIZES)]
                  for over in BASELINES]
    kit.table("timers", ["pending timers", *map(size_name, SIZES)], table, show=True)

    late = kit.load("timers-late")
    percentiles_table(kit, "timers-late", f"ms late, of {int(late[0]['size']):,}", late, 10**6, 1)
    kit.table("timers-cpus", ["million starts a second", "1 thread", "2 threads", "gain"], [
        [name, f"{one:.0f}", f"{two:.0f}", figure(two / one)]
        for percpu, name in enumerate(("one queue", "a queue for each CPU"))
        for one, two in [scaling(kit, percpu)]], show=True)


def targets(kit: Kit) -> list[Target]:
    found = []
    for (pattern, over), wanted in WANTED.items():
        found += contest(kit, pattern, over).targets(f"{pattern} over {over}", PATTERNS[pattern],
                                                     wanted)
    late, (one, two) = kit.load("timers-late"), scaling(kit, 1)
    last = time_of(late, "max_ns", engine="auto") / time_of(late, "max_ns", engine="hrtimer")
    return [*found, Target("lateness of the last, over hrtimer's", last, 1.1, at_most=True),
            Target("per-CPU starts, two threads over one", two / one, 1.8)]
