# SPDX-License-Identifier: GPL-2.0

version := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)
FLAGS_userspace/pqctl/main.c += -DPQ_VERSION=\"$(version)\"
FLAGS_userspace/pqbench/main.c += -DPQ_VERSION=\"$(version)\"
$(foreach f,$(FLAVOURS),$(call objects,$f,userspace/pqctl/main userspace/pqbench/main)): dkms.conf

.PHONY: install uninstall deb

install: tools ## install under DESTDIR and PREFIX (default /usr/local); needs no kernel headers
	@scripts/install install

uninstall: ## remove what "make install" installed
	@scripts/install uninstall

deb: ## Debian packages, in build/deb
	+@scripts/build-debs build/deb
