.. SPDX-License-Identifier: GPL-2.0

===============================  ==========  ==========  ==========  ===============
speed-up (goal)                          16        2^10        2^15             2^20
===============================  ==========  ==========  ==========  ===============
hold: auto over rbtree           1.81 (1.5)  3.52 (3.5)  8.23 (6.5)   **33.11** (35)
hold: dheap4 over rbtree         1.90 (1.5)  2.46 (2.4)    3.14 (3)   **6.47** (6.5)
hold: dheap4 over minheap              1.32  1.93 (1.8)        1.80       1.59 (1.5)
hold: seqheap over rbtree              1.41        2.14        4.39       18.83 (11)
hold: seqheap over minheap             0.98        1.67        2.51       4.62 (2.5)
locked hold: auto over rbtree          1.19        2.24        5.34
locked hold: dheap4 over rbtree        1.37  1.79 (1.5)        2.49
rearm: auto over hrtimer           1.42 (1)    4.27 (2)    4.43 (4)    **4.90** (10)
rearm: auto over wheel                 0.75        1.32        0.81  **0.56** (0.67)
timer rearm: auto over hrtimer     1.53 (1)    3.94 (2)    5.89 (4)    **6.49** (10)
timer rearm: auto over wheel           0.77        1.42        1.06      0.72 (0.67)
===============================  ==========  ==========  ==========  ===============
