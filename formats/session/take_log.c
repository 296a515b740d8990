#include "formats/session/take_log.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

static const MeasurementRecord *same_record(const TakeLog *log, const MeasurementRecord *record, size_t take,
                                            const TakeLog *copy)
{
    return record ? copy->takes[take].measurements + (record - log->takes[take].measurements) : NULL;
}

TakeLog take_log_copy(const TakeLog *log)
{
    TakeLog copy = *log;
    copy.takes = NEW(Take, log->take_count);
    for (size_t i = 0; i < log->take_count; i++) {
        const Take *take = &log->takes[i];
        copy.takes[i] = *take;
        copy.takes[i].measurements =
            memory_copy(take->measurements, take->measurement_count, sizeof(MeasurementRecord));
    }
    copy.progress = memory_copy(log->progress, log->target_count, sizeof(Progress));
    for (Progress *p = copy.progress; p < copy.progress + copy.target_count; p++) {
        p->good = same_record(log, p->good, p->good_take, &copy);
        p->latest = same_record(log, p->latest, p->latest_take, &copy);
    }
    return copy;
}

void take_log_free(TakeLog *log)
{
    for (size_t i = 0; i < log->take_count; i++)
        take_free(&log->takes[i]);
    free(log->takes);
    free(log->progress);
    *log = (TakeLog){0};
}

MeasurementRecord *take_log_good_record(TakeLog *log, size_t target)
{
    const Progress *progress = &log->progress[target];
    Take *take = &log->takes[progress->good_take];
    return take->measurements + (progress->good - take->measurements);
}

void take_log_discard(TakeLog *log, size_t target, Fault fault)
{
    if (!log->progress[target].good)
        return;
    take_log_good_record(log, target)->quality.fault = fault;
    log->progress[target].good = NULL;
}

static bool is_of_side(Fault fault)
{
    return fault == FAULT_WRONG_SIDE || fault == FAULT_MIRRORED;
}

bool take_log_lacks_for_side(const TakeLog *log)
{
    for (const Progress *p = log->progress; p < log->progress + log->target_count; p++)
        if (!p->good && p->latest && is_of_side(p->latest->quality.fault))
            return true;
    return false;
}

/* The side is checked before the noise, so that is what they have yet to pass. */
void take_log_forgive_sides(TakeLog *log)
{
    for (const Take *take = log->takes; take < log->takes + log->take_count; take++)
        for (size_t i = 0; i < take->measurement_count; i++)
            if (is_of_side(take->measurements[i].quality.fault))
                take->measurements[i].quality.fault = FAULT_NOISE;
}

void take_log_reinstate_noisy(TakeLog *log, double min_snr_db)
{
    for (size_t index = log->take_count; index-- > 0;) {
        const Take *take = &log->takes[index];
        for (MeasurementRecord *measurement = take->measurements;
             measurement < take->measurements + take->measurement_count && !take->is_repeat_check;
             measurement++) {
            Progress *progress = &log->progress[measurement->target];
            const bool answers = progress->asked_again && index >= progress->asked_at;
            const bool of_other_turn = take->chair.turn && progress->latest != measurement;
            if ((progress->good && !answers) || of_other_turn || measurement->quality.fault != FAULT_NOISE ||
                measurement->quality.snr_db < min_snr_db)
                continue;
            measurement->quality.fault = FAULT_NONE;
            progress->good = measurement;
            progress->good_take = index;
            progress->asked_again = progress->asked_again && !answers;
        }
    }
}

double take_log_usual_drift(const TakeLog *log)
{
    OWNED double *drifts = NEW(double, log->take_count);
    for (size_t i = 0; i < log->take_count; i++)
        drifts[i] = log->takes[i].drift;
    return median(drifts, log->take_count);
}

size_t take_log_last_seating(const TakeLog *log)
{
    size_t last = 0;
    for (const Progress *p = log->progress; p < log->progress + log->target_count; p++)
        if (p->good && log->takes[p->good_take].seating > last)
            last = log->takes[p->good_take].seating;
    return last;
}

bool take_log_predates(const TakeLog *log, size_t target, size_t seating)
{
    const Progress *progress = &log->progress[target];
    return progress->good && log->takes[progress->good_take].seating < seating;
}

bool take_log_mixes_seatings(const TakeLog *log)
{
    const size_t last = take_log_last_seating(log);
    for (size_t i = 0; i < log->target_count; i++)
        if (take_log_predates(log, i, last))
            return true;
    return false;
}
