.. SPDX-License-Identifier: GPL-2.0

* AMD EPYC, family 26, model 2; 2 cores; cc (Debian 12.2.0-14+deb12u1) 12.2.0; User-Mode Linux 6.12.122:
  ``bounds``, ``device``, ``heaps``, ``kernel``, ``lease``, ``misses``, ``model``, ``native``, ``qdisc``, ``skewed``, ``timers``.
* AMD EPYC, family 25, model 1; 2 cores; cc (Debian 12.2.0-14+deb12u1) 12.2.0:
  ``parallel``, ``sanders``.
