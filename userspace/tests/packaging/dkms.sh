#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# From a git URL to a queue in the hands of a user. Compiling in an emulated
# guest takes minutes, so DKMS builds out here and installs in there.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"
# shellcheck source=userspace/tests/packaging/common.sh
. "$top/userspace/tests/packaging/common.sh"

test_from_a_git_url() {
	need git
	[[ -e $top/.git ]] || skip "this is not a git checkout"
	unset MAKEFLAGS
	prepare
	git clone --quiet --depth 1 "file://$top" clone
	make -s -C clone -j"$(nproc)" install CFLAGS=-O0 DESTDIR="$PWD/root" >/dev/null
	mv clone/samples/idle user
	rm -rf clone

	mkdir -p root/usr/src root/var/lib/dkms
	system/usr/sbin/dkms build "$PWD"/root/usr/local/src/pqmod-* -k "$release" \
		--kernelsourcedir "$kernel/build" --sourcetree "$PWD/root/usr/src" \
		--dkmstree "$PWD/root/var/lib/dkms" ||
		fail "$(find root -name make.log -exec tail -n 30 {} +)"

	make -s -C user KDIR="$kernel/build" \
		PQMOD="$(echo "$PWD"/root/var/lib/dkms/pqmod/*/"$release"/*/devel)"
	in_guest built
}

check_main "$@"
