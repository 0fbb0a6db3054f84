#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Rows as spreadsheets and people write them: each is read right, or refused with its cause.

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

export TZ=UTC
nine=1896080400000000000 # 2030-01-31T09:00Z

# reads INPUT ITEMS
reads() {
	exits 0 '' pqctl push "$q" < <(printf '%b\n' "$1")
	same "$(pqctl pop "$q" --all --early | xargs)" "$2"
}

# refuses INPUT MESSAGE
refuses() {
	exits 2 "standard input:$2" pqctl push "$q" < <(printf '%b\n' "$1")
	pqctl clear "$q"
}

test_separators_and_quotes() {
	local row

	fresh
	for row in '10,1' '10;1' '10\t1' '10, 1' ' 10 ; 1 ' '"10","1"' "'10' 1" '" 10 ";1' '10,1,,' \
		'10,1 # a, b' '\t10\t\t1\t' 'Key,Value\n,\n10,1' '"key";"value"\r\n10;1\r\n;;'; do
		reads "$row" '10 1'
	done
	reads 'key,value\n10,100' '10 100'
	reads '1,2\n10,100' '1 2 10 100'
	reads '1\t\n2\t# none' '1 0 2 0'
	refuses '10,100' "1: '10,100' reads two ways: write 10100"
	refuses '"10,100"' "1: key '10,100' is a fraction"
	refuses '1,5;7' "1: key '1,5' is not a whole number"
	refuses 'key,value,note' '1: too many words'
	refuses '1,2,3' '1: too many words'
	refuses '1;2;3;4;5;6;7;8;9;10;11;12;13;14;15;16;17;18' '1: too many words'
	refuses '"10,1' '1: a quote does not enclose a whole cell'
	refuses '"1"0,1' '1: a quote does not enclose a whole cell'
	refuses 'value,key\n1,2' "1: 'value' is no key; if this row is a heading"
}

test_cells_that_hold_no_value() {
	local row

	fresh
	for row in ',1002' ';1002' '"",1002'; do
		refuses "$row" '1: the key is empty'
	done
	for row in '5,' '5;' '5\t' '5,""' '5,,7' '5, # none'; do
		refuses "1\t2\n$row" '2: the value is empty'
	done
	refuses '5\t#N/A' "1: value '#N/A' is not"
	refuses '#VALUE!,7' "1: key '#VALUE!' is not"
	refuses '5,NULL' "1: value 'NULL' is not"
}

test_a_leading_tab_is_an_empty_key_only_between_columns() {
	local row

	fresh
	reads '\t5\n\t6' '5 0 6 0'
	reads '4\n\t5\n6' '4 0 5 0 6 0'
	reads '\t4\t1\n\t5\n\t6\t2' '4 1 5 0 6 2'
	reads '4 1\n\t5\n6 2' '4 1 5 0 6 2'
	for row in '\t1002' ' \t1002\t'; do
		refuses "1\t2\n$row" '2: the key is empty'
		refuses "key\tvalue\n$row" '2: the key is empty'
		refuses "$row\n1\t2" '2: tabs separate the columns here, so an earlier key was empty, and the value 1002'
	done
}

test_blanks_and_commas_in_a_date() {
	local row

	fresh --clock realtime
	for row in '2030-01-31 09:00:00 7' '2030-01-31 09:00\t7' '2030-01-31\t09:00\t7' \
		'2030-01-31 09:00:00,7' '2030-01-31T09:00:00Z,7' '"2030-01-31 09:00";7' \
		'2030-01-31 10:00 +0100,7' '2030-01-31 09:00:00 UTC 7' '2030-01-31T09:00:00,0 7' \
		'2030-01-31 09:00:00,000,7' '@1896080400,7'; do
		reads "$row" "$nine 7"
	done
	reads '2030-01-31 09:00' "$nine 0"
	reads '2030-01-31T09:00:00,000000005+00:00' "$((nine + 5)) 0"
	refuses '2030-01-31 9:00 PM,7' "1: key '2030-01-31 9:00 PM' is not a time such as"
	refuses '01/02/2030,7' "1: key '01/02/2030' is not a time such as"
	refuses '2030-01-31T09:00 -10' "1: value '-10' is negative"
	pqctl push "$q" 2030-01-31 09:00
	same "$(pqctl pop "$q" --early)" "$nine 0"
}

test_blanks_in_a_duration() {
	fresh --clock monotonic --handles
	pqctl push "$q" >handles <<<$'+89min 1\n+1h 30m\n+1H 30M\n+1 hour 30 min,2\n+1h 30m 3\n+91min 1M\n+3h 4'
	pqctl push --quiet "$q" +1h 30m
	same "$(values "$q")" '1 0 0 2 3 0 1048576 4'
	pqctl update "$q" <<<"$(sed -n 1p handles),+2h 30m"$'\n'"$(sed -n 7p handles),2000-01-01 09:00"
	same "$(values "$q")" '4 0 0 2 3 0 1048576 1'
	printf 'Handle\n"%s",\n' "$(sed -n 1p handles)" | pqctl cancel "$q"
	exits 2 'the key is empty' pqctl update "$q" <<<'5;'
}

check_main "$@"
