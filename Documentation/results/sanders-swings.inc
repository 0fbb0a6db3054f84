.. SPDX-License-Identifier: GPL-2.0

==================  ====  ============
Speed-up at 2^23    Here  In the paper
==================  ====  ============
over a binary heap   5.8    2.1 to 3.8
over a 4-ary heap    4.0    2.5 to 2.9
s = 16 over s = 0    3.0      almost 2
==================  ====  ============
