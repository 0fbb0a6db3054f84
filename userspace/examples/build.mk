# SPDX-License-Identifier: GPL-2.0

LIBS_userspace/examples/uring.c := -luring
