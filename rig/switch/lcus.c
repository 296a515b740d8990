/* LCUS boards (CH340): four bytes a command, and no reply. To the byte FF, some answer with a line such as
 * "CH1: ON" for each relay, some with a byte for each, and many not at all. */
#include <stdlib.h>
#include <string.h>

#include "rig/switch/board.h"

enum { MOST_RELAYS = 32 };

static const Bytes status_request = {1, {0xFF}};

static bool parse_channel(const Bytes *line, long *number, bool *closed)
{
    const char *name = strstr(bytes_text(line), "CH");
    if (!name)
        return false;
    char *rest;
    *number = strtol(name + 2, &rest, 10);
    rest += strspn(rest, ": ");
    *closed = !strcmp(rest, "ON");
    return *closed || !strcmp(rest, "OFF");
}

static ReplyState parse_status(const Bytes *request, const Bytes *reply, void *answer)
{
    Board *board = answer;
    if (!memchr(reply->data, 'C', reply->count))
        return board_parse_state_bytes(request, reply, board);
    Bytes rest = *reply, line;
    for (int next = 1; bytes_take_record(&rest, "\r\n", &line);) {
        long number;
        bool closed;
        if (!parse_channel(&line, &number, &closed) || number != next)
            continue; /* such as the end of the previous reply */
        board_note(board, next - 1, closed);
        if (next++ == board->relays)
            return REPLY_GOOD;
    }
    return REPLY_PARTIAL;
}

static bool greet(Board *board, Error *error)
{
    board->line->gap_s = 0.01; /* nothing acknowledges a command, so leave the board time for each */
    bool answered = false;
    for (int i = 0; board->can_read && !answered && i < 2; i++)
        if (!line_try(board->line, &status_request, parse_status, board, &answered, error))
            return false;
    board->can_read = answered;
    board->most_relays = answered || board->config->relays ? board->relays : MOST_RELAYS;
    if (answered)
        return board_learn_size(board, &status_request, parse_status, MOST_RELAYS, error);

    /* Only text proves a smaller board: a few bare bytes may mean anything. */
    const Bytes *heard = &board->line->reply;
    const int fewer = board_count_states(board, &status_request, heard, parse_status, MOST_RELAYS);
    if (fewer && fewer < board->relays && memchr(heard->data, 'C', heard->count))
        board->relays = fewer;
    return true;
}

static bool set(Board *board, int relay, bool closed, Error *error)
{
    const Bytes command = {4, {0xA0, relay + 1, closed, 0xA0 + relay + 1 + closed}};
    return line_send(board->line, &command, error);
}

static bool read_back(Board *board, int relay __attribute__((unused)), Error *error)
{
    return line_ask(board->line, &status_request, parse_status, board, error);
}

const BoardProtocol protocol_lcus = {"lcus",         9600,       MOST_RELAYS,
                                     .greet = greet, .set = set, .read = read_back};
