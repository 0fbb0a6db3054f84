.. SPDX-License-Identifier: GPL-2.0

=============================  ====  ====  ====
ns for a job, with its insert  2^10  2^15  2^20
=============================  ====  ====  ====
pop, on a plain queue            27    23    20
pop, on a job queue              25    28    70
lease and acknowledge            53    60   121
=============================  ====  ====  ====
