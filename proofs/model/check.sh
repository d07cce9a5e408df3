#!/bin/sh
# Checks lbts.pml with Spin. Fails unless every search of the protocol is complete and finds no
# error, and every broken variant gives the error that it should. Needs spin and gcc.
set -eu

for tool in spin gcc; do
	command -v "$tool" >/dev/null || { echo "check.sh: $tool is not installed" >&2; exit 2; }
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
cp "$(dirname "$0")/lbts.pml" "$work"
cd "$work"

fail() {
	cat output >&2
	echo "FAIL: $1" >&2
	exit 1
}

# build VERIFIER FLAG. Collapse compression is lossless, so a search that ends has seen every state.
build() {
	gcc -O1 -w "$2" -DNOREDUCE -DCOLLAPSE -DSEPQS -DVECTORSZ=4096 -DMEMLIM=2000 -o "$1" pan.c >output 2>&1 ||
		fail "could not build the verifier of $1"
}

# search safety|cycles SETTINGS leaves the verifier's report in the file "output".
search() {
	case $1 in
	safety) options= ;;
	cycles) options=-l ;;
	esac
	# shellcheck disable=SC2086 # lists of words
	env CUTS=0 BROKEN= $2 "./$1" $options -m100000 -w20 -n >output 2>&1 || fail "could not run the search $2"
}

# holds NAME SETTINGS
holds() {
	for kind in safety cycles; do
		search $kind "$2"
		grep -q 'errors: 0$' output || fail "$1: Spin found an error ($kind)"
		if grep -Eq 'not completed|too small|out of memory|MEMLIM' output; then
			fail "$1: the search is not complete ($kind)"
		fi
		printf 'ok  %-44s %-7s no error in %s states\n' "$1" $kind "$(awk '/states, stored/ { print $1 }' output)"
	done
}

# breaks VARIANT safety|cycles SETTINGS ERROR, where the same settings hold for the whole protocol.
breaks() {
	search "$2" "$3 BROKEN=$1"
	grep -Eq "^pan:1: ($4)" output || fail "$1: Spin did not find the expected error"
	printf 'ok  %-44s %-7s found: %s\n' "broken by $1" "$2" "$(sed -n 's/^pan:1: //p' output | cut -c1-60)"
}

spin -a lbts.pml >output 2>&1 || fail "could not translate the model"
build safety -DSAFETY
build cycles -DNP

together='   END=3 HOST=000  SENDS=110  CHANGES=011  WANTS=001  LEAD=111  ASKS=111  PLAIN=010'
late='       END=3 HOST=011  SENDS=110  CHANGES=011  WANTS=001  LEAD=111  ASKS=111  PLAIN=000'
pairs='      END=4 HOST=0011 SENDS=1010 CHANGES=0000 WANTS=0110 LEAD=1211 ASKS=1111 PLAIN=0010'
late_pairs=' END=3 HOST=0011 SENDS=1010 CHANGES=0001 WANTS=0110 LEAD=1111 ASKS=1111 PLAIN=0010'
relay='      END=3 HOST=012  SENDS=110  CHANGES=000  WANTS=011  LEAD=111  ASKS=111  PLAIN=000'
late_third=' END=2 HOST=012  SENDS=100  CHANGES=001  WANTS=010  LEAD=111  ASKS=111  PLAIN=000'
any_request='END=3 HOST=01   SENDS=11   CHANGES=00   WANTS=11   LEAD=11   ASKS=77   PLAIN=01 CUTS=1'
lookahead='  END=4 HOST=01   SENDS=10   CHANGES=01   WANTS=01   LEAD=13   ASKS=33   PLAIN=00'
two_changes='END=3 HOST=01   SENDS=20   CHANGES=02   WANTS=00   LEAD=11   ASKS=23   PLAIN=01 CUTS=1'

# The names say how many federates each gateway has.
holds '3: late subscribers' "$together"
holds '1+2: late subscribers' "$late"
holds '2+2: lookahead and a plain next' "$pairs"
holds '2+2: a late subscriber' "$late_pairs"
holds '1+1+1: one wakes the next' "$relay"
holds '1+1+1: a late subscriber' "$late_third"
holds '1+1: any request, packets cut anywhere' "$any_request"
holds '1+1: a late change with lookahead' "$lookahead"
holds '1+1: two changes, packets cut anywhere' "$two_changes"

wrong_events='assertion violated.*held'
in_the_past='assertion violated.*>fed\[.*\]\.now'
below_the_floor='assertion violated.*floor'
deadlock='invalid end state'
breaks NO_ABSORPTION safety "$late" "$wrong_events"
breaks NO_RESEND_FORECAST safety "$late" 'assertion violated.*final'
breaks NO_FORECAST_DOUBT safety "$any_request" "$in_the_past"
breaks NO_THIRD_COUNTS safety "$relay" "$in_the_past"
breaks NO_FLOOR_DOUBT safety "$lookahead" "$below_the_floor"
breaks TRIM_BY_BOUND safety "$lookahead" "$wrong_events"
breaks TRIM_BY_FLOORS safety "$late" "$below_the_floor"
breaks EARLY_LEAVE safety "$lookahead" "$wrong_events"
breaks NO_RECEIPTS safety "$pairs" "$deadlock"
breaks NO_ANSWERS safety "$late" "$deadlock"
breaks NO_DRAFT_ALARM safety "$late" "$deadlock"
breaks ECHO cycles "$any_request" 'non-progress cycle'
