// SPDX-License-Identifier: GPL-2.0
/*
 * A head keeps its nodes in an engine, and in a red-black tree, which needs no memory:
 *
 *	             tree                 engine
 *	add ---> [ newer nodes ] ---> [ older nodes ] <---> stock
 *	                  a few with each call,      blocks
 *	                  earliest first
 *
 * A small head has only the tree. A larger one takes an engine from the stock, and gives
 * it back once it is empty. Adds pass the tree by only while that is empty, so among
 * equal deadlines the engine's nodes are always the older, and ties need no counter.
 *
 * Nobody but its owner ever touches a head, and nothing points to one.
 *
 * A node's tag overlays the first word of its rb_node, which is never zero in a tree and
 * never has IN_ENGINE set. In the engine, the tag's other bits may name the engine's next
 * node. That holds for as long as the engine's count of moves equals the node's stamp.
 */
#include <linux/atomic.h>
#include <linux/bits.h>
#include <linux/bug.h>
#include <linux/build_bug.h>
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/minmax.h>
#include <linux/rbtree.h>

#include "engine/call.h"
#include "engine/room.h"
#include "stock.h"
#include "timerqueue.h"

#define IN_ENGINE	2UL

/* An add that passes so many nodes of the tree, of 6 to 63, finds an engine worth taking. */
#define ENGINE_DEPTH	4

/* One call moves so many nodes to the engine. More would make it slower, and the tree go sooner. */
#define TRANSFER_NODES	8
#define TRANSFER_MOVES	256

/* The most nodes that one step of growth makes room for. Its blocks are cold. */
#define GROWTH_NODES	256

/* What pq_timerqueue_prepare() will prepare for: some 200 MiB. */
#define MOST_PREPARED	BIT(22)

static_assert(sizeof(struct pq_timerqueue_node) <= 32 && sizeof(struct pq_timerqueue_head) <= 32);
static_assert(PQ_STEP_MOVES + TRANSFER_MOVES + PQ_TRIM_BLOCKS + PQ_DEFAULT_OP_MOVES <=
	      PQ_DEFAULT_MAX_MOVES);

static __always_inline u64 key_of(const struct pq_timerqueue_node *node)
{
	return (u64)node->expires ^ BIT_ULL(63);
}

static __always_inline struct pq_node *entry_of(struct pq_timerqueue_node *node)
{
	return container_of(&node->pos, struct pq_node, pos);
}

static __always_inline struct pq_timerqueue_node *from_entry(struct pq_node *entry)
{
	return container_of(&entry->pos, struct pq_timerqueue_node, pos);
}

static __always_inline struct pq_timerqueue_node *from_tree(struct rb_node *rb)
{
	return rb ? rb_entry(rb, struct pq_timerqueue_node, tree) : NULL;
}

static __always_inline struct pq_timerqueue_node *engine_first(const struct pq_engine *e)
{
	u64 key;

	return from_entry(pq_call_peek_node(e, &key));
}

static __always_inline bool tree_is_empty(const struct pq_timerqueue_head *head)
{
	return !rb_first_cached(&head->tree);
}

/* Either may be NULL. */
static struct pq_timerqueue_node *earlier(struct pq_timerqueue_node *in_engine,
					  struct pq_timerqueue_node *in_tree)
{
	return !in_tree || (in_engine && in_engine->expires <= in_tree->expires) ? in_engine :
										   in_tree;
}

/* Returns how many nodes it passed. */
static __always_inline unsigned int insert_in_tree(struct pq_timerqueue_head *head,
						   struct pq_timerqueue_node *node)
{
	struct rb_node **link = &head->tree.rb_root.rb_node, *parent = NULL;
	ktime_t expires = node->expires;
	unsigned int depth = 0;
	bool leftmost = true;

	for (; *link; depth++) {
		parent = *link;
		if (expires < from_tree(parent)->expires) {
			link = &parent->rb_left;
		} else {
			link = &parent->rb_right;
			leftmost = false;
		}
	}
	if (leftmost && (!head->first || expires < head->first->expires))
		head->first = node;
	rb_link_node(&node->tree, parent, link);
	rb_insert_color_cached(&node->tree, &head->tree, leftmost);
	return depth;
}

static __always_inline void insert_in_engine(struct pq_engine *e, struct pq_timerqueue_node *node)
{
	node->tag = IN_ENGINE;
	pq_call_insert_node(e, entry_of(node), key_of(node));
}

static bool take_engine(struct pq_timerqueue_head *head)
{
	struct pq_chain chain = {};

	if (!pq_stock_has(TRIE_STRUCT_SIZE))
		return false;
	pq_stock_take(&chain, TRIE_STRUCT_SIZE, 1);
	if (chain.count)
		head->engine = pq_trie_init_nodes(chain.first);
	return chain.count;
}

/* An engine that holds blocks is left to the worker, as they may be many. */
static void give_engine_back(struct pq_timerqueue_head *head)
{
	struct pq_chain chain = {};

	if (head->engine->pool.held) {
		pq_stock_discard(head->engine);
	} else {
		pq_chain_append(&chain, (struct pq_block *)head->engine);
		pq_stock_give(&chain, TRIE_STRUCT_SIZE);
	}
	head->engine = NULL;
}

static bool grow(struct pq_engine *e)
{
	struct pq_chain chain = {};
	size_t want;

	if (e->size == PQ_MAX_ITEMS || !pq_stock_has(e->pool.block_size))
		return false;
	want = min_t(size_t, pq_room_target(e, e->size + 1), e->size + GROWTH_NODES);
	want = min_t(size_t, want, PQ_MAX_ITEMS);
	pq_stock_take(&chain, e->pool.block_size,
		      min_t(size_t, pq_room_lack(e, want), PQ_TRIM_BLOCKS));
	return pq_room_grow_some(e, e->size + 1, want, &chain);
}

static void trim(struct pq_engine *e)
{
	struct pq_chain chain = {};

	pq_room_trim(e, e->size, &chain);
	pq_stock_give(&chain, e->pool.block_size);
}

/* Moves a few nodes from the tree to the engine, in a call that began at @start moves. */
static void transfer(struct pq_timerqueue_head *head, unsigned long start)
{
	struct pq_engine *e = head->engine;

	for (int i = 0; i < TRANSFER_NODES && !tree_is_empty(head); i++) {
		struct pq_timerqueue_node *node = from_tree(rb_first_cached(&head->tree));

		if (e->moves - start >= TRANSFER_MOVES || (e->size == e->room && !grow(e)))
			break;
		rb_erase_cached(&node->tree, &head->tree);
		insert_in_engine(e, node);
	}
}

static void find_first(struct pq_timerqueue_head *head)
{
	head->first = earlier(head->engine->size ? engine_first(head->engine) : NULL,
			      from_tree(rb_first_cached(&head->tree)));
}

static noinline bool add_through_tree(struct pq_timerqueue_head *head,
				      struct pq_timerqueue_node *node)
{
	unsigned int depth = insert_in_tree(head, node);

	if (head->engine || depth >= ENGINE_DEPTH) {
		if (head->engine || take_engine(head))
			transfer(head, head->engine->moves);
		if (!(node->tag & IN_ENGINE))
			pq_stock_note_wait();
	}
	return head->first == node;
}

void pq_timerqueue_add_to_tree(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node)
{
	insert_in_tree(head, node);
}

/**
 * pq_timerqueue_add() - Queue a node, behind those with the same deadline.
 * @head: The head.
 * @node: Not queued, with its deadline set.
 *
 * Context: Any context, under the lock that guards @head. Cannot fail, and never
 * allocates, frees, sleeps or wakes a task.
 * Return: Whether @node is now the first.
 */
bool pq_timerqueue_add(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node)
{
	struct pq_engine *e = head->engine;

	WARN_ON_ONCE(pq_timerqueue_node_queued(node));
	if (!e || unlikely(!tree_is_empty(head) || e->size == e->room))
		return add_through_tree(head, node);
	insert_in_engine(e, node);
	head->first = engine_first(e);
	return head->first == node;
}
EXPORT_SYMBOL_GPL(pq_timerqueue_add);

/* Ends a deletion from a head that has an engine, which had then made @start moves. */
static noinline bool finish_del(struct pq_timerqueue_head *head, unsigned long start)
{
	struct pq_engine *e = head->engine;

	if (e->size < e->low)
		trim(e);
	transfer(head, start);
	find_first(head);
	if (!head->first && pq_call_is_direct(e))
		give_engine_back(head);
	return head->first;
}

static noinline bool del_from_tree(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node)
{
	if (WARN_ON_ONCE(!pq_timerqueue_node_queued(node)))
		return head->first;
	rb_erase_cached(&node->tree, &head->tree);
	node->tag = 0;
	if (unlikely(head->engine))
		return finish_del(head, head->engine->moves);
	head->first = from_tree(rb_first_cached(&head->tree));
	return head->first;
}

/**
 * pq_timerqueue_del() - Remove a node.
 * @head: The head.
 * @node: Queued in @head, which does not touch it again.
 *
 * Context: As for pq_timerqueue_add().
 * Return: Whether any node is left. If none is, @head holds no memory.
 */
bool pq_timerqueue_del(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node)
{
	struct pq_engine *e = head->engine;
	unsigned long start;
	u64 key;

	if (!(node->tag & IN_ENGINE))
		return del_from_tree(head, node);
	node->tag = 0;
	start = e->moves;
	if (node == head->first)
		pq_call_pop_node(e, &key);
	else
		pq_call_del(e, entry_of(node));
	if (unlikely(e->size <= e->low || !tree_is_empty(head)))
		return finish_del(head, start);
	head->first = engine_first(e);
	return true;
}
EXPORT_SYMBOL_GPL(pq_timerqueue_del);

static noinline bool move_through_tree(struct pq_timerqueue_head *head,
				       struct pq_timerqueue_node *node, ktime_t expires)
{
	bool in_engine = node->tag & IN_ENGINE;
	unsigned long start = pq_timerqueue_work(head).moves;

	if (in_engine)
		pq_call_del(head->engine, entry_of(node));
	else if (pq_timerqueue_node_queued(node))
		rb_erase_cached(&node->tree, &head->tree);
	node->expires = expires;
	if (!head->engine) {
		head->first = from_tree(rb_first_cached(&head->tree));
		return add_through_tree(head, node);
	}
	insert_in_tree(head, node);
	transfer(head, start);
	find_first(head);
	return head->first == node;
}

/**
 * pq_timerqueue_move() - Give a node a new deadline, behind those that have it already.
 * @head: The head.
 * @node: Queued in @head, or else not queued at all, and then it is added.
 * @expires: Earlier or later.
 *
 * This does what pq_timerqueue_del() and pq_timerqueue_add() do, in less time.
 *
 * Context: As for pq_timerqueue_add().
 * Return: Whether @node is now the first.
 */
bool pq_timerqueue_move(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node,
			ktime_t expires)
{
	if (!(node->tag & IN_ENGINE) || unlikely(!tree_is_empty(head)))
		return move_through_tree(head, node, expires);
	node->expires = expires;
	pq_call_move(head->engine, entry_of(node), key_of(node));
	head->first = engine_first(head->engine);
	return head->first == node;
}
EXPORT_SYMBOL_GPL(pq_timerqueue_move);

/*
 * The engine has to search a leaf for this. So the answer is kept for callers that
 * start again from the first node for every step, as /proc/timer_list does. On 32
 * bits the count of moves could come round to the stamp.
 */
static struct pq_timerqueue_node *engine_next(const struct pq_engine *e,
					      struct pq_timerqueue_node *node)
{
	bool in_engine = READ_ONCE(node->tag) & IN_ENGINE;
	struct pq_timerqueue_node *next;
	struct pq_node *entry;

	/* Pairs with the release below, for callers that share their lock. */
	if (IS_ENABLED(CONFIG_64BIT) && in_engine && smp_load_acquire(&node->stamp) == e->moves) {
		next = (struct pq_timerqueue_node *)(READ_ONCE(node->tag) & ~IN_ENGINE);
		if (next)
			return next;
	}
	entry = pq_trie_next(e, key_of(node), in_engine ? entry_of(node) : NULL);
	next = entry ? from_entry(entry) : NULL;
	if (in_engine) {
		WRITE_ONCE(node->tag, (unsigned long)next | IN_ENGINE);
		/* Pairs with the acquire above. */
		smp_store_release(&node->stamp, e->moves);
	}
	return next;
}

static struct pq_timerqueue_node *tree_next(const struct pq_timerqueue_head *head,
					    struct pq_timerqueue_node *node)
{
	struct rb_node *rb = head->tree.rb_root.rb_node, *next = NULL;

	if (!(READ_ONCE(node->tag) & IN_ENGINE))
		return from_tree(rb_next(&node->tree));
	while (rb) {
		if (from_tree(rb)->expires < node->expires) {
			rb = rb->rb_right;
		} else {
			next = rb;
			rb = rb->rb_left;
		}
	}
	return from_tree(next);
}

/**
 * pq_timerqueue_iterate_next() - Find the node that comes after another.
 * @head: The head.
 * @node: Queued in @head, or %NULL.
 *
 * Context: As for pq_timerqueue_add(), but the lock may be shared with other readers.
 * Return: The node that would be first if @node and all before it were deleted, or %NULL.
 */
struct pq_timerqueue_node *pq_timerqueue_iterate_next(const struct pq_timerqueue_head *head,
						      struct pq_timerqueue_node *node)
{
	if (!node || !READ_ONCE(node->tag))
		return NULL;
	return earlier(head->engine ? engine_next(head->engine, node) : NULL,
		       tree_next(head, node));
}
EXPORT_SYMBOL_GPL(pq_timerqueue_iterate_next);

/**
 * pq_timerqueue_clear() - Forget all nodes.
 * @head: Is empty afterwards.
 *
 * No node is touched, so they may have been freed. Before one is used again it needs
 * pq_timerqueue_init(). The time does not depend on how many there were.
 *
 * Context: As for pq_timerqueue_add().
 */
void pq_timerqueue_clear(struct pq_timerqueue_head *head)
{
	if (head->engine)
		give_engine_back(head);
	pq_timerqueue_init_head(head);
}
EXPORT_SYMBOL_GPL(pq_timerqueue_clear);

/**
 * pq_timerqueue_prepare() - Get memory ready for a burst of adds.
 * @n: How many nodes are coming, to one head or to one for each CPU. Calls do not add up,
 *	and more than 2^22 count as that many.
 * @gfp: How to allocate. Must allow sleeping.
 *
 * This is never needed, but a burst that outruns the stock goes at the speed of the tree.
 * Any head on any CPU may use the memory, which is freed once none has for a second or two.
 *
 * Context: Process context.
 * Return: 0, or -ENOMEM if it got less than was asked for.
 */
int pq_timerqueue_prepare(size_t n, gfp_t gfp)
{
	struct pq_engine *e = pq_engine_create(PQ_ENGINE_TRIE, PQ_NODES, NULL, gfp);
	size_t heads = num_possible_cpus(), blocks;

	if (IS_ERR(e))
		return PTR_ERR(e);
	n = min_t(size_t, n, MOST_PREPARED);
	blocks = max(pq_room_lack(e, pq_room_target(e, n)),
		     heads * pq_room_lack(e, pq_room_target(e, n / heads)));
	pq_engine_destroy(e, NULL, NULL);
	return pq_stock_prepare(TRIE_STRUCT_SIZE, heads, gfp) ?:
	       pq_stock_prepare(TRIE_BLOCK, blocks, gfp);
}
EXPORT_SYMBOL_GPL(pq_timerqueue_prepare);

int pq_timerqueue_choose_engine(struct pq_timerqueue_head *head, u32 engine, gfp_t gfp)
{
	struct pq_engine *e;

	if (engine == PQ_ENGINE_AUTO || engine == PQ_ENGINE_TRIE)
		return PQ_ENGINE_TRIE;
	e = pq_engine_create(engine, PQ_NODES, NULL, gfp);
	if (IS_ERR(e))
		return PTR_ERR(e);
	head->engine = e;
	return engine;
}

void pq_timerqueue_destroy(struct pq_timerqueue_head *head)
{
	pq_engine_destroy(head->engine, NULL, NULL);
	pq_timerqueue_init_head(head);
}
