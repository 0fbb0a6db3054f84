# SPDX-License-Identifier: GPL-2.0

.PHONY: test-models test-timer-model

test-models: ## model-check the horizon and wake-up protocols with spin
	@$(run-tests) userspace/tests/models/models.sh

test-timer-model: ## model-check a timer's restart, cancel and expiry with spin
	@$(run-tests) userspace/tests/models/timer-model.sh
