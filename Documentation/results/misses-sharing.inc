.. SPDX-License-Identifier: GPL-2.0

======================  ======  =========  ==========
Inserts                 Writes  Transfers  False ones
======================  ======  =========  ==========
buffered                 15.62      0.357       0.029
buffered, with handles   24.43      0.769       0.198
unbuffered               18.39      3.359       0.197
======================  ======  =========  ==========
