#include "rig/simulation/simulation.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "rig/simulation/two_way.h"

#define OWNER(device, member) ((Simulation *)((char *)(device)-offsetof(Simulation, member)))

bool simulation_suffers(const Simulation *simulation, MishapKind kind)
{
    return mishap_strikes(&simulation->mishaps, kind, &simulation->scene);
}

bool simulation_is_empty(const Simulation *simulation)
{
    return (simulation->scene.kind == SCENE_EMPTY || simulation->scene.kind == SCENE_HEADPHONES) &&
           !mishap_is_listed(&simulation->mishaps, MISHAP_SEATED_REFERENCE);
}

double simulation_softer_db(const Simulation *simulation)
{
    return fmax(simulation->config->sweep.level_dbfs - simulation->loudest_dbfs, 0);
}

Random simulation_random(const Simulation *simulation, size_t purpose)
{
    const Scene *scene = &simulation->scene;
    const uint64_t parts[] = {scene->kind, scene->count ? scene->numbers[0] : 0, scene->attempt, purpose};
    Random random = {(uint64_t)simulation->config->simulation.seed};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        random.state = random_bits(&random) + parts[i];
    return random;
}

Rotation simulation_head_pose(const Simulation *simulation)
{
    if (simulation->sitter.seated)
        return simulation->sitter.pose;
    double yaw_deg =
        simulation->motion.count ? simulation->motion.heard_deg : simulation->turntable.angle_deg;
    if (simulation_suffers(simulation, MISHAP_REVERSED_TURNTABLE))
        yaw_deg = -yaw_deg;
    if (simulation_suffers(simulation, MISHAP_STUCK_TURNTABLE))
        yaw_deg = simulation->free_deg;
    if (simulation_suffers(simulation, MISHAP_SHORT_TURNTABLE))
        yaw_deg *= 0.75;
    if (simulation->head_drifted)
        yaw_deg += 15;
    if (!simulation->scene.count) /* the subject keeps still while the tracker is zeroed */
        return rotation_from_angles(yaw_deg, 0, 0);
    if (simulation_suffers(simulation, MISHAP_HEAD_MOVED))
        return rotation_from_angles(yaw_deg + 12, -5, 0);
    if (simulation_suffers(simulation, MISHAP_HEAD_TURNED))
        return rotation_from_angles(yaw_deg + 2, 1.5, -1);
    return rotation_from_angles(yaw_deg, 0, 0);
}

static bool exchange(Audio *audio, Exchange *exchange, Error *error)
{
    return playback_exchange(OWNER(audio, audio), exchange, error);
}

static double now_frame(Audio *audio)
{
    return (double)OWNER(audio, audio)->stream.frame;
}

static bool select_loudspeaker(Switch *self, const Loudspeaker *loudspeaker, Error *error)
{
    (void)error;
    Simulation *simulation = OWNER(self, relays);
    const int relay = loudspeaker ? loudspeaker->relay : 0;
    if (relay != simulation->closed_relay)
        stream_wait(&simulation->stream, simulation->config->relays.settle_s);
    simulation->closed_relay = relay;
    if (loudspeaker && strcmp(loudspeaker->name, simulation->plugged_in.name) != 0 &&
        driver_is_manual(simulation->config->relays.driver)) {
        OWNED char *request = operator_plug_request(loudspeaker);
        operator_rehearse(request);
    }
    if (loudspeaker)
        simulation->plugged_in = *loudspeaker;
    return true;
}

static double now_s(const Simulation *simulation)
{
    return (double)simulation->stream.frame / simulation->stream.rate_hz;
}

static bool check_limits(const TurntableConfig *table, double angle_deg, Error *error)
{
    return (angle_deg >= table->min_deg && angle_deg <= table->max_deg) ||
           REFUSE(error, "the turntable cannot reach %g°; see [turntable] min and max", angle_deg);
}

static bool add_stretch(Turntable *self, double to_deg, double speed_deg_s, Error *error)
{
    Simulation *simulation = OWNER(self, turntable);
    if (!check_limits(&simulation->config->turntable, to_deg, error))
        return false;
    motion_add(&simulation->motion, now_s(simulation), self->angle_deg, to_deg, speed_deg_s);
    self->angle_deg = to_deg;
    return true;
}

static double table_angle_deg(const Simulation *simulation)
{
    return simulation->motion.count ? motion_angle_deg(&simulation->motion, now_s(simulation))
                                    : simulation->turntable.angle_deg;
}

static bool locate(Turntable *self, double *angle_deg, Error *error)
{
    (void)error;
    *angle_deg = table_angle_deg(OWNER(self, turntable));
    return true;
}

static void halt(Turntable *self)
{
    self->angle_deg = table_angle_deg(OWNER(self, turntable));
    OWNER(self, turntable)->motion.count = 0;
}

static bool turn(Turntable *self, double angle_deg, Error *error)
{
    Simulation *simulation = OWNER(self, turntable);
    const TurntableConfig *table = &simulation->config->turntable;
    Motion *motion = &simulation->motion;
    if (!check_limits(table, angle_deg, error))
        return false;
    if (motion->count)
        stream_wait(&simulation->stream, fmax(motion->legs[motion->count - 1].end_s - now_s(simulation), 0));
    motion->count = 0;
    if (angle_deg != self->angle_deg && driver_is_manual(table->driver)) {
        OWNED char *request = operator_turn_request(self->angle_deg, angle_deg);
        operator_rehearse(request);
    }
    if (angle_deg != self->angle_deg)
        stream_wait(&simulation->stream,
                    fabs(angle_deg - self->angle_deg) / table->speed_deg_s + table->settle_s);
    self->angle_deg = angle_deg;
    return true;
}

/* Like a real one, it has a north of its own and sits askew, and also sideways where the ritual can tell. */
static Rotation tracked_in_rig(const Simulation *simulation)
{
    const Cue cue = simulation->scene.cue;
    const Rotation ritual = rotation_from_angles(60 * cue.turn, cue.call == POSTURE_NODDING ? -30 : 0, 0);
    const Rotation north = rotation_from_angles(71, 0, 0), head = simulation_head_pose(simulation);
    const Rotation mount =
        rotation_from_angles(tracker_mount_is_open(&simulation->config->tracker) ? -90 : 0, 9, -4);
    return rotation_product(rotation_product(north, head), rotation_product(ritual, mount));
}

static bool read_pose(Tracker *self, Pose *pose, Error *error)
{
    (void)error;
    Simulation *simulation = OWNER(self, tracker);
    *pose = simulation->sitter.seated
                ? sitter_tracked_pose(&simulation->sitter,
                                      (double)simulation->stream.frame / simulation->stream.rate_hz)
                : (Pose){tracked_in_rig(simulation)};
    const Rotation q = pose->mean;
    if (simulation_suffers(simulation, MISHAP_XYZW_TRACKER))
        pose->mean = (Rotation){q.x, q.y, q.z, q.w};
    pose->mean = mounting_apply(&self->mounting, pose->mean);
    return true;
}

/* The devices are parts of the simulation, and go with it. */
static void close_audio(Audio *self)
{
    (void)self;
}

static void close_switch(Switch *self)
{
    (void)self;
}

static void close_turntable(Turntable *self)
{
    (void)self;
}

static void leave_tracker(Tracker *self)
{
    (void)self;
}

static bool furnish_room(Simulation *simulation, bool seated, Error *error)
{
    const Config *config = simulation->config;
    const Room *room = &simulation->room;
    const double rate_hz = config->audio.rate_hz;
    if (!room_build(config, &simulation->room, error))
        return FAIL_AT(error, "%s", config->path);
    if (seated && !subject_load(config, 0, &simulation->subject, error))
        return false;
    simulation->diffuse =
        diffuse_field_new(config, &simulation->subject, subject_brief_size(&simulation->subject, rate_hz));
    double furthest_m = 0;
    for (size_t i = 0; i < config->table.count; i++)
        furthest_m = fmax(furthest_m, loudspeaker_distance_m(&config->table.rows[i]));
    const double early_s = (furthest_m + room->early_m) / room->speed_m_s;
    simulation->response_frames = fft_size((size_t)((0.075 + early_s + room->reverberation_s) * rate_hz));
    return true;
}

bool simulation_open(const Config *config, const RigRequest *request, Rig *rig, Error *error)
{
    Simulation *simulation = rig->simulation = NEW(Simulation, 1);
    const double rate_hz = config->audio.rate_hz;
    *simulation = (Simulation){
        .audio = {.exchange = exchange, .close = close_audio, .name = "simulated", .now_frame = now_frame},
        .relays = {.select = select_loudspeaker, .close = close_switch, .description = "simulated"},
        .turntable = {.turn = turn,
                      .close = close_turntable,
                      .angle_deg = request->turntable_deg,
                      .description = "simulated",
                      .add_stretch = add_stretch,
                      .locate = locate,
                      .halt = halt},
        .tracker = {.begin = leave_tracker,
                    .end = read_pose,
                    .close = leave_tracker,
                    .description = "simulated",
                    .order_is_open = tracker_order_is_open(&config->tracker)},
        .config = config,
        .loudest_dbfs = fmin(config->safety.start_level_dbfs, config->sweep.level_dbfs),
        .stream = {rate_hz, 1e-6 * config->simulation.drift_ppm,
                   .latency_frames =
                       (size_t)(config->simulation.latency_s * rate_hz) + request->run * 173 % 700},
        .response_frames = fft_size((size_t)((0.075 + config->simulation.reflection_s) * rate_hz)),
    };
    const bool everything = request->use == USE_EVERYTHING;
    if (everything && (config_has_free_head(config) || config_has_free_chair(config)))
        simulation->sitter = sitter_new(config->simulation.seed, request->run);
    simulation->swivel = (Swivel){everything && config_has_free_chair(config), simulation->sitter.random};
    simulation->subject.smooth_delays = simulation->swivel.seated;
    rig->audio = &simulation->audio;
    rig->relays = config->relays.driver ? &simulation->relays : NULL;
    rig->turntable = everything && config->turntable.driver ? &simulation->turntable : NULL;
    rig->tracker = everything && config->tracker.driver ? &simulation->tracker : NULL;
    if (!mishaps_parse(config->simulation.faults, &simulation->mishaps, error))
        return FAIL_AT(error, "%s: [simulation] faults", config->path);
    const bool seated =
        everything || request->seated || mishap_is_listed(&simulation->mishaps, MISHAP_SEATED_REFERENCE);
    if (room_is_simulated(config))
        return furnish_room(simulation, seated, error);
    return !seated || subject_load(config, simulation->response_frames, &simulation->subject, error);
}

void simulation_free(Simulation *simulation)
{
    subject_free(&simulation->subject);
    diffuse_field_free(&simulation->diffuse);
    free(simulation);
}

char *simulation_describe_rig(const Config *config)
{
    const SimulationConfig *s = &config->simulation;
    char *text = string_format("%d %g %g %g %g %g %g %d %g", s->seed, s->reflection_s, s->reflection_db,
                               s->level_spread_db, s->delay_spread_s, s->low_cut_hz, s->microphone_spread_db,
                               s->reversed_loudspeaker, config->room.temperature_c);
    for (size_t i = 0; i < config->table.count; i++)
        string_append(&text, " %g", config->table.rows[i].distance_m);
    /* What follows is left out where it is not used, so that earlier references still fit. */
    if (loudspeakers_are_two_way(config))
        string_append(&text, " crossover %g", s->crossover_hz);
    if (!room_is_simulated(config))
        return text;
    string_append(&text, " room %g %g %g %g %g %g %g", s->reverberation_s, s->room_size_m[0],
                  s->room_size_m[1], s->room_size_m[2], s->seat_front_m, s->seat_left_m, s->seat_height_m);
    for (const Loudspeaker *row = config->table.rows; row < config->table.rows + config->table.count; row++)
        string_append(&text, " %g %g", row->direction.azimuth_deg, row->direction.elevation_deg);
    return text;
}
