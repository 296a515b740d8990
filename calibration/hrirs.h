/* From a session's good takes to the subject's responses, with the rig taken out. */
#pragma once

#include "core/hrir_set.h"
#include "formats/calibration/reference.h"
#include "formats/session/session.h"

/* Sets aside, in memory, the takes that a finished run would have set aside in hindsight, and brings back
 * those that a lowered [quality] min_snr lets pass. */
void session_review(Session *session, const Reference *reference);

/* Follows [processing], but for the diffuse-field step, and records each choice in the attributes. The
 * responses have the takes' rate, begin at one common point, and are longer than [output] length asks for. A
 * take whose file is damaged is set aside with a warning. The set is empty where no take is good. */
bool session_hrirs(Session *session, const Reference *reference, HrirSet *set, Error *error);
