.. SPDX-License-Identifier: GPL-2.0

================================  =====  =============  =========
speed-up on six CPUs              model  with barriers  the paper
================================  =====  =============  =========
grain 1, over the serial heap      11.7            6.1          2
grain 1, over one CPU               4.7            2.5        2.5
grain 4000, over the serial heap   11.1            9.6          4
grain 4000, over one CPU            6.0            5.2          5
================================  =====  =============  =========
