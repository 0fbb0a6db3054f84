.. SPDX-License-Identifier: GPL-2.0

================================  =====  =============  =========
speed-up on six CPUs              model  with barriers  the paper
================================  =====  =============  =========
grain 1, over the serial heap      12.8            6.6          2
grain 1, over one CPU               4.8            2.5        2.5
grain 4000, over the serial heap    7.3            6.3          4
grain 4000, over one CPU            6.0            5.2          5
================================  =====  =============  =========
