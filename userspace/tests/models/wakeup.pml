/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sleeping and waking on a clock queue, as in module/dev/wait.c and clock.c. A
 * queue without a clock is one whose keys are all due, and writers wait for room
 * by the same steps.
 *
 * Two readers want an item each, while items come, one is cancelled, and time
 * passes. Once nothing can move, no reader may be asleep beside an item.
 * Each NO_* macro takes one step out of the protocol.
 */
#define KEYS	3
#define NONE	KEYS

byte queue[KEYS], now;
byte armed = NONE;	/* struct pq_clock's */
byte expires = NONE;	/* the hrtimer's */
bit joined[2], woken[2], asleep[2];

#define first (queue[1] -> 1 : (queue[2] -> 2 : NONE))

inline take(key)
{
	key = first;
	queue[key]--;
	key = 0
}

inline wake(i)
{
	woken[i] = woken[i] | joined[i];
	asleep[i] = 0
}

/* Under the wait queue's lock. */
inline wake_readers()
{
#ifdef NO_WAKE_FOR_ALL
	d_step { if :: joined[0] -> wake(0) :: else -> wake(1) fi }
#else
	d_step { wake(0); wake(1) }
#endif
}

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

active [2] proctype reader()
{
	byte key;

pop:	if
	:: atomic { first <= now -> take(key); goto done }
	:: else
	fi;
#ifndef NO_JOIN_BEFORE_LOOK
	joined[_pid] = 1;
#endif
	do
	:: woken[_pid] = 0;
		key = first;
		if
		:: atomic { key <= now -> key = 0; joined[_pid] = 0; woken[_pid] = 0; goto pop }
		:: key > now
		fi;
#ifndef NO_ARM_BY_READER
		arm(key);
#endif
		/* set_current_state() comes first, so a later wake-up undoes the sleep. */
		d_step {
			key = 0;
			joined[_pid] = 1;
#ifdef NO_WOKEN_FLAG
			asleep[_pid] = 1
#else
			asleep[_pid] = !woken[_pid]
#endif
		}
end:		!asleep[_pid]
	od;
done:	skip
}

active [2] proctype writer()
{
	byte key;

	atomic {
		if :: key = 1 :: key = 2 fi;
		if
		:: key < first -> queue[key]++
		:: else -> queue[key]++; key = 0; goto done
		fi
	}
	if
	:: atomic { !joined[0] && !joined[1] -> key = 0; goto done }
	:: joined[0] || joined[1]
	fi;
	if
	:: atomic { key <= now -> key = 0 }
		wake_readers()
	:: key > now ->
#ifndef NO_ARM_BY_WRITER
		arm(key)
#endif
	fi;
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
		wake_readers();
		armed = NONE
#else
		armed = NONE;
		wake_readers()
#endif
	od
}

active proctype clock()
{
	now++;
	now++;
	timeout -> assert(first == NONE || !(asleep[0] || asleep[1]))
}
