.. SPDX-License-Identifier: GPL-2.0

===================================  ========  ====
on two threads                       speed-up  goal
===================================  ========  ====
parheap over dheap4                      6.14     2
parheap over tbb                        22.27     2
parheap over itself on one thread        2.01   1.6
producers with buffers over without      3.45     2
===================================  ========  ====
