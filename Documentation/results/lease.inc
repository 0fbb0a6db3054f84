.. SPDX-License-Identifier: GPL-2.0

=============================  ====  ====  ====
ns for a job, with its insert  2^10  2^15  2^20
=============================  ====  ====  ====
pop, on a plain queue            34    26
pop, on a job queue              43    44
lease and acknowledge            89    85
=============================  ====  ====  ====
