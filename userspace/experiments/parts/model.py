# SPDX-License-Identifier: GPL-2.0
"""collective analysis of a d-heap's misses, checked against a simulated cache"""

from kit import Command, Kit, Row, columns, curves, select

HEAPS = {"2, unaligned": ("--fanout", 2, "--unaligned"), "2": ("--fanout", 2),
         "4": ("--fanout", 4), "8": ("--fanout", 8)}


def models(*args: object) -> list[tuple[Command, Row]]:
    return [(("model", *heap, "--outside", outside, *args), {"heap": name})
            for outside in (0, 25) for name, heap in HEAPS.items()]


def run(kit: Kit) -> None:
    sizes = ",".join(str(1000 << i) for i in range(14))
    kit.save("misses-predicted", kit.together(models("--size", sizes)))
    check = ("--size", 20_000, "--cache-size", "64K", "--ops", 5000) if kit.quick else (
        "--size", 600_000, "--warmup", 400_000, "--ops", 50_000)
    kit.save("misses-model", kit.together(models("--simulate", *check)))


def report(kit: Kit) -> None:
    for outside in (0, 25):
        lines = curves(select(kit.load("misses-predicted"), outside=outside), by="heap",
                       y="predicted_misses")
        kit.plot(f"misses-predicted-{outside}", f"Predicted misses, {outside} outside accesses",
                 {f"d = {name}": points for name, points in lines.items()},
                 y_label="misses per operation", y_log=0, dashed=["d = 2, unaligned"])
    kit.table("misses-model", ["d", "w", "Items", "Predicted", "Simulated", "Error, %"],
              columns(kit.load("misses-model"), "heap", "outside", "size", "predicted_misses",
                      "simulated_misses", "error_percent"), show=True)
