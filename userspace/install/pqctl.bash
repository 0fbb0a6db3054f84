# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Completion for pqctl. Commands and options come from its --help.

# Names are other users' text: they are matched and quoted, never expanded.
_pqctl_names() {
	local name quoted

	while IFS= read -r name; do
		printf -v quoted %q "$name"
		[[ $quoted != "$2"* ]] || COMPREPLY+=("$quoted")
	done < <("$1" list --quiet 2>/dev/null)
}

# Whether the option $1 takes a value that cannot be completed.
_pqctl_takes_number() {
	[[ $1 =~ ^(-[imntu]|--(count|for|interval|max-attempts|max-items|mode|reserve|retry|slack|timeout|until))$ ]]
}

# Whether the word being completed, which follows the word $1, is a queue's name.
_pqctl_wants_name() {
	local i word

	case ${COMP_WORDS[1]} in
	remove | rm | stats) return 0 ;;
	create | list | ls | limits) return 1 ;;
	esac
	[[ $1 != --dead ]] || return 0
	for ((i = 2; i < COMP_CWORD; i++)); do
		word=${COMP_WORDS[i - 1]}
		[[ ${COMP_WORDS[i]} == [-=]* || $word == = || $word == --dead ]] || _pqctl_takes_number "$word" || return 1
	done
}

_pqctl() {
	local word=$2 before=$3 command=${COMP_WORDS[1]} choices

	COMPREPLY=()
	# What follows is the command that work runs, and its arguments.
	if [[ $command == work && " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* ]]; then
		compopt -o filenames 2>/dev/null || :
		[[ $before == -- ]] && choices=-c || choices=-f
		mapfile -t COMPREPLY < <(compgen "$choices" -- "$word")
		return 0
	fi
	[[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}
	! _pqctl_takes_number "$before" || return 0
	case $before in
	-e | --engine) choices='auto dheap2 dheap4 dheap8 dheap16 seqheap trie parheap' ;;
	-k | --clock) choices='monotonic boottime realtime' ;;
	--format) choices='table json' ;;
	*)
		if ((COMP_CWORD == 1)); then
			choices="--help --version $("$1" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')"
		elif [[ $word == -* ]]; then
			choices=$("$1" "$command" --help 2>/dev/null |
				sed -n 's/^  .... *\(--[a-z-]\+\) .*/\1/p')
		else
			if _pqctl_wants_name "$before"; then
				_pqctl_names "$1" "$word"
			elif [[ $command == load ]]; then
				compopt -o filenames 2>/dev/null || :
				mapfile -t COMPREPLY < <(compgen -f -- "$word")
			fi
			return 0
		fi
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _pqctl pqctl
