#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqctl work, and what can go wrong around it.
# shellcheck disable=SC2016 # the jobs' shells expand their own variables

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

# A job that notes its process and a child's, and runs until the file "go" appears.
long_job='(until [ -e go ]; do sleep 0.02; done) & echo $$ $! >pids.new; mv pids.new pids; wait; echo $PQ_VALUE >>finished'

# job_queue VALUE...: makes $q with these jobs, all due
job_queue() {
	fresh --clock monotonic --handles
	(($# == 0)) || printf 'now %s\n' "$@" | pqctl push "$q" >handles
}

job_has_ended() {
	local pid

	for pid in $(<pids); do
		! grep -qs '^State:.[^Z]' "/proc/$pid/status" || return 1
	done
}

has_left() {
	[[ $(pqctl size "$q") == "$1" ]]
}

test_a_command_gets_the_job_and_no_input() {
	job_queue
	pqctl push --quiet "$q" <<<$'0 18446744073709551615\nnow 8\n+1h 9'
	exits 0 '' pqctl work "$q" --for 1h --count 1 -- \
		sh -c 'echo $PQ_KEY $PQ_VALUE $PQ_ATTEMPT "$1"; cat' sh --dead <<<'not for the job'
	same "$(<out)" '0 18446744073709551615 1 --dead'
	# Nor does it inherit descriptors, or signals that are blocked or ignored.
	set -- sh -c 'ls /proc/self/fd; exec grep "^Sig[BI]" /proc/self/status'
	same "$(pqctl work "$q" --for 1h --timeout 0 -- "$@")" "$("$@")"
	same "$(values "$q")" 9
}

test_the_delay_doubles_up_to_an_hour() {
	local minutes handle now

	job_queue 7
	for minutes in 10 20 40 60 60; do
		exits 0 'job 7, attempt' pqctl work "$q" --for 1s --retry 10min --count 1 -- false
		now=$(pqctl dump "$q" | awk '$1 == "clock-ns" { print $2 }')
		same $((($(pqctl peek "$q" | cut -d' ' -f1) - now) / 600000000000 + 1))0 "$minutes"
		# Count as many attempts on a job that is due.
		pqctl clear "$q"
		pqctl push --quiet "$q" now 7
		echo >>attempts
		while read -r _; do
			handle=$(pqctl lease "$q" --for 1h | cut -d' ' -f3)
			pqctl update "$q" "$handle" now
		done <attempts
	done
}

test_the_last_failure_moves_a_job_to_the_dead_queue() {
	job_queue 1 2 3
	pqctl create "$q.2" --clock realtime
	exits 0 "job 2, attempt 5: no attempt is left; moved to $q.2" \
		pqctl work "$q" --for 1h --retry 0 --dead "$q.2" --timeout 0 -- \
		sh -c 'echo $PQ_VALUE.$PQ_ATTEMPT; case $PQ_VALUE.$PQ_ATTEMPT in 2.*) exit 9;; 3.1) kill $$;; esac'
	same "$(xargs <out)" '1.1 2.1 3.1 2.2 3.2 2.3 2.4 2.5'
	has_left 0
	same "$(pqctl pop "$q.2" --all | cut -d' ' -f2)" 2
}

test_without_a_dead_queue_a_job_is_kept() {
	job_queue 1
	pqctl work "$q" --for 1h --retry 0 --max-attempts 2 --timeout 0 -- false 2>said
	same "$(pqctl peek "$q") $(counter leases)" '18446744073709551615 1 2'
	pqctl update "$q" "$(sed -n 's/.*never due, with handle //p' said)" now
	exits 0 '' pqctl work "$q" --for 1h --timeout 0 -- true
	has_left 0
}

test_a_full_or_missing_dead_queue_loses_nothing() {
	local work

	job_queue 1
	work=(pqctl work "$q" --for 1h --retry 0 --max-attempts 1 --dead "$q.2" --count 1 --)
	exits 3 "$q.2: no such queue" "${work[@]}" false
	exits 2 'must name another queue' pqctl work "$q" --for 1h --dead "$q" -- false
	counts leases 0
	pqctl create "$q.2"
	exits 0 'stays queued until it can be moved' "${work[@]}" sh -c "pqctl remove $q.2; false"
	pqctl create "$q.2" --max-items 1
	pqctl push "$q.2" 0 99
	exits 0 'the queue is full' "${work[@]}" touch ran
	has_left 1
	pqctl clear "$q.2"
	exits 0 'moved to' "${work[@]}" touch ran
	[[ ! -e ran ]]
	same "$(values "$q")/$(values "$q.2")" /1
}

test_a_crash_on_the_way_to_the_dead_queue_loses_nothing() {
	local work

	job_queue 1
	pqctl create "$q.2"
	work=(pqctl work "$q" --for 50ms --max-attempts 1 --dead "$q.2" --count 1 -- false)
	exits 137 'exit status 1' env LD_PRELOAD="$top/build/tests/pqctl/crash.so" "${work[@]}"
	same "$(values "$q")/$(values "$q.2")" 1/1
	"${work[@]}"
	same "$(values "$q")/$(values "$q.2")" '/1 1'
}

test_a_command_that_cannot_run_costs_no_job() {
	local before

	job_queue 1 2
	before=$(pqctl dump --quiet "$q")
	echo '#!/absent' >script
	exits 2 "cannot run 'absent'" pqctl work "$q" --for 1h -- absent
	exits 2 "cannot run './script'" pqctl work "$q" --for 1h -- ./script
	exits 2 "cannot run '/'" pqctl work "$q" --for 1h -- /
	counts leases 0
	chmod +x script
	exits 8 "cannot run './script': No such file" pqctl work "$q" --for 1h -- ./script
	same "$(pqctl dump --quiet "$q")" "$before"
}

renewed_often() {
	(($(counter updates) > 10))
}

test_the_lease_is_renewed_while_a_job_runs() {
	job_queue 1
	pqctl work "$q" --for 60ms --count 1 -- sh -c "$long_job" &
	eventually renewed_often
	touch go
	ends_with 0 $!
	same "$(<finished) $(counter leases)" '1 1'
	has_left 0
}

test_a_stop_signal_lets_the_job_end() {
	local signal

	job_queue
	for signal in TERM INT HUP; do
		# As from a terminal, the signal goes to the worker's whole process group.
		env --default-signal setsid pqctl work "$q" --for 1h -- true &
		eventually counts waiting 1
		kill -"$signal" -- -$!
		ends_with 0 $!

		rm -f go pids finished
		pqctl push --quiet "$q" <<<$'now 1\nnow 2'
		env --default-signal setsid pqctl work "$q" --for 1h -- sh -c "$long_job" &
		eventually test -e pids
		kill -"$signal" -- -$!
		kill -"$signal" $!
		touch go
		ends_with 0 $!
		same "$(<finished) $(values "$q")" '1 2'
		pqctl clear "$q"
	done
}

test_a_job_does_not_outlive_its_worker() {
	job_queue 1
	pqctl work "$q" --for 50ms -- sh -c "$long_job" &
	eventually test -e pids
	kill -KILL $!
	eventually job_has_ended
	same "$(pqctl work "$q" --for 1h --count 1 -- printenv PQ_ATTEMPT)" 2
	[[ ! -e finished ]]
}

test_a_job_whose_lease_is_lost_is_ended() {
	local handle

	job_queue 1
	pqctl work "$q" --for 50ms --count 1 -- sh -c "trap '' TERM; $long_job" 2>said &
	eventually test -e pids
	kill -STOP $!
	handle=$(pqctl lease "$q" --for 1h | cut -d' ' -f3)
	kill -CONT $!
	ends_with 0 $!
	eventually job_has_ended
	grep -q 'job 1, attempt 1: the lease is lost' said
	pqctl cancel "$q" "$handle"
}

test_a_withdrawn_job_is_neither_retried_nor_moved() {
	job_queue 1
	pqctl create "$q.2"
	exits 0 'the lease is lost' pqctl work "$q" --for 1h --max-attempts 1 --dead "$q.2" --timeout 0 -- \
		sh -c "pqctl cancel --withdraw $q <handles; false"
	same "$(values "$q")/$(values "$q.2")" /
}

test_a_worker_ends_with_its_queue() {
	job_queue 1 2
	exits 3 'it was removed' pqctl work "$q" --for 1h -- sh -c "pqctl remove $q; echo done"
	same "$(<out)" 'done'
}

# Job 13 kills its worker and job 17 fails, always. Every fifth fails once, and every
# seventh kills its worker once. A run that is to succeed notes that last of all.
mixed_job='echo $PQ_VALUE >>started
	case $PQ_VALUE in 13) kill -KILL $PPID; sleep 100;; 17) exit 1;; esac
	if mkdir once.$PQ_VALUE 2>/dev/null; then
		[ $((PQ_VALUE % 7)) != 0 ] || { kill -KILL $PPID; sleep 100; }
		[ $((PQ_VALUE % 5)) != 0 ] || exit 1
	fi
	[ $PQ_VALUE -le 30 ] || until [ -e go ]; do sleep 0.02; done
	echo $PQ_VALUE >>finished'

# As a service manager would, this starts a worker again until one ends by itself.
supervise() {
	until [[ -e stop ]] || sh -c 'echo $$ >"$0"; exec "$@"' "worker.$1" \
		pqctl work "$q" --for 2s --retry 10ms --max-attempts 3 --dead "$q.2" -- sh -c "$mixed_job"; do
		:
	done
}

start_workers() {
	local i

	rm -f stop
	for i in 1 2 3; do
		supervise "$i" &
	done
}

stop_workers() {
	touch stop
	cat worker.? | xargs kill
	touch go
	wait
}

# Runs the script of pqctl(1). The guest's modules are not where modprobe looks.
upgrade() {
	sed -n '/^\.SH UPGRADING/,/^\.EE/{/^#!/,/^\.EE/{/^\./d;s/\\-/-/g;p}}' \
		"$top/Documentation/man/pqctl.1" >recipe
	(
		# shellcheck disable=SC2317 # the recipe calls it
		modprobe() { [[ $1 != -r ]] || without_module true; }
		# shellcheck source=/dev/null
		. ./recipe
	)
	counts leases 0
}

all_hold_a_late_job() {
	[[ -e started ]] && (($(awk '$1 > 30' started | wc -l) == 4))
}

test_every_job_is_accounted_for_through_crashes_and_an_upgrade() {
	job_queue $(seq 60)
	pqctl create "$q.2"
	start_workers
	# Jobs 31 to 33 hold the workers. The job of the one that is killed here runs again later.
	eventually grep -qsx 33 started
	eventually grep -qx 32 started
	eventually grep -qx 31 started
	kill -KILL "$(<worker.1)"
	eventually all_hold_a_late_job
	stop_workers
	(($(pqctl size "$q") > 20))

	upgrade

	start_workers
	eventually has_left 0
	eventually counts waiting 3
	stop_workers
	same "$(sort -n finished | xargs)" "$(seq 60 | grep -vx '1[37]' | xargs)"
	same "$(values "$q.2" | xargs -n1 | sort | xargs)" '13 17'
	# The attempts are counted again after a load.
	(($(grep -cx 13 started) <= 6 && $(grep -cx 17 started) <= 6))
}

check_main "$@"
