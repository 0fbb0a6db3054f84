#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# scripts/run-tests must not take a broken test for a good one.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

# verdict SCRIPT: the runner's exit status, then the kind of each case that it recorded
verdict() {
	local status=0

	printf '#!/bin/sh\n%s\n' "$1" >program
	chmod +x program
	PQ_OUT=$PWD "$top/scripts/run-tests" suite ./program >&2 || status=$?
	echo "$status $(cut -d' ' -f1 suite | xargs)"
}

test_passes() { same "$(verdict 'echo ok a; echo "ok b # SKIP why"')" '0 pass skip'; }
test_skips() { same "$(verdict 'exit 77')" '0 skip'; }
test_failed_case() { same "$(verdict 'echo ok a; echo not ok b')" '1 pass fail'; }
test_crash() { same "$(verdict 'echo ok a; kill -9 $$')" '1 pass fail'; }
test_silence() { same "$(verdict true)" '1 fail'; }
test_hang() { same "$(PQ_TEST_TIMEOUT=1 verdict 'exec sleep 1000')" '1 fail'; }
test_verbose() {
	[[ $(PQ_VERBOSE='' verdict 'echo "# a figure"; echo ok a' 2>&1) != *'a figure'* ]]
	[[ $(PQ_VERBOSE=1 verdict 'echo "# a figure"; echo ok a' 2>&1) == *'a figure'* ]]
}

test_the_users_settings_do_not_reach_a_test() {
	umask 077
	# shellcheck disable=SC2016
	same "$(TZ=XXX-9 LC_ALL=POSIX CDPATH=/ PYTHONOPTIMIZE=1 verdict '
		[ "$(date -d @0 +%H) $(locale charmap) $(umask)" = "00 UTF-8 0022" ] &&
		[ -z "$CDPATH$PYTHONOPTIMIZE" ] && echo ok a')" '0 pass'
}

test_no_program() { exits 1 'no test' "$top/scripts/run-tests" suite; }

test_a_release_that_is_missing_fails_in_ci() {
	mkdir -p userspace/tests/guest/release
	cp "$top/userspace/tests/guest/release/run" userspace/tests/guest/release
	CI='' exits 0 '' userspace/tests/guest/release/run old 0000000 uml
	grep '^skip old' build/results/old
	CI=true exits 1 '' userspace/tests/guest/release/run old 0000000 uml
	grep '^fail old' build/results/old
}

# Each of these two targets ends only once the other has begun.
test_suites_run_once_and_side_by_side() {
	mkdir scripts
	cp "$top/scripts/run-suites" scripts
	cat >Makefile <<-'EOF'
	guest: ; touch $@.began; timeout 60 sh -c 'until [ -e host.began ]; do sleep .1; done'
	host: ; touch $@.began; timeout 60 sh -c 'until [ -e guest.began ]; do sleep .1; done'
	one two: ; echo $@ >>ran
	bad: ; false
	EOF
	MAKEFLAGS='' exits 1 'make bad took' scripts/run-suites --meanwhile 'host bad' guest one two
	same "$(sort ran | xargs)" 'one two'
	same "$(tail -n 2 out)" $'FAILED bad\n4 passed, 1 failed'
}

check_main "$@"
