.. SPDX-License-Identifier: GPL-2.0

=======================  ========  =========  ====
million starts a second  1 thread  2 threads  gain
=======================  ========  =========  ====
one queue                      43         13   0.3
a queue for each CPU           42         78   1.9
=======================  ========  =========  ====
