.. SPDX-License-Identifier: GPL-2.0

=============================  ====  ====  ====
ns for a job, with its insert  2^10  2^15  2^20
=============================  ====  ====  ====
pop, on a plain queue            46    42    48
pop, on a job queue              58    66   124
lease and acknowledge           102   140   243
=============================  ====  ====  ====
