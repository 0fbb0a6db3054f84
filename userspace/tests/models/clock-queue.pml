/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What wakeup.pml and edges.pml share: a clock queue as in module/dev/clock.c, on
 * which two items come, one may be cancelled, and time passes. A queue without a
 * clock is one whose keys are all due, and writers wait for room by the same steps.
 * A lease is a pop and an insert.
 *
 * The including model defines wake(key), has_waiters, is_stuck and the time at START.
 */
#define NONE	3

byte queue[NONE], inserts;
byte now = START;
byte armed = NONE;	/* struct pq_clock's */
byte expires = NONE;	/* the hrtimer's */

#define first (queue[1] -> 1 : (queue[2] -> 2 : NONE))

inline arm(key)
{
	d_step {
		if
		:: key < armed -> armed = key; expires = key
		:: else
		fi;
		key = 0
	}
}

inline take(key)
{
	key = first;
	queue[key]--;
	key = 0
}

/* Wakes for @key if that is due, and sets the alarm if not. */
inline wake_or_arm(key)
{
	if
	:: key <= now -> atomic { wake(key); key = 0 }
	:: key > now -> arm(key)
	fi
}

active [2] proctype writer()
{
	byte key;

	atomic {
		inserts == _pid -> inserts++;	/* the writers are alike, so one order will do */
		if :: key = 1 :: key = 2 fi;
		if
		:: key < first -> queue[key]++
		:: else -> queue[key]++; key = 0; goto done
		fi
	}
	if
	:: atomic { !has_waiters -> key = 0; goto done }
	:: has_waiters
	fi;
#ifdef NO_ARM_BY_WRITER
	if :: key > now -> goto done :: else fi;
#endif
	wake_or_arm(key);
done:	skip
}

active proctype canceller()
{
	byte key;

	if
	:: atomic { first != NONE -> take(key) }
	:: skip
	fi
}

active proctype alarm()
{
end:	do
	:: atomic { expires <= now -> expires = NONE }
#ifdef NO_DISARM_BEFORE_WAKE
		wake(0);
		armed = NONE
#else
		armed = NONE;
		wake(0)
#endif
	od
}

active proctype clock()
{
	do
	:: atomic { now < 2 -> now++ }
	:: now == 2 -> break
	od;
	timeout -> assert(!is_stuck)
}
