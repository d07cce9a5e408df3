/*
 * The protocol of package lbts, with late subscriptions, resends and retractions. Run check.sh.
 *
 * Bounds. N federates (2 or 3) run from moment 0 to moment END (at most 6). Moments 1 and 2 are the
 * rounds of one instant, 3 and 4 of the next. check.sh sets N and END for each search, and gives
 * each federate one digit of:
 *
 *   SENDS    how many messages it may send, each at any legal moment; it may retract them too
 *   CHANGES  how often it may change its subscription (at most twice), from any moment after its now
 *   WANTS    whether it starts subscribed; a change reverses that from its stamp on
 *   LEAD     the distance from a grant to its earliest legal send; 1 is zero lookahead
 *   ASKS     the sum of 1: next to END; 2: advance to any moment; 4: next to any moment, or resign
 *   PLAIN    whether its next is plain, and so is granted the whole instant of an event
 *
 * Within those, Spin tries every program and every delay on the FIFO channels. With BATCHES a
 * federate may also read several packets before it acts, and absorb changes before that is needed.
 *
 * Left out:
 *   - The roster and the lookaheads are fixed, counts do not wrap, and nothing fails.
 *   - Space is one bit: a federate wants all the messages of a moment, or none. So nothing is
 *     filtered at the receiver; a grant after which the federate just asks again stands in for that.
 *   - A federate hears nothing between a grant and its next request, and makes at most one call
 *     of each kind there.
 *
 * Each of these flags breaks the protocol, to show that the checks can fail:
 *   NO_ABSORPTION   move without waiting for publishers to answer subscription changes
 *   NO_COUNTS       trust a forecast although events from a third federate are in flight
 *   TRIM_BY_BOUND   trim the log by LBTS rather than by the others' now
 *   NO_RECEIPTS     do not report that events have arrived
 *   ONE_PASS        do not look at the bound again after releasing drafts
 *   ECHO            answer every report with a report
 */

#define NEVER (END + 1)
#define DEPTH (2 * END + 3)  /* of a channel; an assertion shows that it is enough */
#define DIGIT(setting, i) (setting / ((i) == N - 1 -> 1 : ((i) == N - 2 -> 10 : 100)) % 10)
#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define AFTER(moment, i) MIN((moment) + DIGIT(LEAD, i), NEVER)
#define WOKEN(moment, i) ((moment) + DIGIT(PLAIN, i) * ((moment) % 2))  /* the grant that an event causes */

/* A set of moments is a bit mask. A message is known by its publisher and moment. */
#define ONLY(moment) (1 << (moment))
#define BELOW(moment) (ONLY(moment) - 1)
#define UPTO(moment) BELOW((moment) + 1)
#define FROM(moment) (UPTO(END) & ~BELOW(moment))
#define FIRST_WANTS(i) (DIGIT(WANTS, i) * FROM(1))

#define EACH_OTHER(x) for (x : 0 .. N - 1) { if :: x == me :: else ->
#define DONE fi }
#define lower(x, y) x = MIN(x, y)
#define lower_to_first(x, set) for (j : 1 .. END) { if :: ((set) & ONLY(j)) && j < x -> x = j :: else fi }

#define STEADY 0
#define NEXT 1
#define RESIGNED 2

typedef Report {
	byte phase, now, promise, forecast;
	byte changes, wants;  /* the subscription after that many batches of changes */
	byte needs;
	byte absorbed;        /* of the receiver's batches */
	byte sent[N], received[N]
}

/* A packet is a set of messages, a set of retractions, and the report that follows them. */
chan wire[N * N] = [DEPTH] of { byte, byte, Report };
#define WIRE(from, to) wire[(from) * N + (to)]
#define MAIL(from) (from < N && len(WIRE(from % N, me)) > 0)

/* The truth, which a federate reads about others only in assertions. */
byte now[N], issued[N], wants[N], phase[N];

/* Scratch space, set before use within each d_step. */
hidden byte i, j, stop, wake, unabsorbed, forecast, least, due, for_all, adds[N], drops[N], trusted[N];
hidden Report packet;

/* stop is what could be granted going by what has arrived; wake allows for resends too. */
inline find_wake() {
	unabsorbed = NEVER;
#ifndef NO_ABSORPTION
	EACH_OTHER(i) for (j : heard[i].absorbed + 1 .. changes) { lower(unabsorbed, stamp[j - 1]) } DONE;
#endif
	stop = request;
	wake = request;
	if
	:: phase[me] == NEXT ->
		EACH_OTHER(i) lower_to_first(stop, held[i] & FROM(now[me] + 1)) DONE;
		stop = MIN(WOKEN(stop, me), request);
		wake = MIN(WOKEN(unabsorbed, me), stop)
	:: else
	fi
}

inline find_forecast() {
	forecast = (phase[me] == NEXT -> AFTER(wake, me) : promise);
	lower_to_first(forecast, drafts)
}

/* Ledger.Bound */
inline raise_bound() {
	find_forecast();
	least = forecast;
	EACH_OTHER(i)
		due = heard[i].phase == NEXT && heard[i].received[me] >= sent[i] && !adds[i] && !drops[i];
#ifndef NO_COUNTS
		EACH_OTHER(j) due = due && heard[i].received[j] >= heard[j].sent[i] DONE;
#endif
		trusted[i] = (due -> heard[i].forecast : heard[i].promise);
		lower(least, trusted[i])
	DONE;
	due = NEVER;
	EACH_OTHER(i)
		lower(trusted[i], AFTER(WOKEN(least, i), i));
		lower(due, MAX(trusted[i], heard[i].promise))
	DONE;
	bound = MAX(bound, due)
}

inline grant() {
	least = request;
	EACH_OTHER(i)
		due = issued[i] & wants[me];
		assert((held[i] & UPTO(stop)) == (due & UPTO(stop)));  /* it holds exactly what is due */
		lower_to_first(least, due & FROM(now[me] + 1))
	DONE;
	assert(phase[me] != NEXT || stop == MIN(WOKEN(least, me), request));  /* next finds the earliest */
	now[me] = stop;
	phase[me] = STEADY;
	waiting = false;
	promise = MAX(promise, AFTER(stop, me))
}

/* Grant the request if that is safe, or else promise as much as is sure. */
inline move_on() {
	find_wake();
	raise_bound();
	if
	:: stop < bound && stop < unabsorbed -> grant()
	:: else ->
		least = (phase[me] == NEXT -> MIN(wake, WOKEN(bound, me)) : request);
		promise = MAX(promise, AFTER(least, me))
	fi
}

/* Log and send the drafts that have become final. */
inline release() {
	due = drafts & BELOW(promise);
	drafts = drafts & ~due;
	logged = logged | due;
	EACH_OTHER(i) adds[i] = adds[i] | (due & list[i]) DONE
}

/* Resend and retract from the log, so that subscriber i comes to hold what it now wants. */
inline absorb() {
	due = list[i] ^ heard[i].wants;
	assert(!(due & issued[me] & ~(logged | drafts)));  /* nothing still needed was trimmed */
	adds[i] = (adds[i] | (logged & due)) & heard[i].wants;
	drops[i] = logged & due & list[i];
	list[i] = heard[i].wants;
	absorbed[i] = heard[i].changes
}

inline trim() {
	least = END;
#ifdef TRIM_BY_BOUND
	lower(least, bound - 1);
#else
	EACH_OTHER(i) if :: heard[i].phase != RESIGNED -> lower(least, heard[i].now) :: else fi DONE;
#endif
	logged = logged & ~UPTO(least)
}

/* Ledger.Announce */
inline announce() {
	for (j : 1 .. changes) { if :: stamp[j - 1] <= request -> needs = j :: else fi };
	find_forecast();
	for_all = news || forecast != told_forecast || request != told_request || needs != told_needs ||
		(phase[me] != told_phase && phase[me] != STEADY);
	if
	:: for_all -> told_forecast = forecast; told_request = request; told_needs = needs; told_phase = phase[me]
	:: else
	fi;
	news = false;
	packet.phase = phase[me]; packet.now = now[me]; packet.promise = promise; packet.forecast = forecast;
	packet.changes = changes; packet.wants = wants[me]; packet.needs = needs;
	for (i : 0 .. N - 1) {
		sent[i] = sent[i] + (adds[i] || drops[i]);
		packet.sent[i] = sent[i];
		packet.received[i] = heard[i].sent[me]
	}
	EACH_OTHER(i)
		if
		:: for_all || adds[i] || drops[i] || (answered[i] < heard[i].needs && answered[i] < absorbed[i]) ->
			answered[i] = absorbed[i];
			packet.absorbed = absorbed[i];
			assert(len(WIRE(me, i)) < DEPTH);
			WIRE(me, i) ! adds[i], drops[i], packet
		:: else
		fi
	DONE
}

/* All that a federate does about its calls and what it has heard. */
inline step() {
	for (i : 0 .. N - 1) { adds[i] = 0; drops[i] = 0 }
	do
	:: if :: waiting -> move_on() :: else fi;
	   release();
#ifdef ONE_PASS
	   break
#else
	   if :: !due -> break :: else fi  /* a release raises its own forecast, and so may raise the bound */
#endif
	od;
	EACH_OTHER(i) absorbing = absorbing || absorbed[i] < heard[i].needs DONE;
	EACH_OTHER(i) if :: absorbing -> absorb() :: else fi DONE;
	absorbing = false;
	trim();
	announce()
}

inline hear(from) {
	j = heard[from].sent[me];
	WIRE(from, me) ? adds[0], drops[0], heard[from];
	if
	:: phase[me] != RESIGNED ->
		assert(!((adds[0] | drops[0]) & UPTO(now[me])));  /* no event arrives in a granted past */
		held[from] = (held[from] | adds[0]) & ~drops[0]
	:: else
	fi;
#ifndef NO_RECEIPTS
	news = news || (told_phase == NEXT && heard[from].sent[me] != j);
#endif
#ifdef ECHO
	news = true;
#endif
}

#define choose_from(lo) t = lo; do :: t < END -> t++ :: break od; skip
#define FLOOR (now[me] == 0 -> 1 : AFTER(now[me], me))
#define MAY(ask) (now[me] < END && (DIGIT(ASKS, me) & ask))

/* The simulation's own code: any legal calls, then a request. */
inline act() {
	if
	:: drafts & FROM(FLOOR) ->
		choose_from(FLOOR);
		issued[me] = issued[me] & ~(drafts & ONLY(t));
		drafts = drafts & ~ONLY(t)
	:: true
	fi;
	if
	:: sends < DIGIT(SENDS, me) && FLOOR <= END ->
		choose_from(FLOOR);
		d_step {
			assert(t >= promise);  /* it never promised too much */
			sends++;
			issued[me] = issued[me] | ONLY(t);
			drafts = drafts | ONLY(t)
		}
	:: true
	fi;
	if
	:: changes < DIGIT(CHANGES, me) && now[me] < END ->
		choose_from(now[me] + 1);
		stamp[changes] = t;
		changes++;
		wants[me] = wants[me] ^ FROM(t);
		news = true
	:: true
	fi;
	if
	:: MAY(1) -> phase[me] = NEXT; t = END
	:: MAY(2) -> choose_from(now[me] + 1)
	:: MAY(4) -> phase[me] = NEXT; choose_from(now[me] + 1)
	:: MAY(4) || now[me] == END -> phase[me] = RESIGNED; promise = NEVER; t = END
	fi;
	waiting = phase[me] != RESIGNED;
	request = t;
	t = 0
}

proctype federate(byte me) {
	Report heard[N];  /* the latest report of each other federate */
	byte request, promise = 1, bound = 1;
	byte told_phase, told_request, told_forecast, told_needs;        /* in its last report to all */
	byte drafts, logged, list[N], absorbed[N], answered[N], sent[N];  /* as a publisher */
	byte held[N], stamp[2], changes, needs;                           /* as a subscriber */
	bool waiting, news, absorbing;
	byte sends, t;

	atomic {
		d_step {
			EACH_OTHER(i) heard[i].promise = 1; heard[i].wants = FIRST_WANTS(i); list[i] = FIRST_WANTS(i) DONE;
			skip
		}
		goto running
	}
end:
	atomic {
		if
		:: MAIL(0) -> t = 0
		:: MAIL(1) -> t = 1
		:: MAIL(2) -> t = 2
		fi;
		d_step { hear(t); t = 0 }
#ifdef BATCHES
		if
		:: MAIL(0) || MAIL(1) || MAIL(2) -> goto end
		:: absorbing = true
		:: true
		fi;
#endif
		do
		:: d_step { step() }
		   if :: waiting || phase[me] == RESIGNED -> break :: else fi;
running:
		   act()
		od
	}
	goto end
}

/*
 * Progress. When nothing can move, all must have resigned, or init blocks: an invalid end state.
 * No statement is labelled as progress, so any endless run is a non-progress cycle.
 */
init {
	atomic {
		d_step { for (i : 0 .. N - 1) { wants[i] = FIRST_WANTS(i) }; skip }
		run federate(0);
		run federate(1);
#if N > 2
		run federate(2)
#endif
	}
	timeout;
	phase[0] == RESIGNED && phase[1] == RESIGNED && phase[N - 1] == RESIGNED
}
