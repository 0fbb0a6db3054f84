# SPDX-License-Identifier: GPL-2.0
#
# The entry points. Kbuild describes the modules, userspace/rules.mk the
# programs and userspace/tests.mk the test suites. "make help" prints the
# comments that start with two hashes.

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build

.PHONY: all modules run lint docs clean help

all: modules tools ## pqmod.ko for KDIR (default: the running kernel), and the tools

modules: ## only pqmod.ko and pqbench.ko
	+@scripts/build-modules '$(KDIR)' build/kernel/host
	@cp build/kernel/host/*.ko build/kernel/host/Module.symvers .

modules-%: ## the modules for test kernel K, in build/kernel/K
	+@kernel=$$(userspace/vm/kernel $*) && \
		scripts/build-modules "$$kernel/build" build/kernel/$* CONFIG_DEBUG_INFO= PQ_TESTS=y

include userspace/rules.mk

run: ## set up, try the module in a guest, and compare the engines natively
	+@scripts/demo

lint: ## checkpatch, sparse, clang-format, clang-tidy, shellcheck, flake8 and mypy
	+@scripts/lint

docs: ## the manual, in build/docs
	@scripts/packages need docs
	@source=$$(userspace/vm/kernel source) && PQ_KERNEL_SOURCE=$$source PYTHONDONTWRITEBYTECODE=1 \
		sphinx-build -q -E -W --keep-going Documentation build/docs
	@echo 'The manual starts at build/docs/index.html.'

clean: ## remove what was built, but keep the cached test kernels
	rm -rf build *.ko Module.symvers

help: ## this list
	@sed -n 's/^\([a-z][a-z0-9%-]*\):.* ## /\1\t/p' $(makefiles) | \
		sed 's/%\t/K\t/' | expand -t 18
	@echo
	@echo 'V=1 shows commands, WERROR=1 makes warnings fatal, T="a b" picks tests of one suite.'
