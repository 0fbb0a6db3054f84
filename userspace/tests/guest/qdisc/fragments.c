// SPDX-License-Identifier: GPL-2.0
/* keeporder on fragments: each flow's datagrams must become whole in the order sent. */
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>

#include "common/net.h"

#define FLOWS 40
#define ROUNDS 6
#define PARTS 3
#define WHOLE (-1)

enum family { IPV4, IPV6, TUNNEL };
enum order { IN_ORDER, REVERSED, INTERLEAVED };

/* Both return where the payload starts. */
static void *put_ipv4(void *at, int protocol, uint32_t number, int part)
{
	int offset = part == WHOLE ? 0 : part * 26 | (part < PARTS - 1 ? IP_MF : 0);
	struct iphdr ip = { .version = 4,
			    .ihl = 5,
			    .tot_len = htons(FRAME - ETH_HLEN),
			    .id = htons(number),
			    .frag_off = htons(offset),
			    .protocol = protocol,
			    .saddr = inet_addr("192.0.2.1"),
			    .daddr = inet_addr("192.0.2.2") };

	return mempcpy(at, &ip, sizeof(ip));
}

static void *put_ipv6(void *at, uint32_t number, int part)
{
	struct ip6_hdr ip = { .ip6_flow = htonl(6 << 28),
			      .ip6_nxt = part == WHOLE ? IPPROTO_UDP : IPPROTO_FRAGMENT };
	struct ip6_frag fragment = { IPPROTO_UDP, 0, htons(part * 184 | (part < PARTS - 1)),
				     htonl(number) };

	inet_pton(AF_INET6, "2001:db8::1", &ip.ip6_src);
	inet_pton(AF_INET6, "2001:db8::2", &ip.ip6_dst);
	at = mempcpy(at, &ip, sizeof(ip));
	return part == WHOLE ? at : mempcpy(at, &fragment, sizeof(fragment));
}

/* The datagram @number is of the flow @number % FLOWS. */
static void send_part(enum family family, uint32_t number, int part)
{
	struct sockaddr_ll to = { AF_PACKET, htons(family == IPV6 ? ETH_P_IPV6 : ETH_P_IP),
				  ours.ifindex, .sll_halen = ETH_ALEN };
	uint16_t ports[2] = { htons(1024), htons(1024 + number % FLOWS) };
	uint32_t words[(FRAME - ETH_HLEN) / 4];
	static int fd;
	void *at;

	if (!fd)
		fd = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		words[i] = number;
	at = family == IPV6 ?
		     put_ipv6(words, number, part) :
		     put_ipv4(words, family == TUNNEL ? IPPROTO_IPIP : IPPROTO_UDP, number, part);
	if (part <= 0)
		memcpy(family == TUNNEL ? put_ipv4(at, IPPROTO_UDP, number, WHOLE) : at, ports,
		       sizeof(ports));
	CHECK_GT(SYS(sendto(fd, words, sizeof(words), 0, (void *)&to, sizeof(to))), 0);
}

/* A datagram of every flow, in fragments. */
static void send_fragments(enum family family, enum order order, uint32_t first)
{
	for (int i = 0; i < FLOWS * PARTS; i++) {
		if (order == INTERLEAVED)
			send_part(family, first + i % FLOWS, i / FLOWS);
		else
			send_part(family, first + i / PARTS,
				  order == REVERSED ? PARTS - 1 - i % PARTS : i % PARTS);
	}
}

static void send_whole(enum family family, uint32_t first)
{
	for (int i = 0; i < FLOWS; i++)
		send_part(family, first + i, WHOLE);
}

static void expect_order(enum family family, enum order order)
{
	size_t whole_at[ROUNDS * FLOWS] = { 0 };

	start_capture(&ours);
	for (int round = 0; round < ROUNDS; round += 2) {
		send_whole(family, round * FLOWS);
		send_fragments(family, order, (round + 1) * FLOWS);
	}
	collect(&ours);
	CHECK_EQ(ours.count, ROUNDS / 2 * FLOWS * (PARTS + 1));
	for (size_t i = 0; i < ours.count; i++)
		whole_at[ours.left[i].number] = i;
	for (int i = FLOWS; i < ROUNDS * FLOWS; i++)
		CHECK_MSG(whole_at[i] > whole_at[i - FLOWS], "family %d, order %d: %d passes %d",
			  family, order, i, i - FLOWS);
}

TEST(datagrams_become_whole_in_order)
{
	run_on_cpu(0);
	for (enum family family = IPV4; family <= TUNNEL; family++) {
		for (enum order order = IN_ORDER; order <= INTERLEAVED; order++) {
			install(&ours, "delay 60ms 50ms keeporder");
			expect_order(family, order);
		}
	}
}

TEST(fragments_hold_up_their_own_flow_only)
{
	for (enum family family = IPV4; family <= IPV6; family++) {
		install(&ours, "delay 250s keeporder");
		for (int part = 0; part < PARTS; part++)
			send_part(family, 0, part);
		configure(&ours, "qdisc change dev DEV root KIND keeporder");
		send_whole(family, FLOWS);
		WAIT_UNTIL(report_of(&ours).packets >= FLOWS - 1);
		CHECK_EQ(report_of(&ours).qlen, PARTS + 1);
	}
}

CHECK_MAIN()
