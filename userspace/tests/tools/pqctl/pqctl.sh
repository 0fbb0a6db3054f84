#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What pqctl does before it needs a queue. The rest is in tests/tools/pqctl/guest/pqctl.sh.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

commands() {
	pqctl --help | sed -n 's/^  \([a-z]\+\) .*/\1/p'
}

test_help_and_version() {
	exits 0 '' pqctl --version
	same "$(<out)" "pqctl $(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' "$top/dkms.conf")"
	exits 2 'Usage: pqctl' pqctl
	same "$(commands | xargs)" \
		'create list remove push pop peek wait lease work cancel update size clear dump load stats limits'
	same "$(pqctl ls --help && pqctl rm --help)" "$(pqctl list --help && pqctl remove --help)"
	same "$(pqctl help pop)" "$(pqctl pop --help)"
	exits 8 'standard output: No space' sh -c 'pqctl --help >/dev/full'
}

test_the_manual_has_every_command_and_option() {
	local command option

	sed 's/\\-/-/g' "$top/Documentation/man/pqctl.1" >manual
	for command in $(commands); do
		sed -n "/^\.SS \"\?$command\b/,/^\.S[SH]/p" manual >section
		[[ -s section ]] || fail "pqctl.1 lacks $command"
		for option in $(pqctl "$command" --help | sed -n 's/^  .... *\(--[a-z-]\+\) .*/\1/p'); do
			[[ $option == --help ]] || grep -q -e "$option" section ||
				fail "pqctl.1 lacks $command $option"
		done
	done
}

test_bad_usage() {
	exits 2 "'pusj': no such command" pqctl pusj
	exits 2 "bad option '--engine'" pqctl pop q --engine trie
	exits 2 "bad option '-x'" pqctl pop -xa q
	exits 2 '--count needs a value' pqctl pop q --count
	exits 2 'too few arguments' pqctl pop
	exits 2 'too many arguments' pqctl push q 1 2 3
	exits 2 'cannot be negative' pqctl push q -5
	exits 2 'must be at least 1' pqctl pop q -n 0
	exits 2 'exclude each other' pqctl pop q -n 2 --all
	exits 2 'exclude each other' pqctl create q --stable --unstable
	exits 2 "--engine 'heap' is not one of auto, dheap2," pqctl create q --engine heap
	exits 2 "--clock 'tai' is not one of none, monotonic, boottime, realtime" pqctl create q -k tai
	exits 2 'options follow the command' pqctl --json list
	exits 2 "--slack '106752d' is out of range" pqctl create q -k monotonic --slack 106752d
	exits 2 'needs --for TIME' pqctl lease q
	exits 2 'needs --for TIME' pqctl work q -- true
	exits 2 'too few arguments' pqctl work q --for 1s
	exits 2 'must be more than 0' pqctl lease q --for 0
	exits 2 'run: pqctl lease q --for 30s' pqctl lease q --for 30
	exits 2 '--slack needs --clock' pqctl create q --slack 1ms
	exits 2 'is not one of table, json' pqctl list --format xml
	for mode in 0 9 1777 rw ''; do
		exits 2 'not an octal mode' pqctl create q --mode "$mode"
	done
	exits 2 "a queue's name has 1 to 63 bytes" pqctl create "$(printf 'n%.0s' {1..64})"
}

test_bad_times() {
	local time

	for time in ms 1,5s 1h30 ''; do
		exits 2 'is not a number with a unit' pqctl wait q --timeout "$time"
	done
	exits 2 'run: pqctl wait q --timeout 2s --all' pqctl wait q --timeout 2 --all
	exits 2 "run: pqctl create 'a b' --slack=0.5s" pqctl create 'a b' --slack=0.5
	exits 2 'is negative' pqctl wait q --timeout -1s
	exits 2 'finer than a nanosecond' pqctl wait q --timeout 1.5ns
	exits 2 'finer than a nanosecond' pqctl wait q --timeout 0.0000000001s
	exits 2 'out of range' pqctl wait q --timeout 18446744073.709551616s
	exits 2 'out of range' pqctl wait q --timeout 213504d
}

sample=$top/userspace/tests/tools/pqctl/version-1.dump

# No queue can have this name, which load finds out only once the file has passed.
passes() {
	exits 2 "a queue's name has" pqctl load a/b "$@"
}

# refused SED-SCRIPT MESSAGE
refused() {
	sed "$1" "$sample" >edited
	exits 2 "edited:$2" pqctl load a/b edited
}

test_a_dump_may_be_saved_in_any_way() {
	passes "$sample"
	passes < <(printf '\xef\xbb\xbf\r\n# note\r\n' && sed 's/ /\t /; s/$/ \r\n\r/' "$sample")
	passes < <(iconv -t UTF-16 "$sample")
	passes < <(head -c -1 "$sample" | tr '[:lower:]' '[:upper:]')
	passes < <(sed '19d; $s/ .*/ unchecked/' "$sample")
	passes < <(sed -n '/^pqctl\\-dump/,/^end/{s/\\-/-/;p}' "$top/Documentation/man/pqctl.1")
}

test_damage_to_a_dump_is_named() {
	refused d '0: the file is empty'
	refused 1,17d '1: this is no dump'
	refused 1s/1/2/ '1: the format has version 2'
	refused 2s/seqheap/heap/ "2: engine 'heap' is not one of"
	refused 7s/mode/mood/ "7: 'mood' is neither a setting nor a key"
	refused '8s/$/00000/' "8: owner '6553400000' is out of range"
	refused '8s/ .*//' "8: expected one word after 'owner'"
	refused '19s/ .*//' '19: too few words'
	refused 20s/17/1O/ "20: key '1O00000000000000000' is not a whole number"
	refused 20s/17/16/ '20: the key is below'
	refused 20d '23: 6 items were saved, but 5 are here'
	refused '20{h;d};21G' '24: the checksum is wrong'
	refused 4d '23: the checksum is wrong'
	refused 24d "23: the file ends here, without a whole 'end' line"
	refused "24r $sample" "25: more follows the 'end' line"
	exits 2 'absent: No such file' pqctl load a/b absent
}

test_every_cut_and_changed_byte_is_refused() {
	local i text

	text=$(sed 's/ #.*//' "$sample")
	for ((i = 0; i < ${#text}; i++)); do
		printf %s "${text:0:i}" >short
		exits 2 'pqctl: short:' pqctl load a/b short
		printf '%s\n' "${text:0:i}$((i % 10))${text:i+1}" >changed
		[[ ${text:i:1} == $((i % 10)) ]] || exits 2 'pqctl: changed:' pqctl load a/b changed
	done
}

# completes PROGRAM WORD...: what Tab offers for the last word
completes() {
	COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
	# shellcheck source=/dev/null
	. "$top/userspace/install/$1.bash"
	"_$1" "$1" "${*: -1}" "${*: -2:1}"
	echo "${COMPREPLY[*]}"
}

test_completion() {
	same "$(completes pqctl p)" 'push pop peek'
	same "$(completes pqctl pop --)" '--count --all --until --early --help'
	same "$(completes pqctl create --engine s)" seqheap
	same "$(completes pqctl create --clock = b)" boottime
	# A stand-in lists the queues: only some arguments are names.
	pqctl() { printf '%s\n' jobs 'a b'; }
	same "$(completes pqctl push --timeout 1s '')" 'jobs a\ b'
	same "$(completes pqctl push --quiet jobs '')" ''
	same "$(completes pqctl lease --for 1s j)" jobs
	same "$(completes pqctl work jobs --dead j)" jobs
	same "$(completes pqctl work --retry 1s --dead jobs j)" jobs
	[[ $(completes pqctl work jobs -- printen) == printenv* ]]
	touch saved
	same "$(completes pqctl work jobs -- cat sa)" saved
	same "$(completes pqctl load jobs sa)" saved
	same "$(completes pqctl remove jobs a)" 'a\ b'
	same "$(completes pqbench ho)" hold
	same "$(completes pqbench imp)" import
	same "$(completes pqbench hold --bac)" --backend
	same "$(completes pqbench hold --engine trie,rb)" trie,rbtree
	same "$(completes pqbench import --me)" --merge
}

check_main "$@"
