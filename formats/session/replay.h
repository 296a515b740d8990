/* What each record of the journal does to a session. Private to formats/session/. */
#pragma once

#include "formats/session/session.h"

#define SESSION_FORMAT "hrtfrig session"
enum { SESSION_VERSION = 3 };

bool session_apply(Session *session, const json_t *record, Error *error);
