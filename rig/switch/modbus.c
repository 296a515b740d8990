/* Modbus RTU, one coil a relay (Modbus Application Protocol 1.1b3, sections 6.1, 6.5 and 7). */
#include <math.h>
#include <string.h>

#include "rig/switch/board.h"

enum { ADAPTER_QUIET, ADAPTER_ECHOES };
enum { READ_COILS = 0x01, WRITE_COIL = 0x05, EXCEPTION = 0x80, COIL_ON = 0xFF00 };
enum { REQUEST_BYTES = 8, EXCEPTION_BYTES = 5, MOST_COILS = 2000, MOST_SOUGHT = 128 };

typedef struct {
    Board *board;
    Bytes frame;
} Answer;

/* Modbus over Serial Line 1.02, section 6.2.2. It is 0 over a frame that ends with its own. */
static unsigned crc16(const unsigned char *data, size_t count)
{
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < count; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    }
    return crc;
}

/* The length of the reply to `request` that starts at `frame`, or 0 where something else does. */
static size_t reply_length(const Bytes *request, const unsigned char *frame, size_t available)
{
    const unsigned char *asked = request->data;
    if (available < EXCEPTION_BYTES || frame[0] != asked[0] || (frame[1] & ~EXCEPTION) != asked[1])
        return 0;
    size_t length = EXCEPTION_BYTES;
    if (frame[1] == WRITE_COIL) {
        length = REQUEST_BYTES;
        if (available >= length && memcmp(frame, asked, length) != 0)
            return 0;
    } else if (frame[1] == READ_COILS) {
        length += frame[2];
        if (frame[2] != (256 * asked[4] + asked[5] + 7) / 8)
            return 0;
    }
    return available >= length && !crc16(frame, length) ? length : 0;
}

/* A write is answered with the request itself, so an adapter's echo has to be known from an earlier read. */
static ReplyState parse_frame(const Bytes *request, const Bytes *reply, void *result)
{
    Answer *answer = result;
    const long echo = bytes_find(reply, 0, request);
    if (request->data[1] == READ_COILS && echo >= 0)
        answer->board->dialect = ADAPTER_ECHOES;
    const bool skip = echo >= 0 && answer->board->dialect == ADAPTER_ECHOES;
    for (size_t at = skip ? (size_t)echo + request->count : 0; at < reply->count; at++) {
        const size_t length = reply_length(request, reply->data + at, reply->count - at);
        if (length) {
            answer->frame = bytes_of(reply->data + at, length);
            return REPLY_GOOD;
        }
    }
    return REPLY_PARTIAL;
}

static Bytes request_for(const Board *board, int function, int first, int value)
{
    Bytes request = {REQUEST_BYTES,
                     {board->address, function, first >> 8, first & 0xFF, value >> 8, value & 0xFF}};
    const unsigned crc = crc16(request.data, REQUEST_BYTES - 2);
    request.data[REQUEST_BYTES - 2] = crc & 0xFF;
    request.data[REQUEST_BYTES - 1] = crc >> 8;
    return request;
}

static bool transact(Board *board, int function, int first, int value, Answer *answer, Error *error)
{
    const Bytes request = request_for(board, function, first, value);
    answer->board = board;
    if (!line_ask(board->line, &request, parse_frame, answer, error))
        return FAIL_AT(error, "Modbus address %d", board->address);
    if (!(answer->frame.data[1] & EXCEPTION))
        return true;
    const int code = answer->frame.data[2];
    return FAIL(error, "Modbus address %d on %s answers with exception %d: %s", board->address,
                board->line->name, code,
                code == 1                ? "it lacks this function; check that it is a relay board"
                : code == 2 || code == 3 ? "it has no such coil; check `relays` and the loudspeakers' relays"
                                         : "it failed or is busy; switch it off and on");
}

static bool read_back(Board *board, int relay __attribute__((unused)), Error *error)
{
    Answer answer;
    if (!transact(board, READ_COILS, 0, board->relays, &answer, error))
        return false;
    for (int i = 0; i < board->relays; i++)
        board_note(board, i, answer.frame.data[3 + i / 8] >> i % 8 & 1);
    return true;
}

/* Boards meet a read past their last coil with an exception, or with silence. */
static bool has_coils(Board *board, int count, bool *has, Error *error)
{
    const Bytes request = request_for(board, READ_COILS, 0, count);
    Answer answer = {board};
    if (!line_try(board->line, &request, parse_frame, &answer, has, error))
        return false;
    *has = *has && !(answer.frame.data[1] & EXCEPTION);
    return true;
}

/* No function tells the number of coils, so it is sought: at the usual sizes first, and then between them. */
static bool count_coils(Board *board, Error *error)
{
    /* A read that was sent twice may be answered twice, and the second would pass for that of more coils. */
    if (!line_hear_out(board->line, error))
        return false;
    int had = board->relays, lacked = 0;
    for (bool just_above = true; had < MOST_SOUGHT && had + 1 != lacked;) {
        int count = 1;
        while (count <= had)
            count *= 2;
        if (lacked) {
            count = just_above ? had + 1 : (had + lacked) / 2;
            just_above = false;
        }
        bool has;
        if (!has_coils(board, count, &has, error))
            return false;
        *(has ? &had : &lacked) = count;
    }
    /* One that answers any read has not told its size, and may refuse to write where it has no relay. */
    board->most_relays = had;
    if (lacked || board->can_read)
        board->relays = had;
    return true;
}

static bool greet(Board *board, Error *error)
{
    board->line->gap_s = fmax(3.5 * 11 / board->line->baud, 0.00175); /* the silence that ends a frame */
    board->acknowledges = board->line->on_bus = true;

    /* Even without `read_back`, one read must show whether the adapter echoes. */
    bool readable = true;
    if (board->can_read ? !read_back(board, 0, error) : !has_coils(board, board->relays, &readable, error))
        return false;

    /* Past the stated number, a coil may work something that is no relay of ours. */
    return !readable || board->config->relays || count_coils(board, error);
}

static bool set(Board *board, int relay, bool closed, Error *error)
{
    Answer answer;
    return transact(board, WRITE_COIL, relay, closed ? COIL_ON : 0, &answer, error);
}

const BoardProtocol protocol_modbus = {"modbus",       9600,       MOST_COILS,       .on_bus = true,
                                       .greet = greet, .set = set, .read = read_back};
