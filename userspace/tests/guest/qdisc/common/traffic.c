// SPDX-License-Identifier: GPL-2.0
/* Numbered packets: every word of a payload is its number. */
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>

#include "net.h"

#define WORDS (PAYLOAD / 4)
#define HEADERS (FRAME - PAYLOAD)
#define MAX_SEGMENTS 8
#define BUFFER (64 << 20)

static void set_option(int fd, int level, int name, int value)
{
	CHECK_EQ(SYS(setsockopt(fd, level, name, &value, sizeof(value))), 0);
}

/* One socket serves a path for good, because closing it waits for the whole kernel. */
void start_capture(struct path *path)
{
	struct sockaddr_ll device = { AF_PACKET, htons(ETH_P_ALL), path->ifindex };
	char byte;

	if (!path->capture) {
		path->capture = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
		set_option(path->capture, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER);
		set_option(path->capture, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	}
	CHECK_EQ(SYS(bind(path->capture, (void *)&device, sizeof(device))), 0);
	while (recv(path->capture, &byte, 1, MSG_DONTWAIT) >= 0 || errno == ENETDOWN)
		;
	path->count = 0;
}

static void send_packet(int fd, struct path *path, uint32_t first, struct traffic traffic)
{
	unsigned int flow = first / traffic.segments % traffic.flows;
	struct sockaddr_in to = { AF_INET, htons(1024 + flow) };
	uint32_t words[MAX_SEGMENTS * WORDS];
	int64_t time = (int64_t)now(PQ_CLOCK_REALTIME);
	char address[16];

	snprintf(address, sizeof(address), "%s.2", path->network);
	to.sin_addr.s_addr = inet_addr(address);
	if (traffic.marked)
		set_option(fd, SOL_SOCKET, SO_MARK, (int)(flow << 8 | ~0x3ff00U));
	for (unsigned int i = 0; i < traffic.segments * WORDS; i++) {
		words[i] = first + i / WORDS;
		path->sent[words[i]] = time;
	}
	CHECK_GT(SYS(sendto(fd, words, (size_t)traffic.segments * PAYLOAD, 0, (void *)&to,
			    sizeof(to))),
		 0);
}

void send_traffic(struct path *a, struct path *b, struct traffic traffic)
{
	static int fd;

	traffic.flows = traffic.flows ?: 1;
	traffic.segments = traffic.segments ?: 1;
	CHECK(traffic.packets <= MAX_PACKETS && traffic.segments <= MAX_SEGMENTS);
	if (!fd) {
		fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
		set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER);
		set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_ECN_ECT0);
	}
	set_option(fd, SOL_SOCKET, SO_MARK, 0);
	set_option(fd, IPPROTO_UDP, UDP_SEGMENT, traffic.segments > 1 ? PAYLOAD : 0);
	start_capture(a);
	if (b)
		start_capture(b);
	for (uint32_t i = 0; i < traffic.packets; i += traffic.segments) {
		send_packet(fd, a, i, traffic);
		if (b)
			send_packet(fd, b, i, traffic);
	}
}

static void read_payload(struct departure *d, const void *payload)
{
	uint32_t w[WORDS];

	memcpy(w, payload, PAYLOAD);
	/* One of the three may be corrupt, and longer headers cover the first words. */
	d->number = w[WORDS - 1] == w[WORDS - 2] ? w[WORDS - 1] : w[WORDS - 3];
	CHECK_LT(d->number, MAX_PACKETS);
	for (int i = 0; i < WORDS; i++)
		d->flipped += __builtin_popcount(w[i] ^ d->number);
}

static void receive_frame(struct path *path)
{
	unsigned char frame[HEADERS + MAX_SEGMENTS * PAYLOAD];
	struct cmsghdr control[4];
	struct msghdr message = { .msg_iov = &(struct iovec){ frame, sizeof(frame) },
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	ssize_t size = recvmsg(path->capture, &message, MSG_DONTWAIT);
	struct timespec time;

	if (size < 0) {
		CHECK_MSG(poll_for(path->capture, POLLIN, PATIENCE),
			  "%s counts a packet that did not leave", path->kind);
		return;
	}
	CHECK(size >= FRAME && (size - HEADERS) % PAYLOAD == 0 && CMSG_FIRSTHDR(&message));
	memcpy(&time, CMSG_DATA(control), sizeof(time));
	for (ssize_t at = HEADERS; at < size; at += PAYLOAD) {
		struct departure *d = &path->left[path->count++];

		CHECK_LE(path->count, ARRAY_SIZE(path->left));
		*d = (struct departure){
			.marked = IPTOS_ECN(frame[ETH_HLEN + 1]) == IPTOS_ECN_CE,
			.whole = size == FRAME,
			.time = time.tv_sec * (int64_t)SECOND + time.tv_nsec,
		};
		read_payload(d, frame + at);
	}
}

struct report collect(struct path *path)
{
	struct report report = wait_until_empty(path);

	while (path->count < report.packets)
		receive_frame(path);
	CHECK_MSG(path->count == report.packets && !poll_for(path->capture, POLLIN, 0),
		  "more packets left than %s counts", path->kind);
	return report;
}

unsigned int count_overtaken(const struct path *path, unsigned int flows)
{
	uint32_t latest[MAX_FLOWS] = { 0 };
	unsigned int overtaken = 0;

	for (size_t i = 0; i < path->count; i++) {
		uint32_t number = path->left[i].number;

		if (number < latest[number % flows])
			overtaken++;
		else
			latest[number % flows] = number;
	}
	return overtaken;
}
