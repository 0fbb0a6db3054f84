.. SPDX-License-Identifier: GPL-2.0

================  ==  ====  ====  ====
ns per operation  16  2^10  2^15  2^20
================  ==  ====  ====  ====
hold: stdpq       36    63    96   156
hold: dheap4      18    29    47   100
hold: seqheap     26    33    30    40
hold: trie        21    18    16    20
sanders: stdpq    28    63    78   105
sanders: dheap4   21    29    36    54
sanders: seqheap  20    29    24    25
sanders: trie     17    20    20    17
================  ==  ====  ====  ====
