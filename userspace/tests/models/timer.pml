/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One timer of a per-CPU queue (module/timer), which is restarted from two CPUs
 * and by its own callback, cancelled, expired, and sent on by a CPU that dies.
 * Then it may be shut down and freed. Each hold of a base's lock is one atomic
 * step, and b names that base.
 *
 * The timer never fires early, or on two CPUs at once. Each start of the idle
 * timer ends in one callback or one cancel. Its key is never past its deadline.
 * Nothing is queued on a dead CPU, or touches the timer once it is freed.
 *
 * Each NO_ macro takes one step out, and must lead to a fault.
 */
#define LAST	2	/* the latest deadline */
#define NEVER	9

mtype = { IDLE, DEAD, QUEUED, LOOSE };

byte now;

/* The timer. */
mtype state = QUEUED;
byte base = 1, key = 1, expires = 1;

/* The bases. CPU 1 may go offline, and its tasks then run on CPU 0. */
bool holds[2], bursting[2], running[2], waiter[2];
bool stopping, offline;
bool sending;	/* the mark in timer->base, and interrupts off */
byte armed[2] = 1;

/* What the checks need. */
byte owed = 1, callbacks, starters = 2;
bool freed, restarted;

#define PENDING		(state == QUEUED || state == LOOSE)
#define HERE		(offline -> 0 : cpu)
#define STOPPED		(stopping && cpu == 1)

#ifdef NO_STAYING_WHILE_RUNNING
#define STAYS		(b == HERE)
#else
#define STAYS		(b == HERE || running[b])
#endif

#ifdef NO_MARK_WHILE_SENDING
#define MARKED		false
#else
#define MARKED		sending
#endif

#ifdef NO_SECOND_LOOK_AT_THE_BASE
#define LOCKED_ITS_BASE	(!MARKED)
#else
#define LOCKED_ITS_BASE	(b == base && !MARKED)
#endif

#ifdef NO_MOVE_WHEN_EARLIER
#define CAN_DEFER	(state == QUEUED && STAYS)
#else
#define CAN_DEFER	(state == QUEUED && STAYS && when > key)
#endif

inline dequeue()
{
	assert(!freed && (state == LOOSE || holds[b]));
	holds[b] = false;
	state = LOOSE
}

inline enqueue()
{
	dequeue();
	assert(!holds[1 - b]);
	holds[b] = true;
	key = expires;
	state = QUEUED;
	armed[b] = (key < armed[b] -> key : armed[b])
}

inline remove(new_state)
{
	if
	:: PENDING -> dequeue(); owed--; state = new_state
	:: state == IDLE -> state = new_state
	:: else
	fi
}

inline enqueue_or_send()
{
	if
	:: STAYS -> enqueue(); sent = false
	:: else -> dequeue(); base = HERE; b = base; sent = true; sending = true
	fi
}

inline start()
{
	do
	:: b = base;
	   atomic {
		if
		:: LOCKED_ITS_BASE ->
			select(when : 1 .. LAST);
			if
			:: state == DEAD
			:: CAN_DEFER -> expires = when; assert(key <= expires)
			:: else ->
				owed = owed + (state == IDLE);
				state = (state == IDLE -> LOOSE : state);
				expires = when;
				enqueue_or_send()
			fi;
			when = 0;
			break
		:: else
		fi
	   }
	od;
	atomic {
		if
		:: sent -> assert(state == LOOSE); enqueue(); sent = false; sending = false
		:: else
		fi;
		b = 0
	}
}

inline stop_sync(new_state)
{
	do
	:: b = base;
	   atomic {
		if
		:: LOCKED_ITS_BASE ->
			if
			:: new_state == DEAD || !running[b] -> remove(new_state)
			:: else
			fi;
#ifndef NO_WAIT_FOR_THE_CALLBACK
			waiter[b] = running[b];
#endif
			break
		:: else
		fi
	   }
	od;
	atomic { !waiter[b] -> b = 0 }
}

/* Unless it reports a running callback, none is running and the timer is not pending. */
inline try_to_cancel()
{
	do
	:: b = base;
	   atomic {
		if
		:: LOCKED_ITS_BASE ->
			if
#ifndef NO_THIRD_RESULT
			:: running[b]
#endif
			:: else -> remove(IDLE); assert(!callbacks && !PENDING)
			fi;
			b = 0;
			break
		:: else
		fi
	   }
	od
}

inline end_burst()
{
#ifdef NO_REARMING
	armed[cpu] = NEVER;
#else
	armed[cpu] = (holds[cpu] -> key : NEVER);
#endif
	bursting[cpu] = false
}

proctype starter(byte cpu)
{
	byte b, when;
	bool sent;

	start();
	starters--
}

proctype canceller()
{
	byte b;

	if
	:: stop_sync(IDLE)
	:: try_to_cancel()
	:: skip
	fi;
	if
	:: starters == 0 ->
		stop_sync(DEAD);
		atomic { assert(!callbacks); freed = true }
	:: skip
	fi
}

proctype expiry(byte cpu)
{
	byte b, when;
	bool sent;

end:	atomic {
		armed[cpu] <= now && !STOPPED ->
		bursting[cpu] = true;
		armed[cpu] = 0;
		if
		:: !holds[cpu] || key > now -> end_burst(); goto end
#ifndef NO_SETTLING
		:: holds[cpu] && key <= now && key != expires ->
			key = expires; end_burst(); goto end
#endif
		:: else ->
			assert(!freed && expires <= now && !callbacks);
			callbacks++;
			owed--;
			holds[cpu] = false;
			running[cpu] = true;
			state = IDLE
		fi
	};
	if
	:: atomic { !restarted -> restarted = true }; start()
	:: skip
	fi;
	atomic {
		callbacks--;
		running[cpu] = false;
		if
		:: waiter[cpu] -> b = cpu; remove(IDLE); waiter[b] = false; b = 0
		:: else
		fi;
		end_burst();
		goto end
	}
}

proctype hotplug()
{
	byte b = 1;
	bool moving;

	if
#ifdef NO_INTERRUPTS_OFF_WHILE_SENDING
	:: offline = true;
#else
	:: atomic { !sending -> offline = true };
#endif
	   stopping = true;
	   atomic {
		!bursting[1] ->
		if
		:: holds[1] ->
			dequeue(); base = 0; b = 0;
#ifdef NO_SECOND_LOCK_IN_HOTPLUG
			moving = true
#else
			enqueue()
#endif
		:: else
		fi;
		b = 0
	   };
	   atomic {
		if
		:: moving -> enqueue()
		:: else
		fi
	   }
	:: skip
	fi
}

init {
	atomic {
		holds[1] = true;
		armed[0] = NEVER;
		run expiry(0);
		run expiry(1);
		run starter(0);
		run starter(1);
		run canceller();
		run hotplug()
	};
	now = 1;
	now = LAST;
	timeout;
	assert(!PENDING && !owed)
}
