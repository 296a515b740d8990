#include "rig/network/sender.h"

#include <string.h>

/* Ports that are drawn at random hardly ever repeat so often and so soon. */
enum { TO_KEEP_PORT = 3, AMONG_FIRST = 100 };

#define RESTART_S 1.0

bool sender_admits(Sender *sender, const UdpPeer *peer, double now_s, bool may_restart)
{
    if (!sender->count)
        return true;
    if (strcmp(peer->address, sender->first.address) != 0)
        return false;
    if (peer->port == sender->first.port || sender->from_first_port < TO_KEEP_PORT)
        return true;
    if (may_restart && now_s > sender->latest_s + RESTART_S)
        *sender = (Sender){0};
    return !sender->count;
}

void sender_note(Sender *sender, const UdpPeer *peer, double now_s)
{
    if (!sender->count++)
        sender->first = *peer;
    sender->from_first_port += sender->count <= AMONG_FIRST && peer->port == sender->first.port;
    sender->latest_s = now_s;
}
