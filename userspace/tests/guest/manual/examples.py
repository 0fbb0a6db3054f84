#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0
"""Usage: userspace/tests/guest/manual/examples.py [PAGE...]

Test every literal block of the README, the manual and the man pages, or of the
pages named here or in $PQ_PAGES. "make test-manual-K" builds what this needs, and
sets $PQ_GUEST to kernel K. A block must be one of these:

  text            A drawing or the like. It is not tested.
  literalinclude  A file that the tests build.
  c, python       An excerpt of such a file. Indentation does not count, and lines
                  may be left out at a blank line or a line "...".
  c with main()   Built against libpqmod, and run.
  sh              Run as root in a guest, under "set -eo pipefail". A page's blocks
                  share one shell, an empty folder, and new IPC and network namespaces.
  console         The same, with commands after "$ ". The other lines must
                  match the output, with "..." for any text.

The comment "test: host" just before a block runs it on the host, in what looks like
a checkout. "test: skip WHY" checks only its syntax and its make targets. In a man
page, .EX starts a block, whose kind is guessed unless the comment is "test: text".
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from pages import Block, blocks

TOP = Path(__file__).resolve().parents[4]
BUILT_BY_TESTS = [TOP / name for name in
                  ("samples", "kunit", "module", "userspace/examples", "userspace/tests")]


class Wrong(Exception):
    """What is wrong with a block."""


def report(block: Block, wrong: str = "", skipped: str = "") -> bool:
    for line in wrong.splitlines():
        print("#", line)
    print("not ok" if wrong else "ok", f"{block.page.name}:{block.line}",
          *(["# SKIP", skipped] if skipped else []), flush=True)
    return not wrong


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, check=False)
    if done.returncode:
        raise Wrong(done.stdout or f"{command[0]} failed")
    return done.stdout


def without_layout(text: str) -> str:
    return "".join(" ".join(line.split()) + "\n" for line in text.splitlines() if line.strip())


@cache
def tested_sources() -> list[str]:
    return ["\n" + without_layout(path.read_text(encoding="utf-8")) for folder in BUILT_BY_TESTS
            for path in folder.rglob("*") if path.suffix in (".c", ".h", ".py")]


def check_excerpt(text: str) -> None:
    """One source must have every run of lines, in order. Blank lines and "..." end a run."""
    sources = tested_sources()
    for lines in filter(None, map(without_layout, re.split(r"(?m)^\s*(?:\.\.\.)?$", text))):
        sources = ["\n" + source.split("\n" + lines, 1)[1]
                   for source in sources if "\n" + lines in source]
        if not sources:
            raise Wrong("no file that the tests build goes on with these lines:\n" + lines)


def check_include(path: Path) -> None:
    if not path.is_file() or not any(map(path.resolve().is_relative_to, BUILT_BY_TESTS)):
        raise Wrong(f"the tests do not build {path}")


@cache
def make_targets() -> str:
    """A regular expression for those that "make help" lists."""
    names = re.findall(r"(?m)^([a-z]\S*)", run("make", "-s", "-C", TOP, "help"))
    return "|".join(re.escape(name).replace("K", r"[\w.]+") for name in names)


def check_unrun(commands: str) -> None:
    run("bash", "-n", stdin=commands)
    for arguments in re.findall(r"(?m)(?:^|&& |sudo |=\S* )make ([^#&|;\n]*)", commands):
        for word in shlex.split(arguments):
            if word == "-C":
                break
            if not re.fullmatch(rf"-.*|\w+=.*|{make_targets()}", word):
                raise Wrong(f"'make help' lists no target {word}")


def split_console(block: Block) -> tuple[str, str]:
    """The commands, and a regular expression for their output."""
    if block.language != "console":
        return block.text, ".*"
    prompt = r"(?m)^\$ ((?:.*[\\|]\n)*.*\n?)"
    output = without_layout(re.sub(prompt, "", block.text))
    return ("".join(re.findall(prompt, block.text)),
            ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", output))))


class Script:
    """The blocks of one page that run in one shell. Each leaves its output in a file."""

    def __init__(self, folder: Path, place: str) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        self.path = self.folder / "script"
        self.expected: list[tuple[Block, str]] = []
        self.path.write_text(f". {shlex.quote(str(Path(__file__).resolve().parent))}/shell.sh\n"
                             f"begin_on_{place} {shlex.quote(str(self.folder))}\n")

    def add(self, block: Block) -> None:
        commands, output = split_console(block)
        if block.language == "c":
            program = self.folder / f"program{block.line}"
            run("cc", "-Wall", "-Werror", f"-I{TOP}/module/include/uapi", f"-I{TOP}/userspace/lib",
                "-xc", "-", "-xnone", TOP / "build/lib/libpqmod.a", "-pthread", "-o", program,
                stdin=block.text + "\n")
            commands = shlex.quote(str(program))
        run("bash", "-n", stdin=commands)
        with self.path.open("a", encoding="utf-8") as script:
            script.write(f"begin_block {block.line}\n{commands}\nend_block $? {block.line}\n")
        self.expected.append((block, output))

    def judge(self, block: Block, expected: str) -> bool:
        out, err, done = (self.folder / f"{block.line}.{end}" for end in ("out", "err", "done"))
        if not out.exists():
            return report(block, "not reached")
        output = out.read_text(errors="replace")
        if not done.exists():
            return report(block, f"failed:\n{output}{err.read_text(errors='replace')}")
        if not re.fullmatch(expected, without_layout(output), re.DOTALL):
            return report(block, f"the output differs:\n{output}")
        return report(block)


def check_at_once(block: Block) -> bool:
    """Report a block that needs no run, and return whether it was one."""
    if block.language == "text":
        pass
    elif block.language == "include":
        check_include(block.page.parent / block.text)
        report(block)
    elif block.language == "python" or (block.language == "c" and "int main(" not in block.text):
        check_excerpt(block.text)
        report(block)
    elif block.language not in ("c", "sh", "console"):
        raise Wrong("say what this block is: c, python, sh, console or text")
    elif block.how.startswith("skip "):
        check_unrun(split_console(block)[0])
        report(block, skipped=block.how.removeprefix("skip "))
    elif block.how in ("", "host"):
        return False
    else:
        raise Wrong(f"'test: {block.how}' should be 'test: host' or 'test: skip WHY'")
    return True


def check(pages: list[Path], folder: Path) -> bool:
    scripts: dict[tuple[Path, str], Script] = {}
    good = True

    for block in (block for page in pages for block in blocks(page)):
        try:
            if not check_at_once(block):
                key = block.page, block.how or "guest"
                if key not in scripts:
                    scripts[key] = Script(folder, key[1])
                scripts[key].add(block)
        except Wrong as wrong:
            good = report(block, str(wrong))

    for (_, place), script in scripts.items():
        if place == "host":
            subprocess.run(["bash", script.path], stdin=subprocess.DEVNULL, check=False)
    if in_guest := [script.path for (_, place), script in scripts.items() if place == "guest"]:
        kernel = os.environ.get("PQ_GUEST", "uml")
        good &= not subprocess.run(
            [TOP / "userspace/vm/run", "--no-build", "--kernel", kernel,
             "--cpus", "1" if kernel == "uml" else "2", "--out", folder, "sh", "-c",
             'for script; do unshare --ipc --net bash "$script" || :; done', "sh", *in_guest],
            check=False).returncode
    return all([good, *(s.judge(*case) for s in scripts.values() for case in s.expected)])


def main() -> None:
    if "--help" in sys.argv:
        print(__doc__, end="")
        return
    manual = TOP / "Documentation"
    pages = [TOP / "README.md", *sorted(manual.rglob("*.rst")), *sorted(manual.glob("man/*"))]
    if names := sys.argv[1:] or os.environ.get("PQ_PAGES", "").split():
        pages = [next((page for page in pages if name in (page.name, page.stem)), Path(name))
                 for name in names]
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not check(pages, Path(folder).resolve()))


main()
