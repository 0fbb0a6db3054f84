// SPDX-License-Identifier: GPL-2.0
/* A struct page for each address, in tables that are made when first needed. */
#include <linux/atomic.h>
#include <linux/bug.h>
#include <linux/mm.h>
#include <stdlib.h>

#define TABLE_PAGES (1UL << 20)
#define ADDRESS_BITS 48

static struct page *tables[(1ULL << ADDRESS_BITS) / PAGE_SIZE / TABLE_PAGES];

struct page *virt_to_page(const void *address)
{
	unsigned long number = (unsigned long)address / PAGE_SIZE;
	struct page **link = &tables[number / TABLE_PAGES], *table = smp_load_acquire(link);

	if (!table) {
		struct page *made = calloc(TABLE_PAGES, sizeof(*made));

		BUG_ON(!made);
		if (try_cmpxchg(link, &table, made))
			table = made;
		else
			free(made);
	}
	return &table[number % TABLE_PAGES];
}
