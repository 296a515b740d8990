#include "acquire/review.h"

#include "acquire/mirrored.h"
#include "core/memory.h"
#include "core/number.h"

/* A take that is to be made again has no say, or its fault would be demanded of its successor. */
static const MeasurementRecord *voter_of(const Progress *progress)
{
    if (progress->good && !progress->asked_again)
        return progress->good;
    return progress->tries ? progress->latest : NULL;
}

QualityContext review_context(const TakeReader *reader)
{
    const Session *session = reader->session;
    OWNED double *lateness_s = NEW(double, session->route.count);
    OWNED double *levels_db = NEW(double, session->route.count);
    size_t timed = 0, good = 0;
    for (const Progress *p = session->log.progress; p < session->log.progress + session->route.count; p++) {
        if (!voter_of(p))
            continue;
        const Measurement measurement = measurement_of_record(reader, voter_of(p));
        const Fault fault = measurement.quality.fault;
        const double level_db = measurement_level_db(&measurement);
        /* A few wrong takes at the start must not outvote the rest. So single takes that failed on their
         * arrival vote too, and those that failed on a level which their reference bears out. */
        if (fault == FAULT_NONE ||
            (fault == FAULT_ARRIVAL && session->log.takes[p->latest_take].measurement_count == 1))
            lateness_s[timed++] = measurement_lateness_s(&measurement);
        if (fault == FAULT_NONE || (fault == FAULT_LEVEL && fabs(level_db) < LEVEL_TOLERANCE_DB / 2))
            levels_db[good++] = level_db;
    }
    return (QualityContext){.min_snr_db = session->config.quality.min_snr_db,
                            .head_absent = reader->head_absent,
                            .lateness_s = {timed, median(lateness_s, timed)},
                            .level_db = {good, median(levels_db, good)}};
}

const Fault hindsight_faults[HINDSIGHT_FAULTS] = {FAULT_ARRIVAL, FAULT_LEVEL, FAULT_MIRRORED};

size_t review_in_hindsight(const TakeReader *reader, Fault fault, size_t *targets)
{
    const Session *session = reader->session;
    const QualityContext context = review_context(reader);
    OWNED bool *mirrored = fault == FAULT_MIRRORED ? mirrored_takes(&session->route, &session->log) : NULL;
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if (!progress->good)
            continue;
        const Measurement measurement = measurement_of_record(reader, progress->good);
        if (mirrored               ? mirrored[progress->good_take]
            : fault == FAULT_LEVEL ? !level_fits(&context, &measurement)
                                   : !arrival_fits(&context, &measurement))
            targets[count++] = i;
    }
    return count;
}

void review_takes(const TakeReader *reader, TakeLog *log)
{
    OWNED size_t *targets = NEW(size_t, log->target_count);
    for (const Fault *fault = hindsight_faults; fault < hindsight_faults + HINDSIGHT_FAULTS; fault++)
        for (size_t i = review_in_hindsight(reader, *fault, targets); i-- > 0;)
            take_log_discard(log, targets[i], *fault);
}
