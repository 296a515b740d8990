/* What holding a session against the usual head, and against its own start, has shown, and what to tell its
 * operator. */
#pragma once

#include "core/head/geometry.h"
#include "formats/session/session.h"
#include "report/report.h"

/* The phrases are those of core/head/mistakes.h. */
typedef struct {
    bool checked; /* there was an opinion */
    bool moved;   /* directions were put right */
    double gearing, imbalance_db;
    StringList corrections;
    StringList unheeded; /* since the stated geometry is to be kept */
    GeometryFault fault;
    char *fault_text;
    const char *change_brief; /* this and the next are NULL unless a microphone or the head has moved */
    char *change_text;
} Findings;

static inline bool findings_have_fault(const Findings *findings)
{
    return findings->fault || findings->change_text;
}

/* The first one stays. */
void findings_set_fault(Findings *findings, GeometryFault fault, const char *text);
void findings_free(Findings *findings);

/* A loudspeaker's fault costs only its own takes. Any other would make the whole HRTF wrong. */
bool findings_forbid_fit(const Findings *findings);

void findings_record(const Findings *findings, bool stated, Attributes *attributes);

/* With the cures. The result borrows from `findings`; report_geometry_free() frees the rest. */
ReportGeometry findings_for_report(const Findings *findings, const Session *session);
