#include "acquire/live/recorder.h"

#include "acquire/live/table_motion.h"
#include "acquire/plan/spacing.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/rotation.h"
#include "impulse/quality/checks.h"

static double table_angle_deg(const Recorder *recorder)
{
    return recorder->rig->turntable ? recorder->rig->turntable->angle_deg : 0;
}

/* Gravity tells the tracker what is level, so a tilt at zero is its mount's, and a turn is its north's. */
bool recorder_zero_tracker(Recorder *recorder, Error *error)
{
    Tracker *tracker = recorder->rig->tracker;
    Pose pose;
    if (!tracker)
        return true;
    rig_stage(recorder->rig, (Scene){SCENE_SUBJECT});
    tracker->begin(tracker);
    if (!tracker->end(tracker, &pose, error))
        return false;
    const double heading_deg = rotation_apply(pose.mean, (Direction){0, 0}).azimuth_deg;
    recorder->north = rotation_from_angles(heading_deg - table_angle_deg(recorder), 0, 0);
    recorder->mount = rotation_product(rotation_from_angles(-heading_deg, 0, 0), pose.mean);
    return true;
}

static double stop_deg(const Session *session, const Take *take)
{
    return session->route.targets[take->measurements[0].target].turntable_deg;
}

static bool is_off_its_stop(const Session *session, const Take *take)
{
    return take->turn.count && take->turn.wanted_deg != stop_deg(session, take);
}

static Rotation planned_pose(const Session *session, const Take *take)
{
    return rotation_from_angles(take->turn.count ? turn_mean_deg(&take->turn) : stop_deg(session, take), 0,
                                0);
}

static void note_pose(const Recorder *recorder, const Pose *pose, Take *take)
{
    const Session *session = recorder->session;
    if (take->free_head.present) {
        take->pose = pose->mean;
        take->head_off_deg = pose->wander_deg;
        return;
    }
    take->pose = rotation_product(rotation_inverse(recorder->north),
                                  rotation_product(pose->mean, rotation_inverse(recorder->mount)));
    take->head_off_deg = fmax(rotation_angle_deg(take->pose, planned_pose(session, take)),
                              pose->wander_deg - turn_span_deg(&take->turn) / 2);
}

static double crowd_db(const Session *session, size_t together)
{
    return power_to_db(
        (double)spacing_concurrent(&session->sweeps.spacing, session->sweeps.current.frames, together));
}

double take_total_level_dbfs(const Session *session, const Take *take)
{
    return fmin(take->level_dbfs + crowd_db(session, take->measurement_count),
                session->config.sweep.level_dbfs);
}

bool recorder_find_level(Recorder *recorder, size_t row, Error *error)
{
    SoftStart *start = &recorder->levels.start;
    start->latency_moved = false;
    const bool done = levels_find(&recorder->levels, recorder->rig, recorder_scene(recorder), row, error);
    recorder->clock.known = recorder->clock.known && !start->latency_moved;
    return done;
}

bool recorder_try_level(Recorder *recorder, size_t row, bool *clear, Error *error)
{
    SoftStart *start = &recorder->levels.start;
    start->latency_moved = false;
    const bool done =
        levels_try(&recorder->levels, recorder->rig, recorder_scene(recorder), row, clear, error);
    recorder->clock.known = recorder->clock.known && !start->latency_moved;
    return done;
}

bool recorder_soften(Recorder *recorder, TakeRequest *request, Error *error)
{
    const Session *session = recorder->session;
    for (size_t i = 0; i < request->count; i++) {
        const size_t row = session->route.targets[request->targets[i]].loudspeaker;
        if (!recorder_find_level(recorder, row, error))
            return false;
        request->level_dbfs =
            fmin(request->level_dbfs, levels_dbfs(&recorder->levels, row, crowd_db(session, request->count)));
    }
    return true;
}

static Take lay_out(const Session *session, const TakeRequest *request)
{
    const SweepConfig *sweep = &session->config.sweep;
    const Take take = {
        .is_repeat_check = request->is_repeat_check,
        .is_closing = request->is_closing,
        .level_dbfs = request->level_dbfs - crowd_db(session, request->count),
        .repeats = (size_t)sweep->repeats,
        .period_frames = (double)spacing_span_frames(&session->sweeps.spacing, session->sweeps.current.frames,
                                                     request->count) +
                         floor(sweep->tail_s * session->sweeps.current.rate_hz),
        .sweep = session->sweeps.count - 1,
        .head_off_deg = NAN,
        .pose = NO_ROTATION,
        .chair = request->chair,
        .measurement_count = request->count,
        .measurements = NEW(MeasurementRecord, request->count),
        };
    for (size_t i = 0; i < request->count; i++)
        take.measurements[i] =
            (MeasurementRecord){request->targets[i], i * session->sweeps.spacing.step_frames,
                                session->route.targets[request->targets[i]].direction};
    return take;
}

/* A channel for each measurement, and one for the loopback unless it hangs on the loudspeakers' output. */
static Sound compose(const Session *session, const Take *take, int *outputs)
{
    const int loopback = session->config.audio.loopback_output;
    for (size_t i = 0; i < take->measurement_count; i++)
        outputs[i] = session_loudspeaker(session, take->measurements[i].target)->output;
    outputs[take->measurement_count] = loopback;
    const size_t frames = (take->repeats - 1) * (size_t)take->period_frames +
                          take->measurements[take->measurement_count - 1].start_frame +
                          session->sweeps.current.frames;
    const Sound play = sound_new(take->measurement_count + (loopback && loopback != outputs[0]), frames,
                                 session->sweeps.current.rate_hz);
    const double gain = db_to_gain(take->level_dbfs);
    for (size_t channel = 0; channel < play.channels; channel++)
        for (size_t repeat = 0; repeat < take->repeats; repeat++) {
            const size_t start =
                channel < take->measurement_count ? take->measurements[channel].start_frame : 0;
            double *samples = sound_channel(&play, channel) + repeat * (size_t)take->period_frames + start;
            for (size_t i = 0; i < session->sweeps.current.frames; i++)
                samples[i] = gain * session->sweeps.current.samples[i];
        }
    return play;
}

double recorder_wait_s(const Recorder *recorder)
{
    const SoftStart *start = &recorder->levels.start;
    const bool just_probed =
        recorder->clock.heard_s == 0 && recorder->clock.drift == 0 && start->latency_s > 0;
    return RESPONSE_AFTER_S +
           (just_probed ? start->latency_s + PROBE_WAIT_S
                        : stream_clock_latency_s(&recorder->clock, &recorder->session->config.audio));
}

static void stage(Recorder *recorder, const TakeRequest *request)
{
    Scene scene = {recorder_scene(recorder), request->count, .attempt = request->attempt};
    for (size_t i = 0; i < request->count; i++)
        scene.numbers[i] = request->targets[i] + 1;
    rig_stage(recorder->rig, scene);
}

static bool play_and_record(Recorder *recorder, TableMotion *motion, Take *take, Sound *recording,
                            Exchange *exchange, Error *error)
{
    const Session *session = recorder->session;
    const Config *config = &session->config;
    const int inputs[] = {config->audio.left, config->audio.right, config->audio.loopback_input};
    int outputs[LIMIT_OVERLAPPING + 1];
    SCOPED(sound_free) Sound play = compose(session, take, outputs);
    /* A turning table cannot wait for the tail, whose highs do the next sweep's lows no harm. */
    const bool turning = motion || take->chair.turn;
    const double wait_s = fmax(turning ? 0 : config->sweep.tail_s, recorder_wait_s(recorder));
    *recording = sound_new(2 + config_has_loopback(config), play.frames + (size_t)(wait_s * play.rate_hz),
                           play.rate_hz);
    Exchange running = {&play,
                        outputs,
                        recording,
                        inputs,
                        .meanwhile = motion ? table_motion_watch : NULL,
                        .context = motion};
    if (!recorder->rig->audio->exchange(recorder->rig->audio, &running, error) ||
        (motion && !table_motion_read_turn(motion, &running, &take->turn, error)))
        return false;
    *exchange = (Exchange){.dropout = running.dropout,
                           .latency_moved = running.latency_moved,
                           .first_frame = running.first_frame};
    recorder->audio_s +=
        (double)(turning ? recording->frames : take->repeats * (size_t)take->period_frames) / play.rate_hz;
    return true;
}

static Fault whole_fault(const Recorder *recorder, const Take *take, const Recording *recording,
                         Fault of_clock)
{
    double at_frame;
    const Fault of_samples = recording_fault(recording, &at_frame);
    if (of_clock != FAULT_NONE || of_samples != FAULT_NONE)
        return of_clock == FAULT_NONE || of_samples == FAULT_DROPOUT ? of_samples : of_clock;
    return take->head_off_deg > recorder->session->config.tracker.tolerance_deg ? FAULT_HEAD_MOVED
                                                                                : FAULT_NONE;
}

/* A dropout that the driver keeps quiet about looks like one of several other faults. */
static bool may_hide_dropout(const Take *take)
{
    for (size_t i = 0; i < take->measurement_count; i++) {
        const Fault fault = take->measurements[i].quality.fault;
        if (fault == FAULT_DROPOUT || fault == FAULT_BURST || fault == FAULT_UNSTEADY ||
            fault == FAULT_ARRIVAL || fault == FAULT_SILENT_LOUDSPEAKER)
            return true;
    }
    return false;
}

/* Without a loopback, the first clear take sets the stream's origin, and a repeat check finds it again. */
static void update_clock(Recorder *recorder, const Take *take, Fault of_clock, StreamClock now)
{
    const StreamClock *before = &recorder->clock;
    const bool clear = quality_is_usable(&take->measurements[0].quality);
    const bool jumped = before->known && !now.known;
    if (config_has_loopback(&recorder->session->config)) {
        now.known = of_clock == FAULT_NONE;
    } else if (may_hide_dropout(take)) {
        now.known = now.untied = false;
        now.drift = before->drift;
    } else if (jumped && !take->is_repeat_check) {
        now.untied = true;
        now.untied_take = recorder->session->log.take_count;
        now.untied_frame = now.stream_frame;
    } else if (!before->known) {
        now.known = clear && !take->is_repeat_check;
        now.untied = before->untied && !now.known;
    }
    recorder->clock = now;
}

/* The lows depend on the direction, whose last digits would differ once a resumed run has zeroed the tracker
 * anew. */
static Direction to_a_millionth(Direction direction)
{
    return direction_tidy(
        (Direction){round(1e6 * direction.azimuth_deg) / 1e6, round(1e6 * direction.elevation_deg) / 1e6});
}

static Rotation pose_in_room(const Recorder *recorder, const Take *take)
{
    if (!take->free_head.present)
        return recorder->rig->tracker ? take->pose : planned_pose(recorder->session, take);
    const MeasurementRecord *record = take->measurements;
    return rotation_onto(direction_vector(record->direction),
                         direction_vector(target_source(&recorder->reader, record->target)->direction));
}

static void note_onsets(const Measurement *measurement, const Exchange *exchange, FreeHeadRecord *record)
{
    record->time_s = (double)exchange->first_frame / measurement->response.rate_hz;
    *record = free_head_heard(*record, measurement);
}

static Measurements measure(Recorder *recorder, Take *take, const Sound *samples, const Exchange *exchange)
{
    const bool tracked = recorder->rig->tracker != NULL;
    const TimedPose pose = {0, pose_in_room(recorder, take)};
    Recording recording = take_describe(&recorder->reader, take);
    recording.samples = *samples;
    recording.poses = &pose;
    recording.pose_count = 1;
    StreamClock now;
    const Fault of_clock =
        stream_clock_synchronise(&recorder->clock, &recorder->session->config, exchange, &recording, &now);
    QualityContext context = review_context(&recorder->reader);
    context.repeat_check = take->is_repeat_check;
    context.head_absent |= take->chair.turn > 0; /* its side and its distance are not known yet */
    const Measurements found =
        recording_measure(&recording, whole_fault(recorder, take, &recording, of_clock), &context);

    take->origin_frame = recording.clock.origin_frame;
    take->drift = recording.clock.drift;
    take->chair.time_s = (double)exchange->first_frame / samples->rate_hz;
    take->carried_frames = now.carried_frames;
    take->peak_dbfs = gain_to_db(recording_peak(&recording));
    for (size_t i = 0; i < found.count; i++) {
        MeasurementRecord *record = &take->measurements[i];
        record->quality = found.items[i].quality;
        if (tracked || is_off_its_stop(recorder->session, take))
            record->direction = to_a_millionth(found.items[i].direction);
        /* A recording that ends before the responses do means that the latency has grown. */
        if (quality_is_usable(&record->quality) && recording_end_frame(&recording) > (double)samples->frames)
            record->quality.fault = FAULT_DROPOUT;
    }
    if (take->free_head.present)
        note_onsets(found.items, exchange, &take->free_head);
    update_clock(recorder, take, of_clock, now);
    return found;
}

bool recorder_take(Recorder *recorder, const TakeRequest *request, Take *take, Measurements *found,
                   Error *error)
{
    const Session *session = recorder->session;
    Tracker *tracker = recorder->rig->tracker;
    SCOPED(sound_free) Sound recording = {0};
    Exchange exchange;
    Pose pose;
    *take = lay_out(session, request);
    if (recorder_has_free_head(recorder)) {
        take->free_head = (FreeHeadRecord){true, request->posture, tracker->order_is_open};
        take->measurements[0].direction = request->seen;
    }
    if (request->chair.turn)
        take->measurements[0].direction = request->seen;
    stage(recorder, request);
    if (!rig_select(recorder->rig, session_loudspeaker(session, request->targets[0]), error) ||
        (request->motion && !table_motion_enter(request->motion, request, error)))
        return false;
    if (tracker)
        tracker->begin(tracker);
    if (!play_and_record(recorder, request->motion, take, &recording, &exchange, error))
        return false;
    const bool tracked = !tracker || tracker->end(tracker, &pose, error);
    if (recorder->recorded && tracked && !exchange.dropout)
        recorder->recorded(recorder->context, request);
    rig_prepare(recorder->rig, request->next); /* its contacts settle while this take is saved and checked */
    if (!session_save_recording(session, &recording, take, error) || !tracked)
        return false;
    if (tracker)
        note_pose(recorder, &pose, take);

    *found = measure(recorder, take, &recording, &exchange);
    levels_follow(&recorder->levels, take);
    return true;
}
