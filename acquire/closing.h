/* A run ends by playing the session's first direction again, which shows a microphone that has slipped and a
 * head that has moved. Where the table has gone round, that direction's twin serves. A free head faces its
 * loudspeaker again instead. The takes are stored, and the finding is made from them each time. */
#pragma once

#include "acquire/direct_sound.h"
#include "acquire/takes.h"

/* The target to play now. False where that is done, or where no take would lie between the two. */
bool closing_is_due(const TakeReader *reader, size_t *target);

/* What has changed for a free head since it last faced this loudspeaker in an earlier run. Nothing, unless
 * `take` is its first facing take since. */
Change closing_after_break(const TakeReader *reader, const Take *take);

typedef struct {
    Change change;
    size_t first_take, second_take; /* their numbers */
} Closing;

/* The first change during takes that are still in use. */
Closing closing_judge(const TakeReader *reader);

/* Says what has changed, and how to mend it. The caller frees it. */
char *closing_text(const Closing *closing);
