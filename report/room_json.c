#include "report/room_json.h"

#include "core/memory.h"
#include "core/number.h"
#include "process/equalise.h"
#include "process/room/listening.h"
#include "report/inspect.h"
#include "report/set_json.h"

#define LONGEST_DRY_S 0.05
#define LEAST_COVERED_SHARE 0.4 /* a ring covers half of the sphere */

enum { AZIMUTHS = 6 }; /* the direct sound places the source, so the reflections may be coarse */

json_t *room_json(const HrirSet *head)
{
    if ((double)head->taps > LONGEST_DRY_S * head->rate_hz ||
        inspect_coverage(head, NULL).covered_share < LEAST_COVERED_SHARE)
        return json_null();
    Direction sources[AZIMUTHS];
    for (size_t i = 0; i < AZIMUTHS; i++)
        sources[i] = (Direction){360.0 * (double)i / AZIMUTHS, 0};
    SCOPED(hrir_set_free)
    HrirSet room = listening_room_reflections(&listening_rooms[ROOM_STUDIO], head, sources, AZIMUTHS);
    set_length(&room, min_size(room.taps, ROOM_SAMPLES / AZIMUTHS / EARS));
    return set_json(&room, ROOM_SAMPLES);
}
