# SPDX-License-Identifier: GPL-2.0
"""The README's table of speed-ups."""

import re

import machine
from compare import SIZES
from kit import Kit, size_name
from parts import kernel, qdisc, timerqueue, timers

TABLE = re.compile(r"(?<=<!-- make bench-docs writes this table\. -->\n).*?"
                   r"(?=<!-- End of the table\. -->)", re.DOTALL)


def table(kit: Kit) -> str:
    contests = {
        "Pop and insert in a bare engine, over `timerqueue`": kernel.contest(kit),
        "The same through `struct pq`, both locked": kernel.contest(kit, "queue"),
        "The same through the drop-in `pq_timerqueue`": timerqueue.contest(kit),
        "Pushing a timeout back, over `hrtimer_start()`": timers.contest(kit, "later", "hrtimer"),
        "The same, over the inexact `mod_timer()`": timers.contest(kit, "later", "wheel"),
        "A random new deadline, over `hrtimer_start()`": timers.contest(kit, "random", "hrtimer"),
        "The same, over `mod_timer()`": timers.contest(kit, "random", "wheel"),
        "A packet through `pqnetem` with 20% jitter, over `netem`": qdisc.contest(kit, 20),
    }
    rows = [["Speed-up, with so many items, timers or packets", *map(size_name, SIZES)],
            *([label, *contest.medians(SIZES)] for label, contest in contests.items())]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    lines.insert(1, "|---|" + "--:|" * len(SIZES))
    parts = ("kernel", "timerqueue", "timers", "qdisc")
    places = dict.fromkeys(f"{row['kernel']} on {row['cpu']}"
                           for row in (machine.of(kit, part) for part in parts))
    return "\n".join([*lines, "", f"Measured in {', and in '.join(places)}.", ""])


def rewrite(kit: Kit, text: str) -> str:
    """The README `text`, with the table of the results in `kit`."""
    new, count = TABLE.subn(lambda _: table(kit), text)
    if count != 1:
        raise OSError("README.md has lost the comments around its table")
    return new
