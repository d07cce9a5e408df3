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

# search safety|cycles SETTINGS OPTIMIZATION leaves the verifier's report in the file "output".
# Collapse compression is lossless, so a search that ends has seen every state.
search() {
	case $1 in
	safety) build=-DSAFETY run= ;;
	cycles) build=-DNP run=-l ;;
	esac
	defines=
	for setting in $2; do defines="$defines -D$setting"; done
	rm -f pan pan.*
	# shellcheck disable=SC2086 # lists of flags
	{
		spin $defines -a lbts.pml &&
			gcc "$3" -w $build -DNOREDUCE -DCOLLAPSE -DSEPQS -DVECTORSZ=4096 -DMEMLIM=3500 -o pan pan.c &&
			./pan $run -m100000 -w22 -n
	} >output 2>&1 || fail "could not run the search $2"
}

# holds NAME SETTINGS
holds() {
	for kind in safety cycles; do
		search $kind "$2" -O2
		grep -q 'errors: 0$' output || fail "$1: Spin found an error ($kind)"
		if grep -Eq 'not completed|too small|out of memory|MEMLIM' output; then
			fail "$1: the search is not complete ($kind)"
		fi
		printf 'ok  %-42s %-7s no error in %s states\n' "$1" $kind "$(awk '/states, stored/ { print $1 }' output)"
	done
}

# breaks FLAG safety|cycles SETTINGS ERROR, where the same settings hold without the flag.
breaks() {
	search "$2" "$3 $1" -O1
	grep -Eq "^pan:1: ($4)" output || fail "$1: Spin did not find the expected error"
	printf 'ok  %-42s %-7s found: %s\n' "broken by $1" "$2" "$(sed -n 's/^pan:1: //p' output | cut -c1-60)"
}

late_subscribers='N=3 END=3 SENDS=110 CHANGES=011 WANTS=001 LEAD=111 ASKS=111 PLAIN=000'
plain_next='      N=3 END=4 SENDS=110 CHANGES=010 WANTS=101 LEAD=111 ASKS=111 PLAIN=011'
lookahead='       N=3 END=3 SENDS=100 CHANGES=010 WANTS=011 LEAD=211 ASKS=221 PLAIN=000'
any_request='     N=2 END=3 SENDS=11  CHANGES=01  WANTS=10  LEAD=11  ASKS=77  PLAIN=00 BATCHES'
two_changes='     N=2 END=4 SENDS=21  CHANGES=02  WANTS=10  LEAD=12  ASKS=13  PLAIN=01'
unheard='         N=2 END=4 SENDS=21  CHANGES=00  WANTS=00  LEAD=11  ASKS=41  PLAIN=00'

holds '3 in next, 2 late subscribers' "$late_subscribers"
holds '3 in next, 2 of them plain' "$plain_next"
holds '3 with advance, next and lookahead' "$lookahead"
holds '2 with any request, reading in batches' "$any_request"
holds '2 with three messages and two changes' "$two_changes"
holds '2 in next, sending what nobody wants' "$unheard"

wrong_events='assertion violated.*(held|adds)'
breaks NO_ABSORPTION safety "$late_subscribers" "$wrong_events"
breaks NO_COUNTS safety "$plain_next" "$wrong_events"
breaks TRIM_BY_BOUND safety "$two_changes" 'assertion violated.*logged'
breaks NO_RECEIPTS safety "$late_subscribers" 'invalid end state'
breaks ONE_PASS safety "$unheard" 'invalid end state'
breaks ECHO cycles "$unheard" 'non-progress cycle'
