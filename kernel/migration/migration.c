/* When an LP may move.
 *
 * Invariant: LPs move only while every rank's safe time is valid for every possible placement.
 *
 * Why: a null message promises something about one rank's LPs, so it cannot survive a move. A GVT
 * round can: if every rank uses the least lookahead between any two LPs, its bound holds for any
 * placement, and an LP in transit, or an event being forwarded to it, is just a counted frame. So
 * moves happen in a migration phase, during which ranks keep running by the rounds alone.
 *
 * The phase first drains, until that bound has overtaken whatever any rank had taken to be safe.
 * Then sources send their LPs and forward their events, and destinations announce the addresses. It
 * ends EPOCHS_TO_ARRIVE after the last round in which any rank moved or forwarded anything: by then
 * all addresses are known, and no misaddressed event is in flight. No LP leaves while time is
 * frozen, or after a final round, so a saved cut never has one in transit. */
#include "kernel/migration/migration.h"

#include <stdlib.h>

#include "kernel/migration/balance.h"
#include "kernel/output/figures.h"

/* --shuffle: rounds between phases, so that null messages get going again, and the waves of moves
 * in one phase, so that an LP can move again before its new address is known. */
enum { SHUFFLE_REST = 6, SHUFFLE_WAVES = 4 };

struct migration {
    struct feature feature;
    struct migration_options options;
    enum { IDLE, DRAINING, MOVING } stage;
    bool balancing;      /* the load manager called this phase */
    int waves, rest;     /* waves still to send, and rounds since the last phase */
    uint64_t settled_at; /* the epoch from which the phase may end */
    uint64_t forwarded;  /* the count at the last contribution */
    bool moved;          /* LPs have left or arrived since then */
    struct move_list arrivals;
    ramify_stream random;
    uint64_t departures, paused_nanoseconds, paused_lps;
    struct balance balance;
    int migrants_frame, receipt_frame, addresses_note;
    uint16_t moving_flag; /* LPs or their events have changed rank */
    int most_safe_field;  /* the latest that any rank takes to be safe */
    int departures_field;
};

static void shuffle(struct migration *migration, struct move_list *moves)
{
    const struct directory *directory = &migration->feature.engine->directory;
    uint32_t wanted = migration->options.shuffle, left = directory->residents;
    /* Each LP has half the chance that would use up the quota, so the number that move varies. */
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (!directory_slot(directory, slot)->occupied ||
            ramify_below(&migration->random, 2 * (uint64_t)left--) >= wanted)
            continue;
        uint64_t ranks = (uint64_t)directory->parts;
        uint64_t to = (uint64_t)directory->part + 1 + ramify_below(&migration->random, ranks - 1);
        *APPEND(moves) = (struct move){directory_id(directory, slot), (int)(to % ranks)};
        wanted--;
    }
}

static void send_wave(struct migration *migration)
{
    struct move_list moves = {0};
    if (migration->balancing)
        balance_choose(&migration->balance, &moves);
    else
        shuffle(migration, &moves);
    migration->moved |= moves.count > 0;
    migration->waves--;
    migration->departures += moves.count;
    move_out(migration->feature.engine, migration->migrants_frame, &moves);
    free(moves.items);
}

static void contribute(void *state, struct round *mine)
{
    struct migration *migration = state;
    const struct engine *engine = migration->feature.engine;
    struct timekeeper *time = engine->time;
    if (time->phase != PHASE_RUN)
        return;
    mine->fields[migration->departures_field].time = (ramify_time)migration->departures;
    /* Another rank can rely only on events that have run here. */
    mine->fields[migration->most_safe_field] =
        vtime_max(time->safe, vtime_min(time->relied_on, (struct vtime){time->reached, 0}));
    if (migration->stage == IDLE && migration->options.balance)
        balance_contribute(&migration->balance, mine);
    if (migration->moved || migration->forwarded != engine->counts.forwarded)
        mine->flags |= migration->moving_flag;
    migration->moved = false;
    migration->forwarded = engine->counts.forwarded;
    if (!migration->arrivals.count)
        return;
    struct buffer *note = round_begin_note(&time->rounds, migration->addresses_note);
    for (size_t i = 0; i < migration->arrivals.count; i++)
        if (directory_is_local(&engine->directory, migration->arrivals.items[i].id))
            buffer_put_word(note, migration->arrivals.items[i].id);
    round_end_note(&time->rounds);
    migration->arrivals.count = 0;
}

/* An address may be out of date by the time it is read, and events may then go round in a circle.
 * They are counted all the way, and the LP's next host announces itself in a later round. */
static void read_addresses(void *owner, int from, struct reader *note)
{
    struct directory *directory = owner;
    while (from != directory->part && note->left) {
        ramify_id id = (ramify_id)reader_word(note);
        if (!directory_is_local(directory, id))
            directory_readdress(directory, id, from);
    }
}

static void open_phase(struct migration *migration, bool balancing)
{
    migration->stage = DRAINING;
    migration->balancing = balancing;
    migration->waves = balancing ? 1 : SHUFFLE_WAVES;
    time_set_placement(migration->feature.engine->time, LPS_MAY_MOVE);
}

static void close_phase(struct migration *migration)
{
    migration->stage = IDLE;
    migration->rest = 0;
    engine_survey_links(migration->feature.engine);
    time_set_placement(migration->feature.engine->time, LPS_SETTLED);
    if (migration->balancing)
        balance_restart(&migration->balance);
}

static bool is_drained(const struct migration *migration, const struct round *all)
{
    struct vtime gvt = vtime_min(all->floor, all->in_flight);
    /* An event in flight may have to follow its LP to the rank that is furthest ahead. */
    struct vtime for_any_placement = vtime_min(all->in_flight, vtime_after(gvt, all->lookahead));
    return round_is_valid(all) &&
           !vtime_before(for_any_placement, all->fields[migration->most_safe_field]);
}

/* Random moves would go on for ever if their own traffic counted as work. */
static bool may_shuffle(const struct timekeeper *time, const struct round *all)
{
    return all->flags & ROUND_UNFINISHED && !time->frozen;
}

/* The load manager counts on its plan being carried out, so its wave waits while time is frozen. */
static void advance_moves(struct migration *migration, const struct round *all)
{
    struct timekeeper *time = migration->feature.engine->time;
    migration->stage = MOVING;
    time_set_placement(time, LPS_MOVING);
    if (migration->waves || all->flags & migration->moving_flag)
        migration->settled_at = time->rounds.epoch + EPOCHS_TO_ARRIVE;
    if (!migration->balancing && !may_shuffle(time, all))
        migration->waves = 0;
    if (migration->waves && !round_is_final(all) && !time->frozen)
        send_wave(migration);
    else if (time->rounds.epoch >= migration->settled_at)
        close_phase(migration);
}

static void conclude(void *state, const struct round *all)
{
    struct migration *migration = state;
    struct timekeeper *time = migration->feature.engine->time;
    if (time->phase != PHASE_RUN)
        return;
    if (migration->stage == IDLE) {
        if (migration->options.balance && balance_conclude(&migration->balance, all))
            open_phase(migration, true);
        else if (migration->options.shuffle && may_shuffle(time, all) &&
                 !migration->balance.reporting &&
                 (migration->rest += round_is_valid(all)) > SHUFFLE_REST)
            open_phase(migration, false);
    } else if (migration->stage == MOVING || is_drained(migration, all)) {
        advance_moves(migration, all);
    }
    if (migration->stage != IDLE || migration->options.shuffle ||
        time->nulls.state == NULLS_WANTED || time->nulls.state == NULLS_GREETING)
        time_request_round(time);
}

static void receive_migrants(void *owner, struct peer *peer)
{
    struct migration *migration = owner;
    size_t earlier = migration->arrivals.count;
    migration->moved = true;
    time_set_placement(migration->feature.engine->time, LPS_MOVING);
    move_in(migration->feature.engine, peer, migration->receipt_frame, &migration->arrivals);
    if (migration->balancing)
        balance_welcome(&migration->balance, migration->arrivals.items + earlier,
                        migration->arrivals.count - earlier);
}

/* Clocks differ between nodes, so half the round trip stands for the way there. */
static void receive_receipt(void *owner, struct peer *peer)
{
    struct migration *migration = owner;
    uint64_t pause =
        (time_read_clock(migration->feature.engine->time) - reader_word(&peer->in.bytes)) / 2;
    uint64_t count = reader_word(&peer->in.bytes);
    migration->paused_nanoseconds += pause * count;
    migration->paused_lps += count;
}

static void announce(void *state, bool blocked)
{
    (void)blocked;
    struct migration *migration = state;
    if (migration->options.balance)
        balance_sample(&migration->balance);
}

static void describe(void *state, json_t *figures)
{
    const struct migration *migration = state;
    const struct engine *engine = migration->feature.engine;
    figures_set(figures, "migrations", migration->departures);
    figures_set(figures, "forwarded", engine->counts.forwarded);
    figures_set(figures, "overtaken", engine->counts.overtaken);
    figures_set(figures, "paused_ns", migration->paused_nanoseconds);
    figures_set(figures, "paused_lps", migration->paused_lps);
    figures_set(figures, "most_active", engine->directory.residents > 0);
}

static void sample(void *state, const struct round *all, json_t *sample)
{
    const struct migration *migration = state;
    figures_set(sample, "migrations",
                migration->feature.active ? (uint64_t)all->fields[migration->departures_field].time
                                          : 0);
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)state;
    json_int_t lps = figures_sum(ranks, "paused_lps");
    double pause = lps ? 1e-9 * (double)figures_sum(ranks, "paused_ns") / (double)lps : 0;
    figures_set(statistics, "migrations", (uint64_t)figures_sum(ranks, "migrations"));
    if (figures_first(ranks, "migrations"))
        json_object_set_new(statistics, "migration",
                            json_pack("{sI sI sf sI}", "forwarded", figures_sum(ranks, "forwarded"),
                                      "overtaken", figures_sum(ranks, "overtaken"), "pause_seconds",
                                      pause, "active_ranks", figures_sum(ranks, "most_active")));
}

static void destroy(void *state)
{
    struct migration *migration = state;
    free(migration->arrivals.items);
    balance_release(&migration->balance);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    struct migration *migration = state;
    migration->feature.needs_all_ranks = migration->options.balance || migration->options.shuffle;
    if (migration->feature.needs_all_ranks)
        feature_refuse_pairs(state, mode, migration->options.balance ? "balance" : "shuffle");
}

static void configure(void *state)
{
    struct migration *migration = state;
    struct engine *engine = migration->feature.engine;
    migration->random =
        ramify_seed_stream(~engine->model->settings.seed, (uint64_t)engine->directory.part);
    if ((migration->options.balance || migration->options.shuffle) && engine->directory.parts > 1)
        engine_allow_moves(engine);
}

static bool attach(void *state)
{
    struct migration *migration = state;
    struct engine *engine = migration->feature.engine;
    struct rounds *rounds = &engine->time->rounds;
    if (!engine->directory.movable)
        return false;
    migration->migrants_frame = wire_register(engine->wire, FRAME_OF_DATA, receive_migrants, state);
    migration->receipt_frame =
        wire_register(engine->wire, FRAME_OF_CONTROL, receive_receipt, state);
    migration->addresses_note = round_add_note(rounds, read_addresses, &engine->directory);
    migration->moving_flag = round_add_flag(rounds);
    migration->most_safe_field = round_add_field(rounds, FIELD_GREATEST);
    migration->departures_field = round_add_field(rounds, FIELD_SUM);
    if (migration->options.balance)
        balance_init(&migration->balance, engine);
    return true;
}

static const struct option_row option_table[] = {
    {SECTION_TUNING, "balance", NULL, option_flag, offsetof(struct migration_options, balance),
     OPTION_RESERVED, "Migrate LPs to even out the load"},
    {SECTION_DEBUGGING, "shuffle", "N", option_count, offsetof(struct migration_options, shuffle),
     OPTION_RESERVED, "Test migration by moving up to N random LPs from each rank at every chance"},
    {0}};

const struct feature_type migration_feature = {sizeof(struct migration),
                                               offsetof(struct migration, stage),
                                               option_table,
                                               .check_options = check_options,
                                               .configure = configure,
                                               .attach = attach,
                                               .announce = announce,
                                               .contribute = contribute,
                                               .conclude = conclude,
                                               .describe = describe,
                                               .sample = sample,
                                               .report = report,
                                               .destroy = destroy};
