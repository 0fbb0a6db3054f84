/* SPDX-License-Identifier: GPL-2.0 */
/* Calls a single operation of an engine, and spares the default engine the retpoline. */
#ifndef _PQ_ENGINE_CALL_H
#define _PQ_ENGINE_CALL_H

#include <linux/indirect_call_wrapper.h>

#include "trie.h"

#define pq_call(engine, op, ...)						\
({										\
	typeof(engine) __e = (engine);						\
	typeof(&pq_trie_##op) __call = __e->ops->op;				\
										\
	INDIRECT_CALL_1(__call, pq_trie_##op, __e, ##__VA_ARGS__);		\
})

#endif /* _PQ_ENGINE_CALL_H */
