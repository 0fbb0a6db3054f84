#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# userspace/vm/kernel gets a stock kernel in every state that Debian's archive goes
# through. Here apt knows only an archive of toy packages in the test's folder.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

# publish NAME DEPENDS [FILE...]
publish() {
	local file

	mkdir -p "trees/$1/DEBIAN" archive
	chmod 755 "trees/$1/DEBIAN"
	cat >"trees/$1/DEBIAN/control" <<-EOF
	Package: $1
	Version: ${version:-6.12.0}
	Architecture: all
	Maintainer: pqmod
	Depends: $2
	Description: toy
	EOF
	for file in "${@:3}"; do
		install -D -m 644 /dev/stdin "trees/$1/$file" <<<"$1"
	done
	dpkg-deb -Zgzip --build "trees/$1" "archive/$1.deb"
}

# image NUMBER [SUFFIX]
image() {
	local release=6.12.$1+deb12-amd64
	local name=linux-image-$release${2-} modules=lib/modules/$release

	mkdir -p "trees/$name/$modules"
	printf 'kernel/%s.ko\n' virtio_pci 9pnet_virtio 9p overlay \
		>"trees/$name/$modules/modules.builtin"
	publish "$name" kmod "boot/vmlinuz-$release" "$modules"/kernel/{fs,net/9p,drivers/virtio}/x \
		"$modules"/kernel/{net/sched/sch_netem,drivers/net/{dummy,veth,ifb}}.ko \
		"$modules"/kernel/{net/netfilter/{nf_tables,nfnetlink},lib/libcrc32c}.ko
}

# headers NUMBER [FLAVOUR]
headers() {
	local abi=6.12.$1+deb12
	local name=linux-headers-$abi-${2:-amd64}

	install -D -m 644 /dev/stdin "trees/$name/usr/src/$name/include/generated/utsrelease.h" \
		<<<"#define UTS_RELEASE \"${name#linux-headers-}\""
	publish "$name" "linux-headers-$abi-common, linux-kbuild-$abi" "usr/src/$name/Makefile"
	publish "linux-headers-$abi-common" make
	publish "linux-kbuild-$abi" make
}

signed() {
	image "$1"
	publish linux-image-6.12-amd64 "linux-image-6.12.$1+deb12-amd64"
}

index() {
	local deb

	for deb in archive/*.deb; do
		dpkg-deb --field "$deb"
		printf 'Filename: %s\nSize: %s\nSHA256: %.64s\n\n' "./${deb#*/}" \
			"$(stat -c %s "$deb")" "$(sha256sum "$deb")"
	done >archive/Packages
}

use_archive() {
	need apt-get
	mkdir -p bin apt/{etc/apt/{apt.conf,preferences}.d,var/lib/apt/lists/partial,var/cache/apt}
	echo "deb [trusted=yes] copy:$PWD/archive ./" >apt/etc/apt/sources.list
	touch apt/status
	printf '%s "%s";\n' Dir "$PWD/apt" Dir::State::status "$PWD/apt/status" \
		APT::Sandbox::User "$(id -un)" >apt/config
	# These lists are ours to update.
	ln -s "$(command -v env)" bin/sudo
	export APT_CONFIG=$PWD/apt/config PQ_CACHE=$PWD/cache PATH=$PWD/bin:$PATH
	index
	apt-get -qq update
}

# gets NUMBER [SUFFIX]: that image, and the headers that go with it
gets() {
	local kernel

	kernel=$("$top/userspace/vm/kernel" 6.12)
	same "$(<"$kernel/image")" "linux-image-6.12.$1+deb12-amd64${2-}"
	same "$(<"$kernel/build/Makefile")" "linux-headers-6.12.$1+deb12-amd64"
	same "$(cat "$kernel"/network/lib/modules/*/veth.ko)" "$(<"$kernel/image")"
}

test_the_kernel_that_debian_installs() {
	signed 9; headers 9
	image 10 -unsigned; headers 10
	use_archive
	gets 9
}

test_old_headers_gone_before_the_new_image_is_signed() {
	signed 9
	image 8; headers 8
	image 10 -unsigned; headers 10
	headers 11
	headers 12 rt-amd64
	use_archive
	gets 10 -unsigned
}

test_stale_package_lists() {
	signed 9; headers 9
	use_archive
	rm archive/linux-{headers,kbuild}-*
	signed 10; headers 10
	index
	gets 10
}

forget_network() {
	rm -r cache/6.12/{network,root/lib/modules/*/kernel/{net/{sched,netfilter},drivers/net}}
}

test_a_cache_without_network_modules() {
	signed 9; headers 9
	use_archive
	gets 9
	signed 10; headers 10
	index
	apt-get -qq update
	forget_network
	gets 9

	rm archive/*6.12.9+*
	index
	forget_network
	gets 10
}

test_no_headers_at_all() {
	signed 9
	use_archive
	exits 1 'no 6.12 amd64 kernel together with its headers' "$top/userspace/vm/kernel" 6.12
}

# suite NAME VERSION [RELEASE-LINE]: a suite of a toy mirror, whose newest source is VERSION
suite() {
	local packages=main/binary-amd64/Packages dist=mirror/dists/$1

	mkdir -p "source/linux-source-$2" "trees/linux-source-$2/usr/src" "$dist/${packages%/*}"
	echo "$2" >"source/linux-source-$2/Makefile"
	tar -cJf "trees/linux-source-$2/usr/src/linux-source-$2.tar.xz" -C source "linux-source-$2"
	version=$2 publish "linux-source-$2" make
	version=$2 publish linux-source "linux-source-$2"
	index
	mv archive "mirror/$1"
	sed "s|^Filename: .|Filename: $1|" "mirror/$1/Packages" >"$dist/$packages"
	printf '%s\n' 'Label: Debian' "Suite: $1" "Date: $(date -Ru)" 'Components: main' \
		'Architectures: amd64' "${@:3}" SHA256: \
		" $(sha256sum <"$dist/$packages" | cut -c -64) $(stat -c %s "$dist/$packages") $packages" \
		>"$dist/Release"
}

test_the_newest_source_comes_from_the_machines_mirror() {
	suite oldstable 6.1
	suite stable 6.12
	suite stable-backports 9.10 'NotAutomatic: yes'
	signed 9
	use_archive
	exits 1 'no mirror of Debian' "$top/userspace/vm/kernel" source-new

	echo "deb [trusted=yes] copy:$PWD/mirror oldstable main" >apt/etc/apt/sources.list
	# The toy mirror has no signatures.
	printf '%s "true";\n' Acquire::AllowInsecureRepositories APT::Get::AllowUnauthenticated \
		>apt/etc/apt/apt.conf
	same "$(<"$("$top/userspace/vm/kernel" source-new)/Makefile")" 9.10
	same "$(apt-cache pkgnames linux-source-)" linux-source-6.1
}

check_main "$@"
