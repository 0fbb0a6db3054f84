# SPDX-License-Identifier: GPL-2.0
"""Sphinx configuration. "make docs" names the kernel source that lends kernel-doc."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from sphinx.util import logging

top = Path(__file__).resolve().parent.parent
kernel = Path(os.environ["PQ_KERNEL_SOURCE"])
sys.path.insert(0, str(kernel / "Documentation" / "sphinx"))

project = "pqmod"
html_title = "pqmod"
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}

primary_domain = "c"
highlight_language = "none"
c_id_attributes = ["__always_inline", "__init", "__must_check", "__percpu", "__user"]

extensions = ["kerneldoc"]
kerneldoc_bin = str(kernel / "scripts" / "kernel-doc")
kerneldoc_srctree = str(top)
os.environ["srctree"] = str(top)

# results/ holds only measurements. The tables and plots that pages ask of it are made here.
FIGURES = "build/figures"


def draw_figures(app: Any) -> None:
    shutil.rmtree(top / FIGURES, ignore_errors=True)
    if subprocess.call([top / "userspace/experiments/run", "--manual", top / FIGURES]):
        logging.getLogger(__name__).warning("some tables and plots could not be made")


def point_at_figures(app: Any, page: str, text: list[str]) -> None:
    text[0] = text[0].replace(":: results/", f":: /../{FIGURES}/")


def setup(app: Any) -> None:
    app.connect("builder-inited", draw_figures)
    app.connect("source-read", point_at_figures)
