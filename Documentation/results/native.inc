.. SPDX-License-Identifier: GPL-2.0

================  ==  ====  ====  ====
ns per operation  16  2^10  2^15  2^20
================  ==  ====  ====  ====
hold: stdpq       50    94   141   513
hold: dheap4      32    51    75   257
hold: seqheap     42    55    55    70
hold: trie        30    37    32    34
sanders: stdpq    37    77   120   204
sanders: dheap4   34    36    62    82
sanders: seqheap  34    35    48    41
sanders: trie     25    24    32    25
================  ==  ====  ====  ====
