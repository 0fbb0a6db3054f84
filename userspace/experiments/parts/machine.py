# SPDX-License-Identifier: GPL-2.0
"""the hardware and software that the other parts ran on"""

import os
import re
import subprocess

from kit import Kit, enter, kernel_guest


def output(*command: str) -> str:
    return subprocess.run(command, check=True, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, env={**os.environ, "LC_ALL": "C"}).stdout.strip()


def run(kit: Kit) -> None:
    cpu = dict(re.findall(r"^\s*([^:\n]+):\s+(.+)$", output("lscpu"), re.MULTILINE))
    model = cpu.get("Model name", "unknown")
    if "CPU family" in cpu:
        model += f", family {cpu['CPU family']}, model {cpu['Model']}"
    if "Hypervisor vendor" in cpu:
        model += f", under {cpu['Hypervisor vendor']}"
    guest = kernel_guest()
    if guest:
        kernel = "User-Mode Linux " + output(*enter(guest), "uname", "-r")
    else:
        kernel = "Linux " + output("uname", "-r")
    facts = {
        "CPU": model,
        "Cores": cpu["CPU(s)"],
        **{name: size for name, size in cpu.items() if re.match(r"L(1d|2|3)\b", name)},
        "Compiler": output("cc", "--version").splitlines()[0],
        "Kernel measured": kernel,
        "Load average": f"{os.getloadavg()[1]:.1f} during the run, of which the run makes 1",
    }
    kit.save("machine", [{"name": name, "value": value} for name, value in facts.items()])


def report(kit: Kit) -> None:
    fields = "".join(f":{row['name']}: {row['value']}\n" for row in kit.load("machine"))
    kit.text("machine", fields, show=True)
