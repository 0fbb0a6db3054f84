/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints are empty here: there is nothing to define. */
