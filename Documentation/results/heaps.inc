.. SPDX-License-Identifier: GPL-2.0

=====================================  =====================  ===============  ==================
Speed-up of                                     In the paper      Here, small         Here, large
=====================================  =====================  ===============  ==================
Alignment, d = 2, w = 25                               small    1.07 at 1,000   1.10 at 8,192,000
d = 4 over d = 2, w = 25                               large    1.04 at 1,000   2.17 at 8,192,000
d = 8 over d = 4, w = 25                 below 1, then above    0.95 at 1,000   1.11 at 8,192,000
Aligned d = 4 over traditional, w = 0    grows with the size    0.96 at 1,000   2.36 at 8,192,000
Prefetch and lazy pop, d = 4, w = 0                not tried    1.47 at 1,000   1.69 at 8,192,000
Keys apart from values, d = 8                      not tried    0.98 at 1,000   0.62 at 1,024,000
Huge pages, d = 4, w = 0                           not tried  1.03 at 256,000   0.97 at 1,024,000
Floyd over repeated adds, d = 2          above 1, then below    2.04 at 8,000   0.76 at 4,096,000
Heapsort, d = 8 over traditional       nearly 2 at 8,192,000    1.32 at 1,000   3.44 at 4,096,000
d = 4 over the skew heap                             above 1    2.03 at 1,000   7.95 at 1,024,000
d = 4 over the top-down splay tree                   above 1    2.59 at 1,000   9.49 at 1,024,000
d = 4 over the bottom-up splay tree                  above 1    6.52 at 1,000  12.99 at 1,024,000
=====================================  =====================  ===============  ==================
