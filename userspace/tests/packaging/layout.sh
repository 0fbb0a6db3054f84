#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The parts of module/ keep to themselves.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

# includes FOLDER: "FILE HEADER" for each header of ours that a file under FOLDER includes
includes() {
	local file header

	while IFS='"' read -r file header _; do
		file=${file%%:*}
		[[ ! -e ${file%/*}/$header ]] || header=${file%/*}/$header
		echo "$file $(realpath -m --relative-to . "$header")"
	done < <(grep -r --include='*.[ch]' '^# *include *"' "$1")
}

# Engine E shows only E/E.h, and that only to the files that they all share.
test_engines_keep_their_headers() {
	cd "$top/module"
	same "$(includes engine | awk '
		{ split($1, from, "/") }
		split($2, to, "/") < 3 || from[2] == to[2] { next }
		to[3] != to[2] ".h" || (from[3] && to[2] != "merge")
		END { if (!NR) print "no includes found" }')" ''
}

test_dependencies_point_one_way() {
	cd "$top/module"
	same "$(includes engine | grep -E ' (queue|timerqueue|timer|dev|net|bench)/')" ''
	same "$(includes queue | grep -E ' (timerqueue|timer|dev|net|bench)/')" ''
	same "$(includes timerqueue | grep -E ' (queue|timer|dev|net|bench)/')" ''
	same "$(includes timer | grep -E ' (engine|queue|dev|net|bench)/')" ''
}

test_the_device_uses_one_header_of_the_queue() {
	cd "$top/module"
	same "$(includes dev | awk '$2 ~ "^(queue|engine)/" { print $2 }' | sort -u)" queue/device.h
}

test_folders_stay_small() {
	same "$(find "$top/module" -name '*.[ch]' -printf '%h\n' | sort | uniq -c | awk '$1 > 15')" ''
}

check_main "$@"
