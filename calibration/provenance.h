/* What a session's SOFA files say about their making. */
#pragma once

#include "formats/calibration/reference.h"
#include "formats/session/session.h"

/* What was really done, where the config leaves it open. */
typedef struct {
    double window_s;
    bool divided; /* by the reference */
    bool distance_corrected;
    double distance_m;
    double low_hz; /* 0 without the low extension */
} Treatment;

void provenance_record(const Session *session, const Reference *reference, const Treatment *treatment,
                       Attributes *attributes);
