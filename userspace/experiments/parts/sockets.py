# SPDX-License-Identifier: GPL-2.0
"""packets from socket to socket through pqnetem, against netem and htb"""

import os
import shlex
from ipaddress import IPv4Address

from compare import Contest, Target, times
from kit import Kit, Row, build, enter
from machine import output

ROUNDS = 3
PEERS = 1000
DELAY_MS = 100
JITTER = f"delay {DELAY_MS}ms {DELAY_MS // 5}ms"
LIMIT = "limit 1000000"
ROOT = "qdisc add dev lo root handle 1:"

# Peer i has a delay of 10 ms + (i + 1) * 100 us. Its mark is also the number of its htb class,
# which is htb's cheapest way to classify.
MAP = ", ".join(f"{IPv4Address('127.1.0.0') + i} : {0x10001 + i}" for i in range(PEERS))
MARKING = f"""add table ip t
add map ip t peers {{ type ipv4_addr : mark; elements = {{ {MAP} }}; }}
add chain ip t out {{ type filter hook postrouting priority 0; }}
add rule ip t out meta mark set ip daddr map @peers"""
HTB = f"""echo {ROOT} htb
echo filter add dev lo parent 1: protocol ip fw
for i in $(seq {PEERS}); do
    printf 'class add dev lo parent 1: classid 1:%x htb rate 100gbit burst 10mb cburst 10mb' $i
    printf ' quantum 1514\\nqdisc add dev lo parent 1:%x' $i
    echo " netem {LIMIT} delay $((10000 + 100 * i))us"
done"""

# For each number of peers and each engine, a script that prints tc's commands.
SETUPS = {
    PEERS: {"netem": HTB,
            "auto": f"echo {ROOT} pqnetem limit auto delay 10ms markdelay 100us mask 0xffff"},
    1: {"netem": f"echo {ROOT} netem {LIMIT} {JITTER}",
        "auto": f"echo {ROOT} pqnetem limit auto {JITTER}"},
}
LABELS = {PEERS: "1,000 peers", 1: "20% jitter"}


def measure(kit: Kit, peers: int) -> list[Row]:
    """Both engines run in one guest.

    Its kernel and its process take turns at every system call and interrupt. They are kept
    on one CPU, or else most of the time would be the host's, for waking the other CPU.
    """
    program = shlex.quote(str(build("build/tests/qdisc/bench/sockets")))
    script = ["ip link set lo up", "echo 1000000 >/proc/sys/net/core/netdev_max_backlog",
              f"nft '{MARKING}'" if peers > 1 else ""]
    for setup in SETUPS[peers].values():
        script += [f"({setup}) | tc -batch -", f"{program} {peers} {0.2 if kit.quick else 1.5}",
                   "tc qdisc del dev lo root"]
    times = output("taskset", "-c", str(max(os.sched_getaffinity(0))), *enter("uml"),
                   "sh", "-ec", "\n".join(script)).split()
    return [{"engine": engine, "size": str(peers), "ns_per_op": ns}
            for engine, ns in zip(SETUPS[peers], times, strict=True)]


def run(kit: Kit) -> None:
    kit.guests.add("uml")
    kit.save("sockets", [row for peers in SETUPS for row in measure(kit, peers)])


def contest(kit: Kit) -> Contest:
    return Contest(kit.load("sockets"), "netem")


def report(kit: Kit) -> None:
    both = contest(kit)
    kit.table("sockets", ["a packet", *LABELS.values()], [
        ["netem, ns", *times(both.rows, "netem", LABELS)],
        ["pqnetem, ns", *times(both.rows, "auto", LABELS)],
        ["speed-up", *both.cells(LABELS)]], show=True)


def targets(kit: Kit) -> list[Target]:
    return [Target("1,000 peers, over htb with a netem for each", contest(kit).speed_up(PEERS), 3),
            Target("20% jitter, over netem", contest(kit).speed_up(1), 1.3)]
