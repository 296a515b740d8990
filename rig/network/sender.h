/* Tells the first sender of datagrams from all others. It is known by its address, and also by its port once
 * it has shown that it keeps one: a script may open a new socket for each datagram. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "rig/network/udp.h"

/* Start from zero. */
typedef struct {
    UdpPeer first;
    size_t count, from_first_port; /* of the datagrams that were of use */
    double latest_s;
} Sender;

/* With `may_restart`, the same address may go on from another port once the first has fallen silent. */
bool sender_admits(Sender *sender, const UdpPeer *peer, double now_s, bool may_restart);

/* For each admitted datagram that was of use. Until then, anybody is admitted. */
void sender_note(Sender *sender, const UdpPeer *peer, double now_s);
