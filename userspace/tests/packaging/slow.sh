#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The ways to install that take too long for every run.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"
# shellcheck source=userspace/tests/packaging/common.sh
. "$top/userspace/tests/packaging/common.sh"

# The steps of Documentation/install.rst, on a tree of links to the kernel's source.
test_inside_a_kernel_tree() {
	local make=(env -u MAKEFLAGS make -s -C linux O="$PWD/out" "-j$(nproc)")

	cp -as "$("$top/userspace/vm/kernel" source)" linux
	mkdir linux/drivers/misc/pqmod
	cp -r "$top"/{Kbuild,Kconfig,module} linux/drivers/misc/pqmod
	cp -r "$top"/module/include/* linux/include
	sed -i '$i source "drivers/misc/pqmod/Kconfig"' linux/drivers/misc/Kconfig
	# shellcheck disable=SC2016
	sed -i '$a obj-$(CONFIG_PQMOD) += pqmod/' linux/drivers/misc/Makefile

	printf 'CONFIG_%s\n' 64BIT=y SMP=y MODULES=y DEBUG_FS=y PQMOD=y PQMOD_BENCH=m \
		NET=y INET=y NET_SCHED=y NET_SCH_PQNETEM=m >wanted
	"${make[@]}" KCONFIG_ALLCONFIG="$PWD/wanted" allnoconfig
	same "$(grep -vxFf out/.config wanted)" ''
	"${make[@]}" KCFLAGS=-Werror vmlinux modules
	grep -q ' T pq_create$' out/System.map
	[[ -s out/drivers/misc/pqmod/pqbench.ko && -s out/drivers/misc/pqmod/sch_pqnetem.ko ]]
}

test_packages_in_a_guest() {
	unshare --mount true || skip "installing in an overlay takes a mount namespace, and so root"
	prepare
	DEB_BUILD_OPTIONS=noautodbgsym "$top/scripts/build-debs" .
	"$top/userspace/tests/packaging/sandbox" "$kernel" "$release"
	in_guest packages
}

check_main "$@"
