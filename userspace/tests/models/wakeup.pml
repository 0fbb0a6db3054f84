/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Blocked calls, which module/dev/wait.c wakes one at a time.
 *
 * Two readers want an item each, one of them perhaps only a small key. Either may
 * give up, for a signal or a timeout, or stall for good on a page fault. The first
 * may also never get a CPU again once it has been woken. Once nothing can move, no
 * reader may be asleep beside an item that it wants.
 * Leaving is one step here: the code stops taking wake-ups, and unlists later.
 * Each NO_* macro takes one step out of the protocol.
 */
byte limit[2];
bit listed[2], woken[2], asleep[2];
bit oldest;
bit starved, stalled;	/* the first reader has lost its CPU; the watchdog has noticed */
bit watching;		/* the watchdog's timer is pending */

/* Key 1 is due from the start, which saves millions of states. edges.pml has two alarms. */
#define START 1
#ifdef NO_PASSING_OVER
#define passed_over 0
#else
#define passed_over stalled
#endif
#define wants(i, key) (listed[i] && key <= limit[i] && !(i == 0 && passed_over))
#define has_waiters (listed[0] || listed[1])
#define is_stuck (asleep[0] && first <= limit[0] || asleep[1] && first <= limit[1])

inline wake_one(i)
{
	woken[i] = 1;
	asleep[i] = 0;
#ifndef NO_WATCHDOG
	watching = watching | (listed[0] && listed[1])
#endif
}

/* Under the wait queue's lock, as are the next two. */
inline wake(key)
{
	d_step {
		if
		:: wants(oldest, key) -> wake_one(oldest)
		:: !wants(oldest, key) && wants(1 - oldest, key) -> wake_one(1 - oldest)
		:: else
		fi
	}
}

inline join()
{
	d_step {
		oldest = (listed[1 - me] -> oldest : me);
		listed[me] = 1
	}
}

inline unlist()
{
	d_step {
		listed[me] = 0;
		woken[me] = 0;
		limit[me] = 0;
		oldest = 1 - me
	}
}

#include "clock-queue.pml"

inline wake_next()
{
	key = first;
	wake_or_arm(key)
}

/* A tick that finds a reader which does run only wakes one more, and is left out. */
active proctype watchdog()
{
end:	atomic { watching && starved -> stalled = 1 }
	wake(0)
}

proctype reader(bit me)
{
	byte key;

	if
	:: has_waiters -> goto wait	/* pq_wait_must_yield() */
	:: skip
	fi;
pop:	if
	:: atomic { first <= now && first <= limit[me] -> take(key); goto leave }
	:: else
	fi;
wait:
#ifndef NO_JOIN_BEFORE_LOOK
	join();
#endif
	woken[me] = 0;
#ifdef NO_PASS_ON_BEFORE_SLEEP
	key = first;
	if
	:: key <= now && key > limit[me] -> key = 0
	:: else -> wake_or_arm(key)
	fi;
#elif defined(NO_ARM_BY_READER)
	if :: first <= now -> wake_next() :: else fi;
#else
	wake_next();
#endif
#ifdef NO_JOIN_BEFORE_LOOK
	join();
#endif
	/* set_current_state() comes first, so a later wake-up undoes the sleep. */
	if
#ifdef NO_WOKEN_FLAG
	:: asleep[me] = 1
#else
	:: asleep[me] = !woken[me]
#endif
	:: goto leave			/* a signal, or the timeout */
	fi;
end:	!asleep[me];
	if
	:: goto pop
	:: atomic { me == 0 && woken[0] -> starved = 1; goto done }
	fi;

	/* A reader that is about to fault comes here too, and may never go on. */
leave:	if
	:: listed[me] -> unlist();
#ifndef NO_PASS_ON_WHEN_LEAVING
		if :: has_waiters -> wake_next() :: else fi
#endif
	:: else
	fi;
done:	skip
}

init
{
	atomic {
		limit[0] = 2;
		if :: limit[1] = 1 :: limit[1] = 2 fi;
		run reader(0);
		run reader(1)
	}
}
