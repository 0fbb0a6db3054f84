.. SPDX-License-Identifier: GPL-2.0

=======================  ========  =========  ====
million starts a second  1 thread  2 threads  gain
=======================  ========  =========  ====
one queue                      36         12   0.3
a queue for each CPU           41         46   1.1
=======================  ========  =========  ====
