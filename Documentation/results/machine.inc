.. SPDX-License-Identifier: GPL-2.0

:CPU: AMD EPYC, family 25, model 1, under KVM
:Cores: 2
:L1d cache: 64 KiB (2 instances)
:L2 cache: 1 MiB (2 instances)
:L3 cache: 32 MiB (1 instance)
:Compiler: cc (Debian 12.2.0-14+deb12u1) 12.2.0
:Kernel measured: User-Mode Linux 6.12.121
:Load average: 0.9 during the run, of which the run makes 1
