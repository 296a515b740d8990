/* KMtronic's USB boards: three bytes a command, and no reply. The boards of one and two relays report one
 * at a time, and those of four and eight report all at once. */
#include "rig/switch/board.h"

enum { READS_ONE, READS_ALL };
enum { START = 0xFF, STATUS = 3 };

static const Bytes all_request = {3, {START, 9, 0}};

static Bytes one_request(int relay)
{
    return (Bytes){3, {START, relay + 1, STATUS}};
}

static ReplyState parse_one(const Bytes *request, const Bytes *reply, void *board)
{
    for (const unsigned char *at = reply->data; at + 3 <= reply->data + reply->count; at++)
        if (at[0] == START && at[1] == request->data[1] && at[2] <= 1) {
            board_note(board, at[1] - 1, at[2]);
            return REPLY_GOOD;
        }
    return REPLY_PARTIAL;
}

static bool greet(Board *board, Error *error)
{
    board->line->gap_s = 0.005;
    if (!board->can_read)
        return true;
    const Bytes first = one_request(0), nothing = {0};
    for (int i = 0; i < 2 * LINE_ATTEMPTS; i++) {
        bool answered = false;
        board->dialect = (i + (board->relays > 2)) % 2 ? READS_ALL : READS_ONE; /* the likelier first */
        if (board->dialect == READS_ALL
                ? !line_try(board->line, &all_request, board_parse_state_bytes, board, &answered, error)
                : !line_try(board->line, &first, parse_one, board, &answered, error))
            return false;
        if (answered)
            return true;
    }
    line_fail_unanswered(board->line, &first, &nothing, error);
    return FAIL(error, "%s; a board that never reports needs `read_back = no`", error->message);
}

static bool set(Board *board, int relay, bool closed, Error *error)
{
    const Bytes command = {3, {START, relay + 1, closed}};
    return line_send(board->line, &command, error);
}

static bool read_back(Board *board, int relay, Error *error)
{
    if (board->dialect == READS_ALL)
        return line_ask(board->line, &all_request, board_parse_state_bytes, board, error);
    const Bytes request = one_request(relay);
    return line_ask(board->line, &request, parse_one, board, error);
}

const BoardProtocol protocol_kmtronic = {"kmtronic",     9600,       128,
                                         .greet = greet, .set = set, .read = read_back};
