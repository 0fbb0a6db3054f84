#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make install and make uninstall, and building a program against the result.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

run_make() {
	env -u MAKEFLAGS make -s -C "$top" KDIR=/nonexistent "$@"
}

test_destdir() {
	local file

	(umask 077 && run_make install DESTDIR="$PWD/stage" PREFIX=/opt/pq)
	same "$(echo stage/* stage/opt/*)" 'stage/opt stage/opt/pq'
	for file in bin/pq{ctl,bench} lib/libpqmod.{a,so,so.1} include/{pqmod,linux/pq}.h \
		lib/udev/rules.d/60-pqmod.rules share/bash-completion/completions/pq{ctl,bench} \
		lib/tc/q_pqnetem.so include/linux/pqnetem.h \
		share/man/{man1/pqctl.1,man1/pqbench.1,man3/libpqmod.3,man4/pq.4,man8/tc-pqnetem.8}; do
		[[ -s stage/opt/pq/$file ]] || fail "$file is not installed"
	done
	same "$(find stage/opt ! -perm -004)" ''
	same "$(grep -rlF "$PWD" stage)" ''

	touch stage/opt/pq/bin/other
	run_make uninstall DESTDIR="$PWD/stage" PREFIX=/opt/pq
	same "$(find stage ! -type d -o -name 'pqmod*')" stage/opt/pq/bin/other
}

test_the_plug_in_goes_where_tc_looks() {
	local plugin

	PATH+=:/usr/sbin:/sbin
	need tc
	run_make install DESTDIR="$PWD/stage"
	plugin=$(cd stage && find . -name q_pqnetem.so)
	LD_DEBUG=files tc qdisc add pqnetem help 2>&1 | tr -s / >loaded || :
	grep -F "file=${plugin#.} " loaded
	exits 1 keeporder env TC_LIB_DIR="stage/${plugin%/*}" tc qdisc add pqnetem help
	run_make uninstall DESTDIR="$PWD/stage"
	same "$(find stage ! -type d)" ''
}

test_any_prefix() {
	local prefix="$PWD/my tools" flags

	need pkg-config
	run_make install PREFIX="$prefix"
	"$prefix/bin/pqctl" --version
	"$prefix/bin/pqbench" hold --size 16 --ops 100 --repeats 1

	flags=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs libpqmod)
	cat >user.c <<-EOF
		#include <pqmod.h>
		int main(void) { return pqmod_engine_by_name("trie") != PQ_ENGINE_TRIE; }
	EOF
	eval "cc -std=c99 -Wall -Werror user.c $flags -o shared"
	eval "c++ -Wall -Werror -x c++ user.c $flags -static -o static"
	LD_LIBRARY_PATH=$prefix/lib ./shared
	./static
	nm -D shared | grep 'pqmod_engine_by_name@[A-Z]'
}

check_main "$@"
