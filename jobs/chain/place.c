#include "jobs/chain/place.h"

#include "acquire/review.h"

void keep_good_measurements(const TakeLog *log, Measurements *good)
{
    size_t kept = 0;
    for (Measurement *measurement = good->items; measurement < good->items + good->count; measurement++)
        if (log->progress[measurement->target].good)
            good->items[kept++] = *measurement;
        else
            measurement_free(measurement);
    good->count = kept;
}

bool place_measurements(const TakeReader *reader, Measurements *good, Outcome *outcome, Error *error)
{
    (void)error;
    review_takes(reader, &outcome->judged.log);
    keep_good_measurements(&outcome->judged.log, good);
    return true;
}
