/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The per-CPU buffers of module/queue/buffer.[ch]. Two tasks insert for ever,
 * and one of them migrates between its own buffer and the other's. A third
 * pops and peeks, and a fourth cancels.
 *
 * Whatever a pop or peek finds must be the smallest key in the engine and the
 * buffers together, and no smaller key may arrive without a notification.
 * Each NO_* macro takes one step out of the protocol.
 */
#define KEYS	3
#define BUFFERS	2
#define ITEMS	2	/* in the queue, or on their way */
#define NONE	KEYS	/* U64_MAX, and "no key" */

bit queue_lock, draining;
byte engine[KEYS], horizon = NONE;

/* A buffer holds one item. */
bit lock[BUFFERS], credit[BUFFERS], listed[BUFFERS];
byte item[BUFFERS] = NONE, edge[BUFFERS] = NONE;

/* Only for the assertions: the first key that was seen, until a notification. */
byte items, seen;

#define first	(engine[0] -> 0 : (engine[1] -> 1 : (engine[2] -> 2 : NONE)))
#define granted	(listed[0] || listed[1])
#define min(a, b) (a < b -> a : b)

#ifdef NO_DRAIN_WHEN_EMPTY
#define passed	(granted && first != NONE && first > horizon)
#else
#define passed	(granted && (first == NONE || first > horizon))
#endif

inline acquire(l) { atomic { !l -> l = 1 } }

inline set_edge(b, to)
{
#ifdef NO_LOCK_TO_CLOSE
	edge[b] = to
#else
	atomic { !lock[b] -> edge[b] = to }
#endif
}

inline flush(b)
{
#ifndef NO_CLOSE_BEFORE_MOVE
	set_edge(b, NONE);
#endif
	d_step {
		if
		:: item[b] != NONE -> engine[item[b]]++; item[b] = NONE
		:: else
		fi
	}
#ifdef NO_CLOSE_BEFORE_MOVE
	set_edge(b, NONE);
#endif
	credit[b] = 0
}

inline offer(b)
{
	if
	:: item[b] != NONE -> flush(b)
	:: else
	fi;
	atomic {
		/* Any span. */
		if
		:: wanted = first
		:: first < KEYS - 1 -> wanted = first + 1
		fi;
#ifndef NO_LOWEST_HORIZON
		wanted = min(wanted, horizon)
#endif
	}
	if
	:: !draining && wanted != NONE ->
		d_step { credit[b] = 1; listed[b] = 1; horizon = wanted }
		set_edge(b, wanted)
	:: skip	/* the key is too near, or room is short */
	fi
}

active [2] proctype inserter()
{
	byte key, b, wanted;

again:	atomic {
		items < ITEMS -> items++;
		if :: key = 0 :: key = 1 :: key = 2 fi;
		if :: b = 0 :: _pid -> b = 1 fi
	}
	if
	:: key > edge[b] ->
		acquire(lock[b]);
		if
#ifdef NO_RECHECK_UNDER_LOCK
		:: credit[b] && item[b] == NONE ->
#else
		:: key > edge[b] && credit[b] && item[b] == NONE ->
#endif
			atomic { assert(key >= seen); item[b] = key; lock[b] = 0; goto done }
		:: else -> lock[b] = 0
		fi
	:: else
	fi;

	atomic {
		acquire(queue_lock);
		seen = (key < first -> 0 : seen);
		assert(key >= seen);
		engine[key]++
	}
	offer(b);
	queue_lock = 0;
done:	atomic { key = 0; b = 0; wanted = 0; goto again }
}

active proctype popper()
{
	byte key, b;

again:	acquire(queue_lock);
settle:	if
	:: passed ->
		draining = 1;
		do
		:: draining ->
			atomic { if :: listed[0] -> b = 0 :: listed[1] -> b = 1 fi }
			flush(b);
			atomic {
				listed[b] = 0;
				b = 0;
				draining = granted;
				horizon = (granted -> horizon : NONE);
				queue_lock = 0	/* pq_queue_cond_relock() */
			}
			acquire(queue_lock)
		:: else -> break
		od;
#ifndef NO_LOOK_AGAIN
		goto settle
#endif
	:: else
	fi;
	atomic {
		assert(first <= item[0] && first <= item[1]);
		if
		:: first != NONE -> key = first; engine[key]--; key = 0; items--
		:: seen = first
		fi;
		queue_lock = 0;
		goto again
	}
}

active proctype canceller()
{
	do
	:: atomic { !queue_lock && engine[0] -> engine[0]--; items-- }
	:: atomic { !queue_lock && engine[1] -> engine[1]--; items-- }
	:: atomic { !queue_lock && engine[2] -> engine[2]--; items-- }
	od
}
