#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# User-Mode Linux, with every timerqueue made a pq_timerqueue, beside the same kernel as it was.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

vm=$top/userspace/vm
source=$("$vm/kernel" source) || exit
tree=$source-converted
timerfds=$top/build/tests/converted/timerfds

# guest SOURCE COMMAND...: SOURCE is the converted tree, or empty for the kernel as it was
guest() {
	env ${1:+"PQ_LINUX=$1"} "$vm/run" --kernel uml --no-load --no-build --timeout 2400 "${@:2}"
}

test_the_kernel_is_converted_and_boots() {
	local kernel

	[[ -d $tree ]] || { rm -rf "$tree.new" && cp -as "$source" "$tree.new" && mv "$tree.new" "$tree"; }
	"$top/scripts/convert-timerqueue" "$tree"
	kernel=$(PQ_LINUX=$tree "$vm/kernel" uml)
	if [[ $(find "$tree/lib/pqmod" -type f -cnewer "$kernel/.ready") ]]; then
		rm "$kernel/.ready"
		PQ_LINUX=$tree "$vm/kernel" uml
	fi
	same "$(grep -cE ' [Tt] (pq_)?timerqueue_add$' "$kernel/build/System.map")" 1
	guest "$tree" grep -q ' pq_timerqueue_add$' /proc/kallsyms
}

# User-Mode Linux has neither several CPUs nor a real-time clock.
test_timer_migration_and_rtc_compile() {
	local make=(env -u MAKEFLAGS make -s -C "$tree" O="$PWD/out" ARCH=x86_64 "-j$(nproc)") object

	printf 'CONFIG_%s=y\n' 64BIT SMP NO_HZ_IDLE RTC_CLASS >wanted
	"${make[@]}" KCONFIG_ALLCONFIG="$PWD/wanted" allnoconfig
	for object in kernel/time/timer_migration.o drivers/rtc/{class,interface}.o; do
		"${make[@]}" KCFLAGS=-Werror "$object"
		nm "out/$object" | grep -q ' U pq_timerqueue_del$'
	done
}

test_ten_thousand_timers_are_listed_in_order() {
	guest "$tree" "$timerfds" 10000 >list
	grep -A 1 timerfd_tmrproc list | sed -n 's/.*expires at \([0-9]*\)-.*/\1/p' >deadlines
	same "$(wc -l <deadlines)" 10000
	sort -cn deadlines
}

# selftest SOURCE NAME: some of the programs run others
selftest() {
	guest "$1" --memory 256 "./$2" &>"$2${1:+.converted}.log"
}

# They mostly sleep, so all run at once. One that fails must fail without pqmod too.
test_the_kernels_own_tests_of_timers_pass() {
	local folder=$source/tools/testing/selftests/timers file name failed=() passed=()

	# User-Mode Linux counts no user time, so posix_timers would never get past ITIMER_VIRTUAL.
	for file in "$folder"/*.c; do
		sed 's/check_itimer(ITIMER_VIRTUAL/check_itimer(ITIMER_PROF/' "$file" |
			cc -O2 -w -I"$folder" -I"$source/tools/include" -o "$(basename "$file" .c)" \
				-xc - -lrt -lpthread -lm
	done
	for file in "$folder"/*.c; do
		name=$(basename "$file" .c)
		{ selftest "$tree" "$name" && touch "$name.passed"; } &
		sleep 10
	done
	wait
	for file in "$folder"/*.c; do
		name=$(basename "$file" .c)
		if [[ -e $name.passed ]] || selftest "$tree" "$name"; then
			passed+=("$name")
		elif selftest '' "$name"; then
			fail "$name passes only without pqmod: $(tail "$name.converted.log")"
		else
			failed+=("$name")
		fi
	done
	echo "# passed: ${passed[*]}"
	echo "# failed or skipped, with and without pqmod: ${failed[*]}"
	((${#passed[@]} > ${#failed[@]}))
}

# settime SOURCE TIMERS: prints nanoseconds
settime() {
	# shellcheck disable=SC2016
	guest "$1" sh -c '"$@" "$(sed -n "s/ [tT] sys_timerfd_settime$//p" /proc/kallsyms)" &&
		cat /sys/module/pq_settime/parameters/ns' - "$timerfds" "$2" "$PWD/${1:+converted-}ko/pq_settime.ko"
}

# The times are only shown.
test_timerfd_settime_is_timed() {
	local with kernel timers before after

	for with in '' "$tree"; do
		kernel=$(env ${with:+"PQ_LINUX=$with"} "$vm/kernel" uml)
		"$top/scripts/build-modules" --source "$top/userspace/tests/guest/converted/settime" \
			"$kernel/build" "${with:+converted-}ko" -s
	done
	for timers in 16 1000 100000; do
		before=$(settime '' "$timers")
		after=$(settime "$tree" "$timers")
		echo "# timerfd_settime() among $timers timers: $before ns, and converted $after ns"
		((before > 0 && after > 0))
	done
}

check_main "$@"
