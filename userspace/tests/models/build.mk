# SPDX-License-Identifier: GPL-2.0

.PHONY: test-models
test-models: ## model-check the horizon and wake-up protocols with spin
	@$(run-tests) userspace/tests/models/models.sh

DEBUG_SUITES += models
