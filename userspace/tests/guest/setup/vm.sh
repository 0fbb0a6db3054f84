#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What userspace/vm/run promises. Most cases use User-Mode Linux, which boots fastest.
# shellcheck source=userspace/tests/check.sh disable=SC2016
. "$(dirname "$0")/../../check.sh"

vm=$top/userspace/vm/run

uml() {
	"$vm" --kernel uml --no-build "$@"
}

test_output_and_status() {
	exits 3 'to stderr' uml sh -c 'echo to stdout; echo to stderr >/dev/stderr; exit 3'
	same "$(<out)" 'to stdout'
}

test_binary_output() {
	head -c 300000 /dev/urandom >data
	uml cat data | cmp - data
}

test_quoting() {
	local words=('a  b' '' "it's" '"$HOME"' $'two\nlines' '*' -x "\\")

	mkdir "it's a, b"
	cd "it's a, b"
	same "$(uml sh -c 'printf "<%s>" "$PWD" "$@"' sh "${words[@]}")" \
		"$(printf '<%s>' "$PWD" "${words[@]}")"
}

test_files() {
	mkdir kept
	uml --out kept sh -ec 'echo 1 >"$PQ_OUT/file"; touch /tmp/writable; ! touch "$0" 2>&1' \
		"$top/build/from-guest"
	same "$(<kept/file)" 1
	[[ ! -e $top/build/from-guest ]]
}

test_default_machine() {
	same "$("$vm" --no-build sh -ec 'id -u; nproc; uname -r | cut -d. -f1,2
		test -c /dev/pq -a -e /sys/kernel/debug/pq/stats -a -d /sys/kernel/tracing/events/pq
		command -v pqbench >/dev/null')" $'0\n4\n6.12'
}

test_sanitizers_run_where_addresses_are_very_random() {
	cc -fsanitize=thread -x c - -o program <<<'int main(void) { __builtin_puts("ok tsan"); }'
	"$vm" --no-build --no-load --cpus 1 sh -ec 'echo 32 >/proc/sys/vm/mmap_rnd_bits
		PQ_OUT=/tmp "$0" suite ./program' "$top/scripts/run-tests"
}

test_stray_process() {
	exits 0 '' uml sh -c 'sleep 1000 <>/dev/pq &'
}

test_warning_fails() {
	exits 125 'WARNING: planted' uml sh -c 'echo "<4>WARNING: planted" >/dev/kmsg'
}

test_lockdep_in_brackets_fails() {
	exits 125 'Invalid wait' uml sh -c 'echo "<4>[ BUG: Invalid wait context ]" >/dev/kmsg'
}

test_warning_that_is_not_logged_fails() {
	exits 125 'tainted' uml sh -c 'dmesg -n 1; echo 512 >/proc/sys/kernel/tainted'
}

test_panic_fails() {
	exits 125 'Kernel panic' "$vm" --no-build --cpus 1 sh -c 'echo c >/proc/sysrq-trigger'
}

test_hang_fails() {
	exits 125 'still runs after 1 s' uml --timeout 1 sleep 1000
}

# breakpoint BYTE COMMAND [OPTION...]: the first boot runs COMMAND, and then reports
# a breakpoint where the code holds BYTE. A later boot succeeds.
breakpoint() {
	rm -rf boots
	uml --out boots "${@:3}" sh -c 'mkdir boots/first 2>/dev/null || exec echo again
		eval "$1"
		echo "<4>Oops: int3: 0000 [#1] SMP" >/dev/kmsg
		echo "<4>Code: 55 53 $0 <90> e8 61" >/dev/kmsg' "$1" "$2"
}

test_stale_breakpoint_starts_again() {
	exits 0 'starting again' breakpoint 66 :
	same "$(<out)" again
	exits 125 'fault of the emulator' breakpoint 66 'echo once'
	same "$(<out)" once
	exits 0 'starting again' breakpoint 66 'echo once' --repeatable
	same "$(<out)" $'once\nagain'
}

test_starting_again_hides_no_bug() {
	exits 125 'Oops: int3' breakpoint cc : --repeatable
	exits 125 'WARNING: planted' breakpoint 66 'echo "<4>WARNING: planted" >/dev/kmsg' --repeatable
	exits 125 'fault of the emulator' breakpoint 66 'rmdir boots/first'
}

# module FOLDER/NAME STATUS: writes a module that uses pqmod, and whose loading returns STATUS
module() {
	mkdir -p "${1%/*}"
	cat >"$1.c" <<-EOF
	#include <linux/module.h>
	#include <linux/pq_engine.h>
	static int start(void) { pr_info("mine: %s\n", pq_engine_name(PQ_ENGINE_TRIE)); return $2; }
	static void stop(void) {}
	module_init(start);
	module_exit(stop);
	MODULE_DESCRIPTION("test");
	MODULE_LICENSE("GPL");
	EOF
}

test_module() {
	module 'a b/lone' 0
	module plain/made 0
	printf 'obj-m += made.o\nall:\n\tmake -C /nowhere M=$(PWD) modules\n' >plain/Makefile
	same "$(uml --module 'a b' --module plain | grep -c 'mine: trie')" 2
	same "$(echo 'a b'/* plain/*)" 'a b/lone.c plain/Makefile plain/made.c'
}

test_module_that_fails() {
	module bad/bad undeclared
	exits 125 "$(pwd -P)/bad/bad.c:3" uml --module bad
	module bad/bad -ENODEV
	exits 125 'mine: trie' uml --module bad true
	touch bad/second.c
	exits 125 'just one .c file' uml --module bad
	exits 125 'needs the folder' uml --module bad/bad.c
}

test_bad_arguments() {
	exits 125 'no command' "$vm"
	exits 125 "no kernel '2.6'" "$vm" --kernel 2.6 true
	exits 125 'positive number' "$vm" --cpus 0 true
	exits 125 'one CPU' uml --cpus 2 true
	PQ_LINUX=$PWD exits 125 'no kernel source' uml true
	exits 127 'not found' uml no-such-command
}

check_main "$@"
