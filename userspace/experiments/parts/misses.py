# SPDX-License-Identifier: GPL-2.0
"""simulated caches: each engine's misses, and false sharing"""

from kit import Kit, columns

ENGINES = ("binary", "dheap4-unaligned", "dheap4", "seqheap", "trie")
PATHS = {"buffered": (), "buffered, with handles": ("--handles",), "unbuffered": ("--unbuffered",)}


def run(kit: Kit) -> None:
    size = ("--size", 4096, "--ops", 4096, "--warmup", 4096) if kit.quick else (
        "--size", 65536, "--ops", 32768)
    kit.save("misses-engines", kit.together([
        (("cache", "--engine", engine, "--l1", "8K,8,64", "--ll", "128K,16,64", *size), {})
        for engine in ENGINES]))
    kit.save("misses-sharing", kit.together([
        (("cache", "--sharing", "--size", 128, "--ops", 256 if kit.quick else 4096, *flags),
         {"path": path}) for path, flags in PATHS.items()]))


def report(kit: Kit) -> None:
    kit.table("misses-engines",
              ["Engine", "Instrs", "L1 misses", "LL misses", "With prefetcher", "Traffic",
               "LL used, %", "LL uses"],
              columns(kit.load("misses-engines"), "engine", "instructions", "l1_misses",
                      "ll_misses", "ll_misses_prefetcher", "traffic_bytes", "ll_used_percent",
                      "ll_uses"),
              show=True)
    kit.table("misses-sharing", ["Inserts", "Writes", "Transfers", "False ones"],
              columns(kit.load("misses-sharing"), "path", "writes", "transfers", "false_transfers"),
              show=True)
