#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The Debian packages build, and lintian finds no error. slow.sh installs them.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

# holds PACKAGE REGEX...
holds() {
	local path

	dpkg-deb --fsys-tarfile "$1"_*.deb | tar -t >contents
	for path in "${@:2}"; do
		grep -qx "./$path" contents || fail "$1 lacks $path"
	done
}

test_packages() {
	need dpkg-buildpackage lintian
	DEB_BUILD_OPTIONS='noautodbgsym noopt' "$top/scripts/build-debs" .
	lintian --allow-root --fail-on error ./*.changes
	holds pqmod-dkms 'usr/src/pqmod-.*/dkms.conf' '.*/rules.d/60-pqmod.rules' '.*/pq.4.gz'
	holds pqmod-tools usr/bin/pqctl usr/bin/pqbench '.*/completions/pqctl' \
		'usr/lib/.*/tc/q_pqnetem.so' '.*/tc-pqnetem.8.gz'
	holds libpqmod1 '.*/libpqmod.so.1'
	holds libpqmod-dev usr/include/linux/pq.h '.*/libpqmod.pc' '.*/examples/jobs.c'
}

check_main "$@"
