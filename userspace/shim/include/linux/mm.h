/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_MM_H
#define _SHIM_LINUX_MM_H

#include <linux/slab.h>

/* Every address has one, whose private field is zero unless its owner has set it. */
struct page {
	unsigned char private_count;
};

struct page *virt_to_page(const void *address);

#define __get_free_page(gfp) ((unsigned long)kmalloc(PAGE_SIZE, gfp))
#define free_page(address) kfree((void *)(address))
#define offset_in_page(address) ((unsigned long)(address) % PAGE_SIZE)
#define page_private(page) ((page)->private_count)
#define set_page_private(page, value) ((page)->private_count = (value))
#define is_vmalloc_addr(address) false
#define PageCompound(page) false
#define PageSlab(page) false

#endif
