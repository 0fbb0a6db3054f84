#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Deadlines from Python's standard library: ioctl(), read() and select()."""

import ctypes
import fcntl
import os
import select
import struct
import time

# From <linux/pq.h>.
ITEM = struct.Struct("=QQ")  # key, value
CREATE = struct.Struct("=64sIIIIQQ32x")  # name, engine, flags, clock, mode, max_items, slack_ns
INSERT = struct.Struct("=QQQII")  # items, handles, timeout_ns, count, flags
EDIT = struct.Struct("=QQII")  # entries, done, count, flags
PQ_IOC_CREATE, PQ_IOC_INSERT, PQ_IOC_CANCEL = 0x00, 0x05, 0x08
PQ_HANDLES = 0x2
PQ_CLOCK_MONOTONIC = 1  # the numbers of time.CLOCK_* are not the same


def call(queue: int, number: int, argument: bytes) -> int:
    """Make the ioctl _IOW(0xBF, number, argument), as x86, Arm, RISC-V and s390 encode it."""
    request = 1 << 30 | len(argument) << 16 | 0xBF << 8 | number
    return fcntl.ioctl(queue, request, bytearray(argument))


def remind(queue: int, deadline_ns: int, value: int) -> int:
    """Insert an item and return its handle. Without handles, os.write() would do."""
    item = (ctypes.c_uint64 * 2)(deadline_ns, value)
    handle = ctypes.c_uint64()
    call(queue, PQ_IOC_INSERT,
         INSERT.pack(ctypes.addressof(item), ctypes.addressof(handle), 0, 1, 0))
    return handle.value


def cancel(queue: int, handle: int) -> None:
    """Raise FileNotFoundError if the item has gone."""
    entry = ctypes.c_uint64(handle)
    call(queue, PQ_IOC_CANCEL, EDIT.pack(ctypes.addressof(entry), 0, 1, 0))


def main() -> None:
    queue = os.open("/dev/pq", os.O_RDWR)
    call(queue, PQ_IOC_CREATE, CREATE.pack(b"", 0, PQ_HANDLES, PQ_CLOCK_MONOTONIC, 0, 0, 0))

    texts = ["drink the tea", "boil the water", "add sugar", "pour"]
    now = time.monotonic_ns()
    handles = [remind(queue, now + ms * 10**6, i) for i, ms in enumerate([450, 150, 350, 300])]
    cancel(queue, handles[2])

    left = len(texts) - 1
    while left:
        select.select([queue], [], [])  # or asyncio's add_reader()
        for _, value in ITEM.iter_unpack(os.read(queue, 64 * ITEM.size)):
            print(texts[value])
            left -= 1


if __name__ == "__main__":
    main()
