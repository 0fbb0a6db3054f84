// SPDX-License-Identifier: GPL-2.0
/*
 * sockets PEERS SECONDS: sends UDP packets to itself, at 127.1.0.0 and the addresses
 * after it, as fast as it can. Prints the nanoseconds for each packet that arrives,
 * and fails if any is lost. It never sleeps, so that time is all the work of one CPU.
 */
#include <arpa/inet.h>
#include <err.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define BATCH 64
#define PORT 9000
#define FIRST_PEER 0x7f010000

/* Longer than any delay: the time to fill the path before measuring, and to empty it after. */
#define SETTLE_SECONDS 0.4

static struct sockaddr_in addresses[BATCH];
static struct mmsghdr out[BATCH], in[BATCH];
static long sent, received;

static double seconds(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void send_batch(int sender, unsigned int peers)
{
	static uint32_t random = 1;

	for (int i = 0; i < BATCH; i++) {
		random = random * 1664525 + 1013904223;
		addresses[i].sin_addr.s_addr = htonl(FIRST_PEER + (random >> 8) % peers);
	}
	if (sendmmsg(sender, out, BATCH, 0) != BATCH)
		err(1, "sendmmsg");
	sent += BATCH;
}

/* With no @peers it only receives. Returns the nanoseconds for each packet received. */
static double run(int sender, int receiver, unsigned int peers, double duration)
{
	double start = seconds(), elapsed;
	long before = received;
	int count;

	do {
		if (peers)
			send_batch(sender, peers);
		do {
			count = recvmmsg(receiver, in, BATCH, MSG_DONTWAIT, NULL);
			received += count > 0 ? count : 0;
		} while (count == BATCH);
		elapsed = seconds() - start;
	} while (elapsed < duration);
	return elapsed * 1e9 / (double)(received - before);
}

int main(int argc, char **argv)
{
	int sender = socket(AF_INET, SOCK_DGRAM, 0), receiver = socket(AF_INET, SOCK_DGRAM, 0);
	struct sockaddr_in any = { AF_INET, htons(PORT) };
	char payload[64] = "";
	struct iovec data = { payload, sizeof(payload) };
	int room = 256 << 20;
	unsigned int peers;
	double ns;

	if (argc != 3 || !getenv("PQ_KERNEL"))
		errx(2, "usage, in a test guest: sockets PEERS SECONDS");
	peers = strtoul(argv[1], NULL, 10);
	if (setsockopt(sender, SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof(room)) ||
	    setsockopt(receiver, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)) ||
	    bind(receiver, (void *)&any, sizeof(any)))
		err(1, "sockets");
	for (int i = 0; i < BATCH; i++) {
		addresses[i] = any;
		in[i].msg_hdr = (struct msghdr){ .msg_iov = &data, .msg_iovlen = 1 };
		out[i].msg_hdr = in[i].msg_hdr;
		out[i].msg_hdr.msg_name = &addresses[i];
		out[i].msg_hdr.msg_namelen = sizeof(any);
	}

	run(sender, receiver, peers, SETTLE_SECONDS);
	ns = run(sender, receiver, peers, strtod(argv[2], NULL));
	run(sender, receiver, 0, SETTLE_SECONDS);
	if (sent != received)
		errx(1, "%ld packets were lost, so the time means nothing", sent - received);
	printf("%.0f\n", ns);
	return 0;
}
