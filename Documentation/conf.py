# SPDX-License-Identifier: GPL-2.0
"""Sphinx configuration. "make docs" names the kernel source that lends kernel-doc."""

import os
import sys
from pathlib import Path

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
