.. SPDX-License-Identifier: GPL-2.0

=======================  ========  =========  ====
million starts a second  1 thread  2 threads  gain
=======================  ========  =========  ====
one queue                      58          9   0.2
a queue for each CPU           51        110   2.1
=======================  ========  =========  ====
