# SPDX-License-Identifier: GPL-2.0
"""The README's table of speed-ups, and the name of its plot."""

import re

import machine
from compare import SIZES, time_of
from kit import Kit, size_name
from parts import kernel, qdisc, sockets, timerqueue, timers

PLOT = "kernel-hold.svg"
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
        "A packet through `pqnetem` alone, with 20% jitter, over `netem`": qdisc.contest(kit, 20),
    }
    rows = [["Speed-up, with so many items, timers or packets", *map(size_name, SIZES)],
            *([label, *contest.medians(SIZES)] for label, contest in contests.items())]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    lines.insert(1, "|---|" + "--:|" * len(SIZES))
    parts = ("kernel", "timerqueue", "timers", "qdisc", "sockets")
    places = dict.fromkeys(f"{row['kernel']} on {row['cpu']}"
                           for row in (machine.of(kit, part) for part in parts))
    whole = sockets.contest(kit)
    in_flight = round(sockets.DELAY_MS * 1e6 / time_of(whole.rows, engine="auto", size=1), -3)
    jitter, peers = whole.medians([1, sockets.PEERS])
    lines += ["", f"From socket to socket, with the network stack and {in_flight:,.0f} packets in "
              f"flight, that last speed-up is {jitter}.",
              f"With a delay for each of {sockets.PEERS:,} peers it is {peers}, over `htb` with a "
              "`netem` for each."]
    return "\n".join([*lines, "", f"Measured in {', and in '.join(places)}.", ""])


def rewrite(kit: Kit, text: str) -> str:
    """The README `text`, with the table of the results in `kit`."""
    new, count = TABLE.subn(lambda _: table(kit), text)
    if count != 1:
        raise OSError("README.md has lost the comments around its table")
    return new
