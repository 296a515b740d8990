#include "rig/serial/line.h"

#include "core/notice.h"
#include "core/system.h"

enum { BITS_PER_BYTE = 10 }; /* with the start and stop bits */

bool line_send(Line *line, const Bytes *command, Error *error)
{
    if (line->gap_s > 0)
        clock_sleep(line->last_busy_s + line->gap_s - clock_now_s());
    if (!line->write(line, command, error))
        return false;
    line->last_busy_s = clock_now_s() + (double)command->count * BITS_PER_BYTE / line->baud;
    return true;
}

bool line_discard(Line *line, Error *error)
{
    for (int round = 0; round < 64; round++) { /* a device that never stops talking must not hold us */
        Bytes stale = {0};
        if (!line->read(line, 0, &stale, error))
            return false;
        if (!stale.count)
            break;
    }
    return true;
}

static bool attempt(Line *line, const Bytes *request, ReplyParser parse, void *answer, Bytes *reply,
                    ReplyState *state, Error *error)
{
    *state = REPLY_PARTIAL;
    if (!line_discard(line, error) || !line_send(line, request, error))
        return false;
    const double deadline_s = clock_now_s() + line->timeout_s;
    for (double left_s = line->timeout_s; *state == REPLY_PARTIAL && left_s > 0;) {
        left_s = deadline_s - clock_now_s(); /* the last read follows the deadline, in case we were stalled */
        if (!line->read(line, left_s, reply, error))
            return false;
        *state = parse(request, reply, answer);
    }
    line->last_busy_s = clock_now_s();
    return true;
}

bool line_try(Line *line, const Bytes *request, ReplyParser parse, void *answer, bool *answered, Error *error)
{
    Bytes reply = {0};
    ReplyState state;
    const bool connected = attempt(line, request, parse, answer, &reply, &state, error);
    *answered = state == REPLY_GOOD;
    return connected;
}

bool line_ask(Line *line, const Bytes *request, ReplyParser parse, void *answer, Error *error)
{
    Bytes heard = {0};
    for (int i = 0; i < LINE_ATTEMPTS; i++) {
        Bytes reply = {0};
        ReplyState state;
        if (!attempt(line, request, parse, answer, &reply, &state, error))
            return false;
        if (state == REPLY_GOOD)
            return true;
        notice(NOTICE_DETAIL, "%s answered %s with %s", line->name, bytes_quoted(request).text,
               bytes_quoted(&reply).text);
        if (reply.count)
            heard = reply;
    }
    return line_fail_unanswered(line, request, &heard, error);
}

bool line_fail_unanswered(const Line *line, const Bytes *request, const Bytes *reply, Error *error)
{
    if (!reply->count)
        return FAIL(
            error,
            "%s is silent: no reply to %s within %g s; check the device's power and cable, and the keys "
            "`port`, `driver` and `baud` (now %d)",
            line->name, bytes_quoted(request).text, line->timeout_s, line->baud);
    return FAIL(
        error,
        "%s gave the garbled reply %s to %s; check the cable, and the keys `driver` and `baud` (now %d)",
        line->name, bytes_quoted(reply).text, bytes_quoted(request).text, line->baud);
}
