/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One run of one workload on one queue, as pqbench asks for it. This is also
 * the interface of /dev/pqbench, which is private to the two: they are built
 * together, and a change of size changes the ioctl numbers.
 */
#ifndef _PQ_BENCH_JOB_H
#define _PQ_BENCH_JOB_H

#include <linux/pq.h>
#include <linux/types.h>

#define BENCH_NAME_MAX		32
#define BENCH_MAX_THREADS	256
#define BENCH_MAX_BATCH		65536
#define BENCH_MAX_SWING		1024
#define BENCH_MAX_OUTSIDE	1024
#define BENCH_MAX_GRAIN		0x100000
#define BENCH_MAX_OPS		0x10000000000ULL

enum bench_layer {
	BENCH_BARE,		/* no lock */
	BENCH_QUEUE,		/* struct pq, or a baseline under a spinlock */
	BENCH_TIMER,		/* struct pq_timer, or the same */
	BENCH_TIMERQUEUE,	/* pq_timerqueue, or a baseline, with no lock */
	BENCH_LAYERS
};

/* The first two are added to the key last popped. See keys.h. */
enum bench_distribution {
	BENCH_EXPONENTIAL,
	BENCH_UNIFORM,
	BENCH_RANDOM,
	BENCH_WIDE,
	BENCH_EQUAL,
	BENCH_PREFIX,
	BENCH_POWERS,
	BENCH_OUTLIERS,
	BENCH_RISING,
	BENCH_FALLING,
	BENCH_SAWTOOTH,
	BENCH_DEADLINES,
	BENCH_DISTRIBUTIONS
};

/* How "rearm" starts a timer again. */
enum bench_pattern {
	BENCH_ANYWHERE,		/* a random timer gets a random deadline */
	BENCH_LATER,		/* or the newest */
	BENCH_RESTART,		/* the same, after a cancel */
	BENCH_FIRE,		/* the first expires, and gets a later deadline */
	BENCH_NUDGE,		/* a random one moves by less than the mean gap between deadlines */
	BENCH_PATTERNS
};

/* Deferred moves are settled after this many ops for each timer. */
#define BENCH_SETTLE_ROUNDS	8

/* In %BENCH_FIRE, at most about so many timers are due together. */
#define BENCH_TICK_TIMERS	4096

#define BENCH_VERIFY	0x1	/* drain the queue at the end, and check that too */
#define BENCH_COUNT	0x2	/* reserve nothing, and count each call's moves */
#define BENCH_FLAGS	0x3

enum bench_step_kind {
	BENCH_ARM,
	BENCH_CANCEL,
	BENCH_POP,
	BENCH_EXPIRE,
	BENCH_CLEAR,	/* empties the queue, untimed */
};

/* A line of a trace. IDs are numbered from 0, and stay below the job's size. */
struct bench_step {
	__aligned_u64 key;
	__u32 id;
	__u32 kind;
};

struct bench_job {
	char workload[BENCH_NAME_MAX];
	char queue[BENCH_NAME_MAX];
	__aligned_u64 size;
	__aligned_u64 ops;		/* to time, at least */
	__aligned_u64 warmup;		/* ops before that */
	__aligned_u64 seed;
	__aligned_u64 times;		/* if set, a __u32 array for each call's ticks */
	__aligned_u64 calls;		/* the room in it */
	__u32 flags;
	__u32 queue_flags;		/* PQ_STABLE and so on */
	__u32 layer;
	__u32 keys;			/* enum bench_distribution */
	__u32 threads;
	__u32 batch;
	__u32 swing;			/* sanders: s */
	__u32 outside;			/* hold: other memory accesses in each op */
	__u32 grain;			/* think: the most loop iterations for an item */
	__u32 pattern;			/* rearm: enum bench_pattern */
	__u32 percpu;			/* %BENCH_TIMER: a queue for each CPU */
	__u32 lease;			/* hold: lease and acknowledge, instead of popping */
	__u32 jitter;			/* shape: percent of the delay */
	__u16 relaxed;			/* think: an item makes 0 to 2 new ones */
	__u16 consumer;			/* produce: the last thread pops */
	struct pq_tuning tuning;
};

#define BENCH_HAS_MOVES	0x1	/* the queue counts its moves */
#define BENCH_INEXACT	0x2	/* it rounds keys, so its checksum is its own */
#define BENCH_DISORDER	0x4	/* a pop missed the smallest key */
#define BENCH_LOST	0x8	/* what came out is not what went in */

struct bench_result {
	__aligned_u64 ns;
	__aligned_u64 ops;
	__aligned_u64 checksum;
	__aligned_u64 max_moves;
	__aligned_u64 bytes;		/* at peak size; 0 if unknown */
	__aligned_u64 flags;
	__aligned_u64 ticks;		/* as long as @ns */
	__aligned_u64 calls;		/* that were timed one by one; may exceed the job's room */
};

#define BENCH_MAX_STEPS 65536

/* The arguments of bench_play(). @fired may be 0. */
struct bench_play {
	__aligned_u64 steps;
	__aligned_u64 count;
	__aligned_u64 fired;
};

/* The calls of bench.h, on a descriptor's one run. */
#define BENCH_IOC_START		_IOW('b', 0xe0, struct bench_job)
#define BENCH_IOC_MEASURE	_IO('b', 0xe1)
#define BENCH_IOC_FINISH	_IOR('b', 0xe2, struct bench_result)
#define BENCH_IOC_PLAY		_IOW('b', 0xe3, struct bench_play)

#endif /* _PQ_BENCH_JOB_H */
