# SPDX-License-Identifier: GPL-2.0

.PHONY: test-timer-model
test-timer-model: ## model-check a timer's restart, cancel and expiry with spin
	@$(run-tests) userspace/tests/timer-model/timer-model.sh

DEBUG_SUITES += timer-model
