# SPDX-License-Identifier: GPL-2.0
#
# Builds a module against pqmod. PQMOD holds its headers and its Module.symvers:
# DKMS leaves them there for each kernel.

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
PQMOD ?= /var/lib/dkms/pqmod/kernel-$(KVER)-$(shell uname -m)/devel

.PHONY: modules clean

modules clean:
	$(MAKE) -C $(KDIR) M=$(CURDIR) PQMOD=$(abspath $(PQMOD)) \
		KBUILD_EXTRA_SYMBOLS=$(abspath $(PQMOD))/Module.symvers $@
