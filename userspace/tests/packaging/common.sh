# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154

# Sets $kernel and $release for the test kernel, and unpacks dkms and udev in ./system.
prepare() {
	kernel=$("$top/userspace/vm/kernel" 6.12)
	release=$(sed 's/.*"\(.*\)"/\1/' "$kernel/build/include/generated/utsrelease.h")
	"$top/scripts/packages" unpack system dkms
	"$top/scripts/packages" unpack system udev
}

# in_guest built|packages: see ./guest.
in_guest() {
	"$top/userspace/vm/run" --no-load --no-build --repeatable --timeout 900 \
		"$top/userspace/tests/packaging/guest" "$1" "$kernel"
}
