# SPDX-License-Identifier: GPL-2.0

FLAGS_userspace/tc/ := -fPIC

# Its undefined symbols are tc's own.
build/lib/tc/q_pqnetem.so: $(call objects,opt,userspace/tc/q_pqnetem.c)
	$(call link,opt,-shared)

tools: build/lib/tc/q_pqnetem.so
