#include "acquire/mirrored.h"

#include "core/memory.h"
#include "impulse/quality/context.h"

/* The last take of a direction within a run that was checked for its side. */
typedef struct {
    size_t take, target;
    bool wrong;
} Witness;

typedef struct {
    const Route *route;
    const TakeLog *log;
    size_t first, end; /* its takes */
    size_t count;
    Witness *witnesses;
} Run;

/* What the rig may have done instead, from one take on. */
typedef struct {
    size_t first;
    enum { EARS_SWAPPED, TABLE_REVERSED, TABLE_STUCK } kind;
    double stuck_deg;
} Suspicion;

/* Faults that are found later count too, so that setting takes aside does not change the outcome. */
static bool passed_for_side(const Quality *quality)
{
    const Fault fault = quality->fault;
    return quality_is_usable(quality) || fault == FAULT_ARRIVAL || fault == FAULT_LEVEL ||
           fault == FAULT_MIRRORED || fault == FAULT_STUCK_RELAY || fault == FAULT_DAMAGED;
}

static void call_witnesses(Run *run)
{
    OWNED bool *heard = NEW(bool, run->route->count);
    run->count = 0;
    for (size_t index = run->end; index-- > run->first;) {
        const Take *take = &run->log->takes[index];
        for (const MeasurementRecord *m = take->measurements;
             m < take->measurements + take->measurement_count; m++) {
            const bool wrong = m->quality.fault == FAULT_WRONG_SIDE;
            if (heard[m->target] || !(wrong || passed_for_side(&m->quality)))
                continue;
            heard[m->target] = true;
            run->witnesses[run->count++] = (Witness){index, m->target, wrong};
        }
    }
}

static bool would_show(const Route *route, size_t target, const Suspicion *suspicion)
{
    const Target *planned = &route->targets[target];
    if (suspicion->kind == EARS_SWAPPED)
        return direction_is_aside(planned->direction);
    const double true_deg = suspicion->kind == TABLE_STUCK ? suspicion->stuck_deg : -planned->turntable_deg;
    const Rotation slip = rotation_from_angles(planned->turntable_deg - true_deg, 0, 0);
    return side_would_fail(planned->direction, rotation_apply(slip, planned->direction));
}

/* Most of the directions that could show it did. One alone cannot speak against a run that began well.
 * To fit `exactly`, all must have shown it, and none before it began. */
static bool is_borne_out(const Run *run, Suspicion suspicion, bool exactly)
{
    size_t wrong = 0, right = 0, earlier = 0;
    for (const Witness *witness = run->witnesses; witness < run->witnesses + run->count; witness++)
        if (witness->take < suspicion.first)
            earlier += witness->wrong;
        else if (would_show(run->route, witness->target, &suspicion))
            ++*(witness->wrong ? &wrong : &right);
    return wrong > right && (wrong > 1 || suspicion.first == run->first) && !(exactly && right + earlier);
}

static double angle_of_take(const Run *run, size_t take)
{
    return run->route->targets[run->log->takes[take].measurements[0].target].turntable_deg;
}

static bool has_fault(const Run *run, Fault fault)
{
    for (const Take *take = run->log->takes + run->first; take < run->log->takes + run->end; take++)
        for (size_t i = 0; i < take->measurement_count; i++)
            if (take->measurements[i].quality.fault == fault)
                return true;
    return false;
}

/* These two give the run's end where there is none. */
static size_t first_with_wrong_angle(const Run *run, bool exactly)
{
    if (is_borne_out(run, (Suspicion){run->first, TABLE_REVERSED}, exactly) ||
        is_borne_out(run, (Suspicion){run->first, TABLE_STUCK, 0}, exactly))
        return run->first;
    for (size_t take = run->first + 1; take < run->end; take++) {
        const double last_deg = angle_of_take(run, take - 1);
        if (angle_of_take(run, take) != last_deg &&
            is_borne_out(run, (Suspicion){take, TABLE_STUCK, last_deg}, exactly))
            return take;
    }
    return run->end;
}

static size_t first_mirrored(Run *run)
{
    if (!has_fault(run, FAULT_WRONG_SIDE))
        return run->end;
    call_witnesses(run);
    if (is_borne_out(run, (Suspicion){run->first, EARS_SWAPPED}, false))
        return run->first;
    size_t first = first_with_wrong_angle(run, true);
    if (first == run->end)
        first = first_with_wrong_angle(run, false);
    return first == run->end && has_fault(run, FAULT_MIRRORED) ? run->first
                                                               : first; /* as the journal has it */
}

bool *mirrored_takes(const Route *route, const TakeLog *log)
{
    bool *mirrored = NEW(bool, log->take_count);
    OWNED Witness *witnesses = NEW(Witness, route->count);
    for (Run run = {route, log, .witnesses = witnesses}; run.end < log->take_count; run.first = run.end) {
        while (run.end < log->take_count && log->takes[run.end].run == log->takes[run.first].run)
            run.end++;
        for (size_t take = first_mirrored(&run); take < run.end; take++)
            mirrored[take] = true;
    }
    return mirrored;
}
