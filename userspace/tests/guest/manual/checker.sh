#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# examples.py must not take a broken or untested example for a good one.
# shellcheck source=userspace/tests/check.sh disable=SC2016
. "$(dirname "$0")/../../check.sh"

# verdict PAGE LINE...: "ok" or "not" for each block of a page with those lines
verdict() {
	printf '%s\n' "${@:2}" >"$1"
	{ "$top/userspace/tests/guest/manual/examples.py" "./$1" || :; } | awk '!/^#/ { print $1 }' | xargs
}

# fenced HOW LANGUAGE LINE...
fenced() {
	verdict page.md "<!-- test: $1 -->" '```'"$2" "${@:3}" '```'
}

test_block_of_no_kind() {
	same "$(verdict page.rst 'Try::' '' '   true')" not
	same "$(fenced '' '' true)" not
	same "$(fenced later sh true)" not
}

test_excerpt() {
	same "$(fenced '' c '#include <fnmatch.h>' '...' '  #include <signal.h>')" ok
	same "$(fenced '' c '#include <fnmatch.h>' '#include <signal.h>')" not
	same "$(fenced '' c '#include <signal.h>' '' '#include <fnmatch.h>')" not
	same "$(verdict page.rst '* - .. code-block:: c' '' '       untested();')" not
	same "$(verdict page.rst '.. literalinclude:: page.rst')" not
}

test_program() {
	same "$(fenced host c 'int main(void) { return 0; }')" ok
	same "$(fenced host c 'int main(void) { return 1; }')" not
	same "$(fenced host c 'int main(void) { return undeclared; }')" not
}

test_commands() {
	same "$(fenced host sh 'false | true' true)" not
	same "$(fenced host sh 'false && true')" not
	same "$(verdict page.1 '.\" test: host' .EX 'x=\-1' .EE '.\" test: host' .EX '((x < 0))' .EE \
		'.\" test: host' .EX false .EE)" 'ok ok not'
}

test_output() {
	same "$(fenced host console '$ seq 4' 1 ... 4)" ok
	same "$(fenced host console '$ seq 4' 1 2 3)" not
}

test_skipped_commands() {
	same "$(fenced 'skip why' sh 'make test-device-rt T="a b"')" ok
	same "$(fenced 'skip why' sh 'make tset')" not
	same "$(fenced 'skip why' sh 'echo "open')" not
}

check_main "$@"
