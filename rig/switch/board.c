#include "rig/switch/board.h"

ReplyState board_parse_state_bytes(const Bytes *request, const Bytes *reply, void *board)
{
    const size_t relays = (size_t)((Board *)board)->relays;
    const size_t start = reply->data[0] == request->data[0] ? request->count : 0;
    if (reply->count < start + relays)
        return REPLY_PARTIAL;
    for (size_t i = start; i < reply->count; i++)
        if (reply->data[i] > 1)
            return REPLY_GARBLED;
    for (size_t i = 0; i < relays; i++)
        board_note(board, (int)i, reply->data[start + i]);
    return REPLY_GOOD;
}
