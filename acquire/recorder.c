#include "acquire/recorder.h"

#include "acquire/extract.h"
#include "acquire/latency.h"
#include "acquire/repeats.h"
#include "acquire/timing.h"
#include "core/memory.h"
#include "core/number.h"

enum { LOOPBACK_CHANNEL = 2 };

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

static void note_pose(const Recorder *recorder, const Pose *pose, Take *take)
{
    const Session *session = recorder->session;
    take->pose = rotation_product(rotation_inverse(recorder->north),
                                  rotation_product(pose->mean, rotation_inverse(recorder->mount)));
    const Rotation planned =
        rotation_from_angles(session->route.targets[take->shots[0].target].turntable_deg, 0, 0);
    take->head_off_deg = fmax(rotation_angle_deg(take->pose, planned), pose->wander_deg);
    for (Shot *shot = take->shots; shot < take->shots + take->shot_count; shot++)
        shot->direction = rotation_apply(rotation_inverse(take->pose),
                                         session_loudspeaker(session, shot->target)->direction);
}

static double crowd_db(const Session *session, size_t together)
{
    return power_to_db((double)timing_concurrent(&session->timing, session->sweep.frames, together));
}

double take_total_level_dbfs(const Session *session, const Take *take)
{
    return fmin(take->level_dbfs + crowd_db(session, take->shot_count), session->config.sweep.level_dbfs);
}

static Take lay_out(const Session *session, const Order *order)
{
    const SweepConfig *sweep = &session->config.sweep;
    const Take take = {
        .is_anchor = order->is_anchor,
        .level_dbfs = order->level_dbfs - crowd_db(session, order->count),
        .repeats = (size_t)sweep->repeats,
        .period_frames = timing_span_frames(&session->timing, session->sweep.frames, order->count) +
                         (size_t)(sweep->tail_s * session->sweep.rate_hz),
        .head_off_deg = NAN,
        .pose = NO_ROTATION,
        .shot_count = order->count,
        .shots = NEW(Shot, order->count),
        };
    for (size_t i = 0; i < order->count; i++)
        take.shots[i] = (Shot){order->targets[i], i * session->timing.spacing_frames,
                               session->route.targets[order->targets[i]].direction};
    return take;
}

/* A channel for each shot, and one for the loopback unless it hangs on the loudspeakers' output. */
static Sound compose(const Session *session, const Take *take, int *outputs)
{
    const int loopback = session->config.audio.loopback_output;
    for (size_t i = 0; i < take->shot_count; i++)
        outputs[i] = session_loudspeaker(session, take->shots[i].target)->output;
    outputs[take->shot_count] = loopback;
    const size_t frames = (take->repeats - 1) * take->period_frames +
                          take->shots[take->shot_count - 1].start_frame + session->sweep.frames;
    const Sound play =
        sound_new(take->shot_count + (loopback && loopback != outputs[0]), frames, session->sweep.rate_hz);
    const double gain = db_to_gain(take->level_dbfs);
    for (size_t channel = 0; channel < play.channels; channel++)
        for (size_t repeat = 0; repeat < take->repeats; repeat++) {
            const size_t start = channel < take->shot_count ? take->shots[channel].start_frame : 0;
            double *samples = sound_channel(&play, channel) + repeat * take->period_frames + start;
            for (size_t i = 0; i < session->sweep.frames; i++)
                samples[i] = gain * session->sweep.samples[i];
        }
    return play;
}

double recorder_wait_s(const Recorder *recorder)
{
    const AudioConfig *audio = &recorder->session->config.audio;
    const double latency_s = isnan(recorder->origin_frame)
                                 ? audio->max_latency_s
                                 : fmax(recorder->origin_frame, 0) / audio->rate_hz + 0.01;
    return latency_s + RESPONSE_AFTER_S;
}

static void stage(Recorder *recorder, const Order *order)
{
    Scene scene = {recorder->judge.head_absent ? SCENE_EMPTY : SCENE_SUBJECT, order->count,
                   .attempt = order->attempt};
    for (size_t i = 0; i < order->count; i++)
        scene.numbers[i] = order->targets[i] + 1;
    rig_stage(recorder->rig, scene);
}

static bool play_and_record(Recorder *recorder, const Take *take, Sound *recording, Exchange *exchange,
                            Error *error)
{
    const Session *session = recorder->session;
    const Config *config = &session->config;
    const int inputs[] = {config->audio.left, config->audio.right, config->audio.loopback_input};
    int outputs[MOST_SHOTS + 1];
    SCOPED(sound_free) Sound play = compose(session, take, outputs);
    const double wait_s = fmax(config->sweep.tail_s, recorder_wait_s(recorder));
    *recording = sound_new(2 + config_has_loopback(config), play.frames + (size_t)(wait_s * play.rate_hz),
                           play.rate_hz);
    Exchange running = {&play, outputs, recording, inputs};
    if (!recorder->rig->audio->exchange(recorder->rig->audio, &running, error))
        return false;
    *exchange = (Exchange){.dropout = running.dropout, .latency_moved = running.latency_moved};
    recorder->audio_s += (double)(take->repeats * take->period_frames) / play.rate_hz;
    return true;
}

/* Sets the take's origin, and returns what went wrong with its timing. */
static Fault locate(Recorder *recorder, Take *take, const Sound *recording, const Exchange *exchange)
{
    const Session *session = recorder->session;
    const size_t last_lag =
        recording->frames - (take->repeats - 1) * take->period_frames - session->sweep.frames;
    Fault fault = FAULT_NONE;
    if (config_has_loopback(&session->config)) {
        fault = latency_of_loopback(recorder->deconvolver, recording, LOOPBACK_CHANNEL, last_lag,
                                    &take->origin_frame);
        recorder->origin_frame = fault == FAULT_NONE ? take->origin_frame : NAN;
    } else if (isnan(recorder->origin_frame)) {
        const size_t loudspeaker = session->route.targets[take->shots[0].target].loudspeaker;
        take->origin_frame =
            (double)latency_of_ears(recorder->deconvolver, recording, last_lag) -
            round(judge_expected_delay_s(&recorder->judge, loudspeaker) * recording->rate_hz);
    } else {
        take->origin_frame = recorder->origin_frame;
        fault = exchange->latency_moved ? FAULT_DROPOUT : FAULT_NONE;
    }
    const double guard = 0.06 * recording->rate_hz; /* the way through the air, and the fade */
    if (exchange->dropout || recording_has_gap(recording, take->origin_frame + guard,
                                               take->origin_frame + (double)session->sweep.frames))
        fault = FAULT_DROPOUT;
    return fault;
}

static Fault judge_recording(Recorder *recorder, Take *take, const Sound *recording, const Exchange *exchange)
{
    const Session *session = recorder->session;
    const double peak = fmax(sound_peak(recording, 0), sound_peak(recording, 1));
    const Fault timing = locate(recorder, take, recording, exchange);
    take->peak_dbfs = gain_to_db(peak);
    if (timing != FAULT_NONE)
        return timing;
    if (peak >= CLIPPING_LEVEL)
        return FAULT_CLIPPING;
    if (take->head_off_deg > session->config.tracker.tolerance_deg)
        return FAULT_HEAD_MOVED;
    return FAULT_NONE;
}

static void judge_shots(const Recorder *recorder, Take *take, Fault of_recording, const Sound *crop,
                        const Sound *responses)
{
    const Session *session = recorder->session;
    const double rate_hz = crop->rate_hz, growth_s = session->timing.growth_s;
    const Octaves octaves = octaves_within(config_band(&session->config));
    const size_t origin = response_origin_frame(rate_hz);
    const size_t low_frames =
        origin + (size_t)(growth_s * log(octaves.bands[0].low_hz / session->config.sweep.start_hz) * rate_hz);
    const NoiseSurvey surveys[2] = {noise_survey(&octaves, recorder->deconvolver, crop, 0, low_frames),
                                    noise_survey(&octaves, recorder->deconvolver, crop, 1, low_frames)};
    size_t reach = (size_t)(0.045 * rate_hz);
    if (take->shot_count > 1)
        reach = min_size(reach, session->timing.spacing_frames * 3 / 4);
    for (size_t i = 0; i < take->shot_count; i++) {
        Shot *shot = &take->shots[i];
        const Observation seen =
            observe(&octaves, sound_channel(responses, 2 * i), sound_channel(responses, 2 * i + 1),
                    origin - (size_t)(0.004 * rate_hz), origin + reach, rate_hz, growth_s);
        shot->arrival_s = ((double)seen.arrival_frame - (double)origin) / rate_hz;
        shot->gain_db = seen.gain_db;
        shot->low_db = seen.low_db;
        shot->snr_db = seen.snr_db;
        shot->fault = of_recording;
        if (shot->fault == FAULT_NONE)
            shot->fault =
                judge_responses(&recorder->judge, shot, &seen,
                                observation_has_burst(&seen, &octaves, surveys, rate_hz), take->is_anchor);
        if (shot->fault == FAULT_SILENT_LEFT || shot->fault == FAULT_SILENT_RIGHT)
            shot->snr_db = seen.ear_snr_db[shot->fault == FAULT_SILENT_RIGHT];
    }
}

/* A recording that ends before the responses do means that the latency has grown. */
static void check_whole(const Session *session, Take *take, const Sound *recording)
{
    for (size_t i = 0; i < take->shot_count; i++)
        if (take->shots[i].fault == FAULT_NONE && take_end_frame(session, take) > (double)recording->frames)
            take->shots[i].fault = FAULT_DROPOUT;
}

/* Without a loopback, the first clear take sets the stream's origin. A dropout that the driver keeps quiet
 * about looks like one of several other faults, so after any of those the origin must be found again. */
static void track_origin(Recorder *recorder, const Take *take)
{
    if (take->shots[0].fault == FAULT_NONE ||
        (take->shots[0].fault == FAULT_NOISE && take->shots[0].snr_db >= 15))
        recorder->origin_frame = take->origin_frame;
    for (size_t i = 0; i < take->shot_count; i++) {
        const Fault fault = take->shots[i].fault;
        if (fault == FAULT_DROPOUT || fault == FAULT_BURST || fault == FAULT_UNSTEADY ||
            fault == FAULT_ARRIVAL || fault == FAULT_SILENT_LOUDSPEAKER)
            recorder->origin_frame = NAN;
    }
}

bool recorder_take(Recorder *recorder, const Order *order, Take *take, Sound *responses, Error *error)
{
    const Session *session = recorder->session;
    Tracker *tracker = recorder->rig->tracker;
    SCOPED(sound_free) Sound recording = {0};
    Exchange exchange;
    Pose pose;
    *take = lay_out(session, order);
    stage(recorder, order);
    if (!rig_select(recorder->rig, session_loudspeaker(session, order->targets[0]), error))
        return false;
    if (tracker)
        tracker->begin(tracker);
    if (!play_and_record(recorder, take, &recording, &exchange, error))
        return false;
    const bool tracked = !tracker || tracker->end(tracker, &pose, error);
    rig_prepare(recorder->rig, order->next); /* its contacts settle while this take is saved and judged */
    if (!session_save_recording(session, &recording, take, error) || !tracked)
        return false;
    if (tracker)
        note_pose(recorder, &pose, take);

    const Fault fault = judge_recording(recorder, take, &recording, &exchange);
    SCOPED(sound_free) Sound crop = take_crop(session, take, &recording);
    *responses = take_responses(recorder->deconvolver, take, &crop);
    judge_shots(recorder, take, fault, &crop, responses);
    check_whole(session, take, &recording);
    repeats_check(session, recorder->deconvolver, take, &recording, responses);
    if (!take->is_anchor && !config_has_loopback(&session->config))
        track_origin(recorder, take);
    return true;
}
