# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The order in which a kernel fired its timers, read without the importer.

# kernel_order FILE EVENT-PREFIX: "CPU CLOCK ADDRESS DEADLINE" for each firing of
# a timer whose start is in the trace. A wheel timer's CPU is the one it was
# queued on. CLOCK is 1 for a date, 2 for boottime, and otherwise 0.
kernel_order() {
	sed -nE "s/.*\[0*([0-9]+)\].*[ :]$2_(init|setup|start|expire_entry): +$2=/\1 \2 /p" "$1" | awk '
		$2 ~ /init|setup/ { boottime[$3] = /CLOCK_BOOTTIME/ }
		$2 == "start" {
			cpu[$3] = ""
			for (i = 4; i <= NF; i++) {
				if ($i ~ /^expires=/)
					deadline[$3] = substr($i, 9)
				if ($i ~ /^cpu=/)
					cpu[$3] = substr($i, 5)
			}
		}
		$2 == "expire_entry" && deadline[$3] != "" {
			clock = length(deadline[$3]) == 19 ? 1 : 2 * boottime[$3]
			print (cpu[$3] != "" ? cpu[$3] : $1), clock, $3, deadline[$3]
			deadline[$3] = ""
		}'
}

# same_firings KERNEL REPLAY: the same keys in order, and one ID for each address
same_firings() {
	diff <(cut -d ' ' -f 4 "$1") <(cut -d ' ' -f 2 "$2")
	paste -d ' ' "$1" "$2" | awk '
		{ at = "at " $3 }
		at in id && id[at] != $5 || $5 in address && address[$5] != at { exit 1 }
		{ id[at] = $5; address[$5] = at }'
}

# check_order FILE hrtimer|wheel [REPLAY-OPTION...]: imported and replayed, FILE
# fires as it did in the kernel: queue by queue, and with all CPUs merged.
check_order() {
	local trace=$1 timers=$2

	kernel_order "$trace" "${timers/wheel/timer}" >kernel
	(($(wc -l <kernel) >= 8)) || fail "$trace: too few firings of $timers to tell"

	pqbench import --timers "$timers" "$trace" >queues.ops
	pqbench replay queues.ops --print "${@:3}" >fired
	sort -s -n -k 1,1 -k 2,2 kernel >wanted
	same_firings wanted fired

	pqbench import --timers "$timers" --merge "$trace" >merged.ops
	pqbench replay merged.ops --print "${@:3}" >fired
	sort -s -n -k 2,2 kernel >wanted
	same_firings wanted fired
}
