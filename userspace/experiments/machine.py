# SPDX-License-Identifier: GPL-2.0
"""The hardware and software that each part ran on. Parts may be measured again one by one."""

import os
import re
import subprocess
from typing import Iterable, Optional

from kit import Kit, Row, enter, select


def output(*command: str) -> str:
    return subprocess.run(command, check=True, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, env={**os.environ, "LC_ALL": "C"}).stdout.strip()


def describe(guests: Iterable[Optional[str]]) -> Row:
    """This machine, and perhaps the kernel that is measured on it."""
    cpu = dict(re.findall(r"^\s*([^:\n]+):\s+(.+)$", output("lscpu"), re.MULTILINE))
    model = cpu.get("Model name", "unknown")
    if "CPU family" in cpu:
        model += f", family {cpu['CPU family']}, model {cpu['Model']}"
    kernel = " and ".join("User-Mode Linux " + output(*enter(guest), "uname", "-r") if guest else
                          "Linux " + output("uname", "-r") for guest in guests)
    return {"cpu": model, "cores": cpu["CPU(s)"],
            "compiler": output("cc", "--version").splitlines()[0], "kernel": kernel}


def load(kit: Kit) -> list[Row]:
    return kit.load("machine") if (kit.folder / "machine.csv").exists() else []


def of(kit: Kit, part: str) -> Row:
    (row,) = select(kit.load("machine"), part=part)
    return row


def note(kit: Kit, row: Row) -> None:
    """Replaces what is known of the part that `row` names."""
    others = [other for other in load(kit) if other["part"] != row["part"]]
    rows = sorted([*others, row], key=lambda row: row["part"])
    kit.save("machine", rows)


def report(kit: Kit) -> None:
    groups: dict[str, list[Row]] = {}
    for row in load(kit):
        groups.setdefault(f"{row['cpu']}; {row['cores']} cores; {row['compiler']}", []).append(row)
    text = ""
    for machine, rows in groups.items():
        kernels = sorted({row["kernel"] for row in rows if row["kernel"]})
        parts = ", ".join(f"``{row['part']}``" for row in rows)
        text += f"* {'; '.join([machine, *kernels])}:\n  {parts}.\n"
    kit.text("machine", text)
