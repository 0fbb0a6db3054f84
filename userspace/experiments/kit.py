# SPDX-License-Identifier: GPL-2.0
"""What a part of "make bench" works with: runs, CSV files, tables and plots.

A part is a module in parts/. Its docstring's first line says what it measures,
and it has two functions:

    run(kit)     measures, and leaves CSV files
    report(kit)  makes tables and plots from those files alone

A third, targets(kit), may set figures from those files beside the project's targets.
A part that sets ROUNDS is run so many times, and its rows get the column "round".
"""

import csv
import functools
import io
import math
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

TOP = Path(__file__).resolve().parents[2]
PQBENCH = TOP / "build/bin/pqbench"

LICENCE = "SPDX-License-Identifier: GPL-2.0"

# The default engine's bound on one operation.
MAX_MOVES = 4096

Row = dict[str, str]
Command = Sequence[object]
Points = Sequence[tuple[float, float]]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#888888")
MARKS = (7, 5, 9, 6, 4, 8, 13, 12)


def kernel_guest() -> Optional[str]:
    """Where kernel code runs at full speed: here if pqbench.ko is loaded, or else in a guest."""
    return None if os.access("/dev/pqbench", os.W_OK) else "uml"


@functools.cache
def enter(guest: str) -> tuple[str, ...]:
    """What runs a command on a test kernel. Its modules are built once."""
    start = (str(TOP / "userspace/vm/run"), "--kernel", guest)
    subprocess.run([*start, "true"], check=True, stdin=subprocess.DEVNULL)
    return (*start, "--no-build")


def build(target: str) -> Path:
    subprocess.run(["make", "-s", target], cwd=TOP, check=True)
    return TOP / target


def select(rows: Iterable[Row], **wanted: object) -> list[Row]:
    """The rows whose columns have the wanted values."""
    return [row for row in rows if all(row[name] == str(value) for name, value in wanted.items())]


def columns(rows: Iterable[Row], *names: str) -> list[list[str]]:
    """The cells of a table that shows those columns as they are."""
    return [[row[name] or "n/a" for name in names] for row in rows]


def curves(rows: Iterable[Row], by: str = "engine", x: str = "size",
           y: str = "ns_per_op") -> dict[str, Points]:
    """A curve for each value of the column `by`, through the median at each `x`."""
    found: dict[str, dict[float, list[float]]] = {}
    for row in rows:
        if row[y]:
            found.setdefault(row[by], {}).setdefault(float(row[x]), []).append(float(row[y]))
    return {name: [(at, statistics.median(points[at])) for at in sorted(points)]
            for name, points in found.items()}


def size_name(size: int) -> str:
    """A size as the tables show it."""
    if size > 256 and size & (size - 1) == 0:
        return f"2^{size.bit_length() - 1}"
    return f"{size:,}"


def axis(name: str, base: int, values: Sequence[float]) -> list[str]:
    """Gnuplot's commands for a linear axis from zero, or one in logarithms to `base`."""
    if not base:
        return [f"set {name}range [0:*]"]
    low, high = min(values), max(values)
    if base == 2:
        powers = range(math.floor(math.log2(low)), math.ceil(math.log2(high)) + 1)
        tics = [f'"{2 ** p:g}" {2 ** p}' if high <= 1024 else f'"2^{{{p}}}" {2 ** p}'
                for p in powers[::1 if len(powers) <= 12 else 2]]
    else:
        steps = (1, 2, 5) if high / low < 3000 else (1,)
        tics = [f'"{step * 10 ** p:,.10g}" {step * 10 ** p:g}' for p in range(-3, 10)
                for step in steps]
    return [f"set logscale {name} {base}", f"set {name}range [{low / 1.15}:{high * 1.15}]",
            f"set {name}tics ({', '.join(tics)})"]


def named_axis(names: Sequence[str]) -> list[str]:
    tics = ", ".join(f'"{name.replace("%", "%%")}" {place}' for place, name in enumerate(names))
    return [f"set xrange [-0.2:{len(names) - 0.8}]", f"set xtics ({tics})"]


@dataclass
class Kit:
    """The folder of results. In a quick run, a part takes a few seconds."""

    folder: Path
    quick: bool = False
    png: bool = False
    quiet: bool = False
    round: int = 0  # from 1, if the part has several
    guests: set[Optional[str]] = field(default_factory=set)  # where kernel code has run

    def pqbench(self, *args: object, guest: Optional[str] = None, program: object = PQBENCH,
                under: Any = (), **added: object) -> list[Row]:
        """Runs pqbench, here or on a test kernel, perhaps as the arguments of the command `under`.

        Its rows get the columns `added`.
        """
        words = [str(arg) for arg in args]
        print("   pqbench", *words, *([f"[{guest}]"] if guest else []), file=sys.stderr)
        start = [*enter(guest), *under, "pqbench"] if guest else [*under, str(program)]
        text = subprocess.run([*start, *words, "--format", "csv"], check=True, text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout
        extra = {name: str(value) for name, value in added.items()}
        rows = [{**row, **extra} for row in csv.DictReader(io.StringIO(text))]
        if any(row.get("backend", "native") != "native" for row in rows):
            self.guests.add(guest)
        return rows

    def together(self, commands: Sequence[tuple[Command, Row]]) -> list[Row]:
        """Runs that only count do not depend on the machine's load, and go side by side."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = [pool.submit(self.pqbench, *words, guest=None, **added)
                    for words, added in commands]
            return [row for done in runs for row in done.result()]

    def sized(self, sizes: Sequence[int], turns: int = 25) -> list[list[str]]:
        """The options of the runs that cover `sizes`; of a quick run, only the small ones.

        Small queues take many short turns, so that a noisy neighbour hits all engines alike.
        """
        small = ",".join(size_name(size) for size in sizes if size <= 2**15)
        large = ",".join(size_name(size) for size in sizes if size > 2**15)
        runs = [["--size", small, "--ops", "2^16", "--repeats", "3" if self.quick else str(turns)]]
        return runs + [["--size", large]] if large and not self.quick else runs

    def save(self, name: str, rows: Sequence[Mapping[str, object]]) -> None:
        """Writes NAME.csv, or after the first round adds to it."""
        if self.round:
            rows = [*(self.load(name) if self.round > 1 else []),
                    *(dict(row, round=self.round) for row in rows)]
        names = list(dict.fromkeys(column for row in rows for column in row))
        with open(self.folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, names, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)

    def load(self, name: str) -> list[Row]:
        """Reads NAME.csv."""
        with open(self.folder / f"{name}.csv", newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def text(self, name: str, text: str, show: bool = False) -> None:
        """Writes NAME.inc for the manual to include, and perhaps shows it."""
        (self.folder / f"{name}.inc").write_text(f".. {LICENCE}\n\n{text}", encoding="utf-8")
        if show and not self.quiet:
            print(text)

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[str]],
              show: bool = False) -> None:
        """The same for a table."""
        widths = [max(len(row[i]) for row in (header, *rows)) for i in range(len(header))]
        rule = "  ".join("=" * width for width in widths)

        def line(row: Sequence[str]) -> str:
            cells = [cell.rjust(width) for cell, width in zip(row, widths)]
            return "  ".join([row[0].ljust(widths[0]), *cells[1:]]).rstrip()

        text = "\n".join([rule, line(header), rule, *map(line, rows), rule, ""])
        self.text(name, text, show)

    def plot(self, name: str, title: str, lines: Mapping[str, Points], x_label: str = "items",
             y_label: str = "ns per operation", x_log: int = 2, y_log: int = 10,
             dashed: Iterable[str] = (), x_names: Sequence[str] = ()) -> None:
        """Writes NAME.svg. An axis is in logarithms to base 2 or 10, or linear for 0.

        With `x_names`, x is an index into those.
        """
        dashed = set(dashed)
        script = [
            f'set title "{title}" noenhanced', f'set xlabel "{x_label}"', f'set ylabel "{y_label}"',
            "set key outside right top Left reverse noenhanced", 'set grid lc "#dddddd" lt 1',
            "set border 3", "set tics nomirror",
            *(named_axis(x_names) if x_names else
              axis("x", x_log, [x for points in lines.values() for x, _ in points])),
            *axis("y", y_log, [y for points in lines.values() for _, y in points]),
        ]
        plots = []
        for i, (label, points) in enumerate(lines.items()):
            script += [f"$line{i} << END", *(f"{x} {y}" for x, y in points), "END"]
            plots.append(f'$line{i} title "{label}" with linespoints lw 2 ps 0.6 '
                         f'pt {MARKS[i % len(MARKS)]} lc "{COLOURS[i % len(COLOURS)]}" '
                         f"dt {2 if label in dashed else 1}")
        for kind, terminal in [("svg", "svg")] + [("png", "pngcairo")] * self.png:
            script += [f'set terminal {terminal} size 760,440 font "sans,12" background "white"',
                       f'set output "{name}.{kind}"', "plot " + ", ".join(plots)]
        subprocess.run(["gnuplot"], input="\n".join(script) + "\n", text=True, check=True,
                       cwd=self.folder)
        svg = self.folder / f"{name}.svg"
        first, *rest = (line.rstrip() for line in svg.read_text(encoding="utf-8").splitlines())
        svg.write_text("\n".join([first, f"<!-- {LICENCE} -->", *filter(None, rest), ""]),
                       encoding="utf-8")
