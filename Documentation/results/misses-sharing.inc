.. SPDX-License-Identifier: GPL-2.0

======================  ======  =========  ==========
Inserts                 Writes  Transfers  False ones
======================  ======  =========  ==========
buffered                 15.52      0.351       0.027
buffered, with handles   24.81      0.704       0.138
unbuffered               19.16      3.552       0.281
======================  ======  =========  ==========
