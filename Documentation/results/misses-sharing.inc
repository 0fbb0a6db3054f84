.. SPDX-License-Identifier: GPL-2.0

======================  ======  =========  ==========
Inserts                 Writes  Transfers  False ones
======================  ======  =========  ==========
buffered                  9.59      0.125       0.006
buffered, with handles   20.51      0.201       0.030
unbuffered               14.21      3.092       0.032
======================  ======  =========  ==========
