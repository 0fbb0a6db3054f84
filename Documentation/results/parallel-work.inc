.. SPDX-License-Identifier: GPL-2.0

=================  ===========  ======  ========  ======
for one item       moves alone  locked  pipeline   locks
=================  ===========  ======  ========  ======
parheap on 2              12.0     6.8      35.1  0.0005
parheap on 256             5.0    21.9      35.4  0.0625
buffers on 2               1.0     3.2       0.0  0.0079
buffers on 256             1.0     3.2       0.0  0.0157
no buffers on 2            0.0     2.2       0.0  1.0000
no buffers on 256          0.0     2.2       0.0  1.0000
=================  ===========  ======  ========  ======
