/*
 * The time protocol of federates and gateways: stances, forecasts and promises, counts of events in flight,
 * rounds of subscription changes, the log's floor, and leaving. Comments name the Go code. Run check.sh.
 *
 * Federates run from moment 0 to moment END (at most 6). Moments 1 and 2 are the rounds of one instant, 3
 * and 4 of the next. The verifier reads its settings from the environment, so one build serves all
 * searches. Each of these has a digit for each federate, of which there are at most four:
 *
 *   HOST     its gateway, from 0 to 2
 *   SENDS    how many messages it may send, each at any legal moment
 *   CHANGES  how often it may reverse its subscription (at most twice), from any moment after its now
 *   WANTS    whether it starts subscribed
 *   LEAD     the distance from a grant to its earliest legal send; 1 is zero lookahead
 *   ASKS     the sum of 1: next to END; 2: advance to any moment; 4: next to any moment, or resign
 *   PLAIN    whether its next is plain, and so is granted the whole instant of an event
 *
 * Within those, Spin tries every program, every order of turns and every delay on the FIFO channels. A
 * gateway settles after each report, or when a channel is empty. With CUTS=1 it may or may not, after
 * every record. BROKEN names one rule to leave out, to show that the checks can fail.
 *
 * Left out:
 *   - The handshake, admissions, observers, checkpoints, scope events, holding back and deferred reviews.
 *   - Flush: no report is sent unless it is pressing. Lookaheads are fixed, and nothing fails.
 *   - Promptness. A gateway that is eager for reports only leaves sooner, so no variant breaks that rule.
 *   - Space is one bit: a federate wants all the messages of a moment, or none.
 *   - A federate makes at most one call of each kind between two requests, and no exchange there.
 */

#define FEDERATES 4
#define GATEWAYS 3
#define FOREVER 15
#define DEPTH 16  /* of a channel; an assertion shows that it is enough */

hidden byte END, CUTS, N, G;
hidden byte HOST[FEDERATES], SENDS[FEDERATES], CHANGES[FEDERATES], WANTS[FEDERATES];
hidden byte LEAD[FEDERATES], ASKS[FEDERATES], PLAIN[FEDERATES];
hidden byte NO_ABSORPTION, NO_RESEND_FORECAST, NO_FORECAST_DOUBT, NO_FLOOR_DOUBT, NO_THIRD_COUNTS;
hidden byte TRIM_BY_BOUND, TRIM_BY_FLOORS, EARLY_LEAVE, NO_RECEIPTS, NO_ANSWERS, NO_DRAFT_ALARM, ECHO;

#define DIGITS(setting) c_code { for (int n = 0; getenv(#setting)[n]; n++) setting[n] = getenv(#setting)[n] - '0'; }
#define SWITCH(rule) c_code { rule = !strcmp(getenv("BROKEN"), #rule); }

#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define lower(x, y) x = MIN(x, y)
#define raise(x, y) x = MAX(x, y)
#define IF(condition) if :: !(condition) :: else ->
#define EACH_MEMBER(f) for (f : 0 .. N - 1) { IF(HOST[f] == here)
#define EACH_PEER(p) for (p : 0 .. G - 1) { IF(p != here)
#define DONE fi }

/* A set of moments is a bit mask. A message is known by its publisher and moment. */
#define ONLY(moment) (1 << (moment))
#define BELOW(moment) (ONLY(moment) - 1)
#define UPTO(moment) BELOW((moment) + 1)
#define FROM(moment) (UPTO(END) & ~BELOW(moment))
hidden byte first[128];  /* of each set, or FOREVER */

#define RUNNING 0
#define ADVANCING 1
#define NEXT 2
#define RESIGNED 3
#define GONE 4

typedef Federate {
	/* Its stance, as last submitted. */
	byte phase, limit, final, drafts;
	/* Its own. */
	byte now, inbox, known_bound, known_unanswered, wants, issued, sends, changes;
	bool granted;
	/* Its gateway's. */
	byte first_event, parcels, routed, round[2], stamp[2];
	bool woken;
	/* The truth: the copies that it has been handed and that were not retracted, by publisher. */
	byte held[FEDERATES]
}

typedef Report {
	byte forecast, promise, floor, reached, needs;
	bool wakeable, eager, gone;
	byte sent[GATEWAYS], received[GATEWAYS], absorbed[GATEWAYS]
}

typedef Gateway {
	byte bound, floor, rounds, needs;
	byte covers[FEDERATES];
	byte sent[GATEWAYS], received[GATEWAYS], absorbed[GATEWAYS];
	Report report_of[GATEWAYS]  /* the latest of each, its own too */
}

Federate fed[FEDERATES];
Gateway gate[GATEWAYS];

/* FLIPS: federate, moments, round. COPIES: subscriber, moments, publisher. A report travels beside its record. */
mtype = { FLIPS, COPIES, REPORT };
chan records[GATEWAYS * GATEWAYS] = [DEPTH] of { mtype, byte, byte, byte };
chan reports[GATEWAYS * GATEWAYS] = [DEPTH / 2] of { Report };
#define WIRE(from, to) ((from) * GATEWAYS + (to))

/* Whose turn it is. All are zero between turns. */
byte here, me, peer, t, flipped;
bool exchanging, more;

/* Scratch space, set before use within each d_step. */
hidden byte f, p, q, k, kind, who, moments, number, unanswered, stop, wake, rouse, due, least, pressing, doubted;
hidden byte all_forecast, all_floor, own_forecast, own_floor, own_lead, own_eager, own_gone;

#define ME fed[me]
#define HERE gate[here]
#define TOLD gate[here].report_of[here]
#define HEARD(p) gate[here].report_of[p]
#define WAITS(f) (fed[f].phase == ADVANCING || fed[f].phase == NEXT)
#define AFTER(moment, lead) MIN((moment) + (lead), FOREVER)
#define GRANT_FOR(moment, f) (fed[f].phase == NEXT -> MIN((moment) + PLAIN[f] * ((moment) % 2), fed[f].limit) : fed[f].limit)

inline tell(to, what, a, b, c) {
	assert(len(records[WIRE(here, to)]) < DEPTH);
	IF(!gate[to].report_of[to].gone) records[WIRE(here, to)] ! what, a, b, c fi
}

/* Gateway.handParcel. A copy and its retraction are alike, as they alternate. */
inline hand(to, publisher, set) {
	IF(fed[to].phase < RESIGNED)
		assert(first[set] > fed[to].now);  /* no event in a granted past */
		fed[to].held[publisher] = fed[to].held[publisher] ^ set;
		fed[to].parcels = fed[to].parcels | set;
		lower(fed[to].first_event, first[set])
	fi
}

/* outlet.Deliver */
inline deliver(to, publisher, set) {
	if
	:: !set || to == publisher
	:: else ->
		if
		:: HOST[to] == here -> hand(to, publisher, set)
		:: HOST[to] != here && !HEARD(HOST[to]).gone -> HERE.sent[HOST[to]]++; tell(HOST[to], COPIES, to, set, publisher)
		:: else
		fi
	fi
}

/* Router.Toggle */
inline toggle(subscriber, flips) {
	assert(first[flips] >= HERE.floor);  /* no late subscription into reclaimed log */
	HERE.covers[subscriber] = HERE.covers[subscriber] ^ flips;
	EACH_MEMBER(f) due = fed[f].routed & flips * (fed[f].phase != GONE); deliver(subscriber, f, due) DONE
}

/* Member.unanswered, Stance.Stop and Stance.Wake */
inline survey(m) {
	unanswered = FOREVER;
	for (k : 0 .. 1) { IF(fed[m].round[k] && !NO_ABSORPTION) lower(unanswered, fed[m].stamp[k]) fi }
	stop = GRANT_FOR(fed[m].first_event, m);
	wake = GRANT_FOR(unanswered, m);
	lower(wake, stop)
}

/* Federate.Submit and Gateway.Exchange */
inline exchange() {
	IF(ME.phase == NEXT)  /* timekeeper.learn */
		least = MIN(first[ME.inbox], first[flipped]);
		lower(least, ME.known_unanswered);
		lower(least, ME.known_bound);
		least = GRANT_FOR(least, me);
		raise(ME.final, AFTER(least, LEAD[me]))
	fi;
	IF(ME.phase == RESIGNED)
		ME.inbox = 0; ME.parcels = 0; ME.now = 0; ME.known_bound = 0; ME.known_unanswered = 0;
		for (k : 0 .. 1) { ME.round[k] = 0; ME.stamp[k] = 0 }
		for (f : 0 .. N - 1) { ME.held[f] = 0 }
	fi;
	ME.first_event = first[ME.inbox | ME.parcels];
	ME.woken = false;
	IF(flipped)
		HERE.rounds++;
		ME.round[ME.changes - 1] = HERE.rounds;
		ME.stamp[ME.changes - 1] = first[flipped];
		EACH_PEER(p) tell(p, FLIPS, me, flipped, HERE.rounds) DONE;
		toggle(me, flipped);
		flipped = 0
	fi;
	moments = ME.drafts & BELOW(ME.final);
	ME.drafts = ME.drafts & ~moments;
	ME.routed = ME.routed | moments;
	assert(first[moments] >= HERE.floor);
	for (f : 0 .. N - 1) { due = moments & HERE.covers[f]; deliver(f, me, due) }
	survey(me);
	for (k : 0 .. 1) { IF(ME.stamp[k] <= stop) raise(HERE.needs, ME.round[k]) fi }  /* Gateway.pursue */
}

/* Gateway.hear */
inline hear() {
	records[WIRE(peer, here)] ? kind, who, moments, number;
	if
	:: kind == FLIPS -> toggle(who, moments); HERE.absorbed[peer] = number
	:: kind == COPIES -> HERE.received[peer]++; hand(who, number, moments)
	:: kind == REPORT -> reports[WIRE(peer, here)] ? HEARD(peer)
	fi;
	more = len(records[WIRE(peer, here)]) > 0 && (CUTS || kind != REPORT)
}

inline collect_answers() {
	least = HERE.rounds;
	EACH_PEER(p) IF(!HEARD(p).gone) lower(least, HEARD(p).absorbed[here]) fi DONE;
	EACH_MEMBER(f)
		for (k : 0 .. 1) { IF(fed[f].round[k] <= least) fed[f].round[k] = 0; fed[f].stamp[k] = 0 fi }
	DONE
}

/* Member.standing, for all members together */
inline survey_members() {
	own_forecast = FOREVER; own_floor = FOREVER; own_lead = FOREVER;
	EACH_MEMBER(f) IF(fed[f].phase < RESIGNED)
		survey(f);
		least = fed[f].final;
		IF(fed[f].phase == NEXT)
			raise(least, AFTER((NO_RESEND_FORECAST -> stop : wake), LEAD[f]));
			lower(own_lead, LEAD[f])
		fi;
		lower(own_forecast, MIN(least, first[fed[f].drafts]));
		lower(own_floor, MIN(stop + 1, unanswered))
	fi DONE
}

/* Account.Least */
inline survey_peers() {
	all_forecast = own_forecast; all_floor = own_floor;
	EACH_PEER(p)
		doubted = HEARD(p).received[here] < HERE.sent[p];
		EACH_PEER(q) doubted = doubted || !NO_THIRD_COUNTS && HEARD(p).received[q] < HEARD(q).sent[p] DONE;
		lower(all_forecast, (doubted && !NO_FORECAST_DOUBT -> HEARD(p).promise : HEARD(p).forecast));
		lower(all_floor, HEARD(p).floor);
		IF(doubted && HEARD(p).wakeable && !NO_FLOOR_DOUBT) lower(all_floor, HEARD(p).reached) fi
	DONE
}

/* Stance.Alarm and Gateway.wake */
inline wake_members() {
	EACH_MEMBER(f) IF(WAITS(f))
		survey(f);
		rouse = (stop < unanswered -> stop : FOREVER);
		IF(fed[f].phase == NEXT && wake >= first[fed[f].drafts] && !NO_DRAFT_ALARM) lower(rouse, first[fed[f].drafts] - 1) fi;
		fed[f].woken = fed[f].woken || rouse < HERE.bound
	fi DONE
}

/* Gateway.reclaim and Gateway.dismiss */
inline reclaim() {
	least = MIN((TRIM_BY_BOUND -> FOREVER : all_floor), (TRIM_BY_FLOORS -> FOREVER : HERE.bound));
	raise(HERE.floor, least);
	own_eager = false; own_gone = true;
	EACH_MEMBER(f)
		IF(fed[f].phase == RESIGNED && (EARLY_LEAVE || !(fed[f].routed & ~BELOW(HERE.floor)))) fed[f].phase = GONE fi;
		own_eager = own_eager || fed[f].phase == RESIGNED;
		own_gone = own_gone && fed[f].phase == GONE
	DONE
}

/* Gateway.report, and Gateway.Leave */
inline announce() {
	pressing = own_forecast != TOLD.forecast || HERE.needs != TOLD.needs || own_eager && !TOLD.eager || own_gone || ECHO;
	EACH_PEER(p) IF(!HEARD(p).gone)
		pressing = pressing || !NO_ANSWERS && TOLD.absorbed[p] < HEARD(p).needs && TOLD.absorbed[p] < HERE.absorbed[p];
		pressing = pressing || !NO_RECEIPTS && (TOLD.wakeable || HEARD(p).eager) && TOLD.received[p] < HERE.received[p];
		pressing = pressing || HEARD(p).eager && own_floor != TOLD.floor
	fi DONE;
	IF(pressing && (!ECHO || !exchanging || own_forecast != TOLD.forecast))
		TOLD.forecast = own_forecast; TOLD.floor = own_floor; TOLD.needs = HERE.needs;
		TOLD.wakeable = own_lead != FOREVER; TOLD.eager = own_eager; TOLD.gone = own_gone;
		TOLD.promise = MIN(own_forecast, AFTER(HERE.bound, own_lead));
		TOLD.reached = HERE.bound * TOLD.wakeable;  /* nobody reads it otherwise */
		EACH_PEER(p) TOLD.sent[p] = HERE.sent[p]; TOLD.received[p] = HERE.received[p]; TOLD.absorbed[p] = HERE.absorbed[p] DONE;
		EACH_PEER(p) IF(!gate[p].report_of[p].gone)
			assert(len(reports[WIRE(here, p)]) < DEPTH / 2);
			tell(p, REPORT, 0, 0, 0);
			reports[WIRE(here, p)] ! TOLD
		fi DONE
	fi
}

/* What a gateway that has left knew, or was yet to hear, makes no difference. */
inline forget() {
	HERE.bound = 0; HERE.floor = 0; HERE.rounds = 0; HERE.needs = 0;
	for (f : 0 .. N - 1) { HERE.covers[f] = 0 }
	for (p : 0 .. G - 1) {
		do
		:: len(records[WIRE(p, here)]) > 0 -> records[WIRE(p, here)] ? _, _, _, _
		:: len(reports[WIRE(p, here)]) > 0 -> reports[WIRE(p, here)] ? HEARD(p)
		:: else -> break
		od;
		HERE.sent[p] = 0; HERE.received[p] = 0; HERE.absorbed[p] = 0;
		HEARD(p).forecast = 0; HEARD(p).promise = 0; HEARD(p).floor = 0; HEARD(p).reached = 0; HEARD(p).needs = 0;
		HEARD(p).wakeable = false; HEARD(p).eager = false; HEARD(p).gone = true;
		for (q : 0 .. G - 1) { HEARD(p).sent[q] = 0; HEARD(p).received[q] = 0; HEARD(p).absorbed[q] = 0 }
	}
}

/* Gateway.Settle */
inline settle() {
	collect_answers();
	survey_members();
	survey_peers();
	raise(HERE.bound, all_forecast);
	wake_members();
	reclaim();
	announce();
	IF(TOLD.gone) forget() fi
}

/* Gateway.Answer and Federate.Take */
inline take() {
	survey(me);
	ME.inbox = ME.inbox | ME.parcels;
	ME.parcels = 0;
	ME.known_bound = HERE.bound;
	ME.known_unanswered = unanswered;
	do
	:: stop = GRANT_FOR(first[ME.inbox], me);
	   IF(ME.granted || stop >= HERE.bound || stop >= unanswered) break fi;
	   moments = 0;
	   for (f : 0 .. N - 1) {
		due = fed[f].issued & ME.wants * (f != me);
		assert((ME.held[f] & UPTO(stop)) == (due & UPTO(stop)));  /* it holds exactly what is due */
		moments = moments | due & FROM(ME.now + 1)
	   }
	   ME.inbox = ME.inbox & ~UPTO(stop);
	   IF(stop == ME.limit || first[moments] <= stop)
		assert(stop == GRANT_FOR(first[moments], me));  /* next finds the earliest */
		ME.now = stop;
		ME.granted = true
	   fi
	od
}

#define choose_from(lo) t = lo; do :: t < END -> t++ :: break od; skip
#define MAY(ask) (ME.now < END && (ASKS[me] & ask))

/* The model's own code: any legal calls, then a request. */
inline act() {
	ME.granted = false;
	IF(ME.now > 0)
		assert(ME.final <= ME.now + LEAD[me]);  /* it never promised too much */
		ME.final = ME.now + LEAD[me]
	fi;
	if
	:: ME.sends < SENDS[me] && ME.final <= END ->
		choose_from(ME.final);
		ME.sends++;
		ME.issued = ME.issued | ONLY(t);
		ME.drafts = ME.drafts | ONLY(t)
	:: true
	fi;
	if
	:: ME.changes < CHANGES[me] && ME.now < END ->
		choose_from(ME.now + 1);
		ME.changes++;
		flipped = FROM(t);
		ME.wants = ME.wants ^ flipped
	:: true
	fi;
	if
	:: MAY(1) -> ME.phase = NEXT; ME.limit = END
	:: MAY(2) -> choose_from(ME.now + 1); ME.phase = ADVANCING; ME.limit = t; ME.final = t + LEAD[me]
	:: MAY(4) -> choose_from(ME.now + 1); ME.phase = NEXT; ME.limit = t
	:: (MAY(4) || ME.now == END) && !flipped ->
		ME.phase = RESIGNED; ME.limit = 0; ME.final = FOREVER; ME.sends = 0; ME.changes = 0; ME.wants = 0
	fi;
	t = 0
}

inline start() {
	c_code { END = atoi(getenv("END")); CUTS = atoi(getenv("CUTS")); N = strlen(getenv("HOST")); };
	DIGITS(HOST); DIGITS(SENDS); DIGITS(CHANGES); DIGITS(WANTS); DIGITS(LEAD); DIGITS(ASKS); DIGITS(PLAIN);
	SWITCH(NO_ABSORPTION);       /* move on without waiting for answers to subscription changes */
	SWITCH(NO_RESEND_FORECAST);  /* forecast as if no resend could wake the federate */
	SWITCH(NO_FORECAST_DOUBT);   /* believe a forecast while an event is in flight */
	SWITCH(NO_FLOOR_DOUBT);      /* believe a floor while an event is in flight */
	SWITCH(NO_THIRD_COUNTS);     /* count only the gateway's own events in flight */
	SWITCH(TRIM_BY_BOUND);       /* trim the log by the bound alone */
	SWITCH(TRIM_BY_FLOORS);      /* trim the log by the floors alone */
	SWITCH(EARLY_LEAVE);         /* let a resigned federate go with its log */
	SWITCH(NO_RECEIPTS);         /* do not report that events have arrived */
	SWITCH(NO_ANSWERS);          /* do not report that a round is absorbed */
	SWITCH(NO_DRAFT_ALARM);      /* sleep through a draft that becomes final */
	SWITCH(ECHO);                /* answer every report with a report */
	first[0] = FOREVER;
	for (k : 1 .. 127) { first[k] = (k % 2 -> 0 : first[k / 2] + 1) }
	G = 0;
	for (f : 0 .. N - 1) {
		raise(G, HOST[f] + 1);
		fed[f].final = 1; fed[f].first_event = FOREVER; fed[f].known_unanswered = FOREVER; fed[f].granted = true;
		fed[f].wants = WANTS[f] * FROM(1);
		for (p : 0 .. GATEWAYS - 1) { gate[p].covers[f] = fed[f].wants }
	}
	for (p : 0 .. G - 1) {
		for (q : 0 .. G - 1) { gate[p].report_of[q].forecast = 1; gate[p].report_of[q].promise = 1; gate[p].report_of[q].floor = 1 }
	}
	skip
}

#define TURN(f) (fed[f].granted || fed[f].woken) -> me = f
#define MAIL(from, to) len(records[WIRE(from, to)]) > 0 -> peer = from; here = to
#define LEFT(f) (f >= N || fed[f].phase == GONE)

/*
 * Each pass is one turn of a federate or a gateway. If none can move and somebody has not left, that is an
 * invalid end state. No statement is labelled as progress, so any endless run is a non-progress cycle.
 */
init {
	d_step { start() }
	do
	:: atomic {
		if
		:: if :: TURN(0) :: TURN(1) :: TURN(2) :: TURN(3) fi;
		   here = HOST[me];
		   exchanging = true;
		   IF(ME.granted) act() fi;
		   d_step { exchange(); skip }
		:: if :: MAIL(0, 1) :: MAIL(0, 2) :: MAIL(1, 0) :: MAIL(1, 2) :: MAIL(2, 0) :: MAIL(2, 1) fi;
		   do
		   :: d_step { hear() }
		      if :: more :: !more || CUTS -> break fi
		   od;
		   more = false
		fi;
		d_step { settle(); skip }
		d_step {
			IF(exchanging && WAITS(me)) take() fi;
			here = 0; me = 0; peer = 0; exchanging = false
		}
	   }
	:: LEFT(0) && LEFT(1) && LEFT(2) && LEFT(3) -> break
	od
}
