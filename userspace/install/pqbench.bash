# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Completion for pqbench. Commands, options and engines come from its --help.

_pqbench_options() {
	"$1" "$2" --help 2>/dev/null | sed -n 's/^ \+\(-., \)\?\(--[a-z0-9-]\+\) .*/\2/p'
}

_pqbench() {
	local word=$2 before=$3 choices='' chosen=''

	[[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}
	case $before in
	--engine)
		choices=$("$1" --help | sed -n '/^Engines:/,/^$/{s/.*://; s/(.*//; s/,//g; p}')
		[[ $word != *,* ]] || chosen=${word%,*}, word=${word##*,}
		;;
	--backend) choices='native kernel device' ;;
	--format) choices='table csv json' ;;
	--keys)
		choices='exponential uniform random wide equal prefix powers outliers rising falling
			sawtooth deadlines'
		;;
	--layer) choices='bare queue timer timerqueue' ;;
	--pattern) choices='random later restart fire nudge' ;;
	--timers) choices='hrtimer wheel' ;;
	--clock) choices='monotonic realtime boottime tai' ;;
	*)
		if ((COMP_CWORD == 1)); then
			choices="--help --version $("$1" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')"
		elif [[ $word == -* ]]; then
			choices=$(_pqbench_options "$1" "${COMP_WORDS[1]}")
			[[ ${COMP_WORDS[1]} != @(cache|model|project) ]] ||
				choices+=" $(_pqbench_options "$1" hold)"
		elif [[ $before == project ]]; then
			choices='think produce'
		elif [[ $before == cache ]]; then
			choices='hold sanders build sort rearm think produce'
		fi
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -P "$chosen" -W "$choices" -- "$word")
}

complete -o default -F _pqbench pqbench
