#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pqbench replay, natively.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

test_small_trace() {
	write_small_trace
	replays small.ops "$timer_engines"
	replays small.ops "$timer_engines" --layer queue
	pqbench replay - --print <small.ops | cmp - small.expected
}

# Long enough that slots are used again, across the pieces in which a trace is played.
test_random_trace_against_a_model() {
	need python3
	python3 - "${PQ_SEED:-1}" <<-'EOF'
	import random, sys
	random.seed(sys.argv[1])
	print("seed", sys.argv[1])
	ids = [random.getrandbits(64) for _ in range(600)]
	queued = {}
	with open("random.ops", "w") as ops, open("random.expected", "w") as out:
	    for now in range(30000):
	        timer, dice, due = random.choice(ids), random.random(), []
	        if dice < 0.7:
	            queued[timer] = ((now + random.randrange(900)) // 50 * 50, now)
	            print("arm", timer, queued[timer][0], file=ops)
	        elif dice < 0.9:
	            queued.pop(timer, None)
	            print("cancel", timer, file=ops)
	        elif dice < 0.97:
	            due = sorted(queued, key=queued.get)[:1]
	            print("pop", file=ops)
	        else:
	            due = sorted((t for t in queued if queued[t][0] <= now), key=queued.get)
	            print("expire", now, file=ops)
	        for timer in due:
	            print(timer, queued.pop(timer)[0], file=out)
	EOF
	replays random.ops "$timer_engines"
	replays random.ops "$timer_engines" --layer queue
	agree '' '--layer queue' -- replay random.ops
}

test_extra_traces() {
	replays_extra_traces "$timer_engines"
}

test_size_follows_the_live_timers() {
	seq 50000 | awk '{ print "arm", $1, $1; if ($1 >= 10) print "pop" }' >fresh.ops
	same "$(quick replay fresh.ops --engine auto | column size)" 10
}

test_short_traces_are_repeated() {
	printf 'arm 1 1\narm 2 2\npop\n' >short.ops
	same "$(quick replay short.ops --engine auto --ops 9000 | column ops)" 9000
}

test_recommends_the_fastest() {
	local choice

	write_small_trace
	quick replay small.ops >out.csv
	same "$(column engine <out.csv)" "$(tr , ' ' <<<"${timer_engines%,auto}")"
	choice=$(sed -n 's/.*Choose \([a-z0-9]*\):.*/\1/p' said)
	same "$(grep ",$choice," out.csv | cut -d, -f7)" "$(sed 1d out.csv | cut -d, -f7 | sort -g | head -1)"
	quick replay small.ops --format table >shown
	grep -q 'at most 7 timers queued. Choose ' shown
}

# These IDs all met in one place of a hash without a seed, so that the work grew with their square.
test_colliding_ids() {
	need python3
	python3 - >ids <<-EOF
		for i in range(1, 200001): x = i * 0xf1de83e19937733d % 2**64; print(x ^ x >> 32)
	EOF
	python3 - >recording <<-EOF
		for i in range(1, 200001): x = (i << 32 | i) * 0xf1de83e19937733d % 2**64; \
		print(f"t-7 [000] d.h1. 5.000001: hrtimer_start: hrtimer={x ^ x >> 32:016x} function=f expires={i} softexpires={i} mode=ABS")
	EOF
	ulimit -t 10
	same "$({ sed 's/.*/arm & 1/' ids && echo expire 1; } | pqbench replay - --print | wc -l)" 200000
	same "$(pqbench import recording | grep -c ^arm)" 200000
}

test_mistakes() {
	printf 'arm 1 2\npop\narm 1\n' >bad.ops
	: >empty.ops
	exits 1 'bad.ops:3: ' pqbench replay bad.ops --print
	same "$(<out)" ''
	exits 1 'missing.ops: No such file' pqbench replay missing.ops
	exits 0 '' pqbench replay empty.ops --print
	exits 1 'nothing to time' pqbench replay empty.ops
	exits 1 'standard input: arms no timer' pqbench replay - <empty.ops
	exits 1 "'pqbench import' makes" pqbench replay "$top/userspace/tests/tools/pqbench/traces/fixtures/6.1-perf.txt"
	exits 2 'needs a .ops file' pqbench replay
	exits 2 'takes one engine' pqbench replay empty.ops --print --engine trie,dheap4
	exits 2 'size from the trace' pqbench replay empty.ops --size 5
	exits 2 'binary cannot run replay' pqbench replay empty.ops --engine binary
}

check_main "$@"
