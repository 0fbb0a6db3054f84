#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Pins the names that other code links against or sets; see symbols.list.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

# pinned KIND <NAMES
pinned() {
	sed -n "s/^$1 //p" "$top/userspace/tests/guest/device/symbols.list" >wanted
	LC_ALL=C sort | diff -u wanted -
}

test_kernel_exports() {
	awk '$3 ~ /pqmod$/ { print $2 ($4 == "EXPORT_SYMBOL_GPL" ? "" : " " $4) }' \
		"$PQ_MODULES/Module.symvers" | pinned kernel
}

test_library_exports() {
	need readelf
	readelf --dyn-syms --wide "$top/build/lib/libpqmod.so.1" |
		awk '$5 ~ /GLOBAL|WEAK/ && $7 ~ /^[0-9]+$/ { print $8 }' | pinned library
}

test_module_parameters() {
	(cd /sys/module/pqmod/parameters && printf '%s\n' *) | pinned parameter
}

check_main "$@"
