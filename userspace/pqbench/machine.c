// SPDX-License-Identifier: GPL-2.0
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#if defined(__x86_64__) || defined(__i386__)
#include <cpuid.h>
#endif

#include "machine.h"

static bool begins_with_mention(const char *path, const char *words)
{
	FILE *file = fopen(path, "re");
	char text[1024];

	if (!file)
		return false;
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	fclose(file);
	return strstr(text, words);
}

/* QEMU signs as the hypervisor when it translates the code itself. */
static bool translated(void)
{
#if defined(__x86_64__) || defined(__i386__)
	unsigned int leaves, name[3];

	__cpuid(0x40000000, leaves, name[0], name[1], name[2]);
	return !memcmp(name, "TCGTCGTCGTCG", sizeof(name));
#else
	return false;
#endif
}

enum timing machine_timing(void)
{
	if (translated())
		return TIMING_EMULATED;
	return begins_with_mention("/proc/cpuinfo", "User Mode Linux") ? TIMING_UML : TIMING_REAL;
}
