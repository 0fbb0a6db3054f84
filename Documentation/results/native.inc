.. SPDX-License-Identifier: GPL-2.0

================  ==  ====  ====  ====
ns per operation  16  2^10  2^15  2^20
================  ==  ====  ====  ====
hold: stdpq       47    84   121   341
hold: dheap4      26    46    71   196
hold: seqheap     35    44    45    69
hold: trie        28    32    27    36
sanders: stdpq    43    79   101   188
sanders: dheap4   46    44    57    89
sanders: seqheap  46    38    35    40
sanders: trie     29    23    26    27
================  ==  ====  ====  ====
