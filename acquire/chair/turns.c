#include "acquire/chair/turns.h"

#include "core/memory.h"
#include "core/number.h"

TurnTakes turn_takes(const TakeLog *log, size_t index)
{
    const size_t turn = log->takes[index].chair.turn;
    size_t first = index, end = index;
    while (first && log->takes[first - 1].chair.turn == turn)
        first--;
    while (end < log->take_count && log->takes[end].chair.turn == turn)
        end++;
    return (TurnTakes){log->takes + first, end - first};
}

double turn_period_s(TurnTakes turn)
{
    OWNED double *steps_s = NEW(double, turn.count);
    for (size_t i = 1; i < turn.count; i++)
        steps_s[i - 1] = turn.first[i].chair.time_s - turn.first[i - 1].chair.time_s;
    return fmax(median(steps_s, turn.count - 1), 0.01);
}
