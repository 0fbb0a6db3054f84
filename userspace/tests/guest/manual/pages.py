# SPDX-License-Identifier: GPL-2.0
"""Finds the literal blocks of Markdown, reStructuredText and man pages."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

ROFF_ESCAPES = {"-": "-", "&": "", "e": "\\", "\\": "\\", "(dq": '"', "(aq": "'", "(ha": "^",
                "(ti": "~", "(ga": "`", "(rs": "\\"}


@dataclass
class Block:
    page: Path
    line: int
    language: str  # "include" if the text is a file's name, and empty if the page names none
    text: str
    how: str  # what follows "test:" in a comment just before the block


def comment_before(lines: list[str], at: int) -> str:
    before = "\n".join(lines[:at]).rstrip()
    found = re.search(r'^ *(?:\.\.|<!--|\.\\") test: (.*(?:\n +\S.*)*)(?:\n\.RS.*)?\Z', before,
                      re.MULTILINE)
    return " ".join(found[1].removesuffix("-->").split()) if found else ""


def markdown(lines: list[str]) -> Iterator[tuple[int, str, str]]:
    fences = [at for at, line in enumerate(lines) if line.lstrip().startswith("```")]
    for start, end in zip(fences[::2], fences[1::2], strict=True):
        yield start, lines[start].strip("` "), "\n".join(lines[start + 1:end])


def rst(lines: list[str]) -> Iterator[tuple[int, str, str]]:
    end = 0
    for at, line in enumerate(lines):
        if at < end:
            continue
        found = re.search(r"\.\. (code-block|code|sourcecode|literalinclude):: *(.*)", line)
        if found and found[1] == "literalinclude":
            yield at, "include", found[2]
        elif found:
            inside = " " * (found.start() + 1)
            body = list(takewhile(lambda x: not x or x.startswith(inside), lines[at + 1:]))
            end = at + 1 + len(body)
            yield at, found[2], "\n".join(body[body.index(""):])  # options come first
        elif line.endswith("::") and (".. " not in line or "parsed-literal" in line):
            yield at, "", ""


def roff(lines: list[str]) -> Iterator[tuple[int, str, str]]:
    for at, line in enumerate(lines):
        if line != ".EX":
            continue
        text = re.sub(r"\\(f.|\(..|.)", lambda found: ROFF_ESCAPES.get(found[1], ""),
                      "\n".join(lines[at + 1:lines.index(".EE", at)]))
        if comment_before(lines, at) == "text":
            yield at, "text", text
        elif re.search(r"^ *#include|[)}];$", text, re.MULTILINE):
            yield at, "c", text
        else:
            yield at, "console" if text.lstrip().startswith("$ ") else "sh", text


def blocks(page: Path) -> list[Block]:
    lines = page.read_text(encoding="utf-8").splitlines()
    reader = {".md": markdown, ".rst": rst}.get(page.suffix, roff)
    return [Block(page, at + 1, language, textwrap.dedent(text).strip("\n"),
                  comment_before(lines, at)) for at, language, text in reader(lines)]
