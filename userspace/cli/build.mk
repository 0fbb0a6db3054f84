# SPDX-License-Identifier: GPL-2.0
#
# What pqctl and pqbench share: options in, and tables out.

pqctl-sources += $(wildcard userspace/cli/*.c)
pqbench-sources += $(wildcard userspace/cli/*.c)
