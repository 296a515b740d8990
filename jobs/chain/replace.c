#include "jobs/chain/replace.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/quoting.h"
#include "formats/session/copies.h"

static bool has_damaged_take(const Session *session)
{
    for (const Take *take = session->log.takes; take < session->log.takes + session->log.take_count; take++)
        for (size_t i = 0; i < take->measurement_count; i++)
            if (take->measurements[i].quality.fault == FAULT_DAMAGED)
                return true;
    return false;
}

bool earlier_results_stay(const Session *session, const ChainRequest *request, const StoredResults *earlier,
                          const Results *results)
{
    const bool damaged = has_damaged_take(session);
    if (request->without_damaged && !damaged)
        WARN("{{option without-damaged}} has no effect, since no take is damaged");
    const Findings *findings = &results->outcome.findings;
    if (findings_forbid_fit(findings) &&
        !damaged) /* they are as wrong, unless the new reference is to blame */
        return earlier->has_hrtf && request->reference && findings->fault == GEOMETRY_HEAD_IN_REFERENCE;
    if ((earlier->has_hrtf && !results->hrtf.count) || (earlier->has_measured && !results->measured.count))
        return true;
    if (!damaged || request->without_damaged || earlier->directions <= results->measured.count)
        return false;
    OWNED char *folder = quoted_for_shell(session->folder);
    WARN("with takes missing or damaged, new results would have %zu directions where the earlier have %zu; "
         "restore the takes, or accept that with {{command process %s --without-damaged}}",
         results->measured.count, earlier->directions, folder);
    return true;
}

bool replace_results(const Outcome *outcome, const ChainRequest *request, const StoredResults *earlier,
                     FileSet *drafts, Error *error)
{
    const Session *session = &outcome->judged;
    const size_t directions = session_tally(session).good;
    const bool withdrawn = earlier->has_hrtf && findings_forbid_fit(&outcome->findings);
    OWNED char *copies = session_calibration_folder(session->folder);
    OWNED char *aside = NULL;
    if (((earlier->directions > directions || withdrawn) &&
         !stored_results_copy_aside(session, &aside, error)) ||
        (request->reference && !reference_write(copies, request->reference, error)) ||
        !results_commit(session, request->choices, drafts, error))
        return false;
    if (withdrawn)
        WARN("the earlier hrtf.sofa is withdrawn for the fault that the verdict names, and kept in %s",
             aside);
    else if (aside)
        WARN("the new results have %zu directions and the earlier had %zu, so those are kept in %s",
             directions, earlier->directions, aside);
    return true;
}
