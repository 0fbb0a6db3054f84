# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2317
#
# The shell in which examples.py runs the commands of a page.

set -eo pipefail
page_top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../../.." && pwd)

# begin_on_host FOLDER: works in what looks like a checkout, and writes to FOLDER
begin_on_host() {
	page_folder=$1
	mkdir -p "$1/checkout/build"
	cd "$1/checkout"
	ln -s "$page_top"/{module,samples,scripts,userspace} .
	ln -s "$page_top"/build/{bin,examples,lib} build
	PATH=$page_top/build/bin:$PATH
	make() { command make -C "$page_top" "$@"; }
}

# begin_on_guest FOLDER
begin_on_guest() {
	page_folder=$1
	cd "$(mktemp -d)"
	HOME=$PWD
	ip link set lo up
	sudo() { "$@"; }
	modprobe() { [[ -d /sys/module/$1 ]] || command insmod "$PQ_MODULES/$1.ko" "${@:2}"; }
	insmod() { modprobe "$(basename "$1" .ko)" "${@:2}"; }
}

# begin_block LINE
begin_block() {
	exec >>"$page_folder/$1.out" 2>>"$page_folder/$1.err"
}

# end_block STATUS LINE: "set -e" lets a failure before && pass
end_block() {
	(($1 == 0)) || exit
	: >"$page_folder/$2.done"
}
