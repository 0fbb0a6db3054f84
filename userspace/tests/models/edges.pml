/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Pollers and short calls, as in module/dev/wait.c.
 *
 * The first poller has its epoll instance report edges, or one event at a time. It
 * stops at any short call: one that found nothing, that was cut off after an item,
 * or an exchange that did not get to pop. The second is an exclusive poller that
 * may be woken first, and then never makes a call. Once nothing can move, the first
 * may not be waiting beside an item. Each NO_* macro takes one step out.
 */
bit joined, watching, ready, waiting;
bit other_waits = 1;

#define START 0
#define has_waiters joined
#define is_stuck (waiting && first != NONE)

inline wake(key)
{
	d_step {
#ifdef NO_WAKE_FOR_EXCLUSIVE
		ready = ready | watching & !other_waits;
#else
		ready = ready | watching;
#endif
		other_waits = 0
	}
}

#include "clock-queue.pml"

/* pq_wait_poll(). Clears @key if there is nothing to report. */
inline poll()
{
	key = first;
	if
	:: atomic { key <= now -> key = 1 }
	:: key > now -> arm(key)
	fi
}

inline report_short()
{
	key = first;
	wake_or_arm(key)
}

active proctype poller()
{
	bit one_shot;
	byte key;

	if :: one_shot = 1 :: skip fi;
	/* EPOLL_CTL_ADD, or EPOLL_CTL_MOD */
enable:	atomic { joined = 1; watching = 1 }
	poll();
	atomic { ready = ready | key; key = 0 }

wait:	waiting = 1;
end:	atomic { ready -> ready = 0; waiting = 0 }
	poll();
	if
	:: !key -> goto wait
	:: atomic { key -> key = 0; watching = !one_shot }
	fi;

call:	if
	:: atomic { first <= now -> take(key) }
		if
		:: !one_shot -> goto call	/* it got all that it asked for */
		:: skip
#ifndef NO_EDGE_AFTER_CUT
			report_short()
#endif
		fi
	:: first > now
#ifndef NO_LOOK_AFTER_NOTHING
		report_short()
#endif
	:: skip					/* the exchange */
#ifndef NO_EDGE_AFTER_EXCHANGE
		report_short()
#endif
	fi;
	if
	:: one_shot -> goto enable
	:: else -> goto wait
	fi
}
