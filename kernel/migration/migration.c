/* When an LP may move.
 *
 * Invariant: an LP changes rank only while every rank's safe moment would hold wherever the LPs
 * were.
 *
 * A null message promises something about one rank's LPs, so it cannot survive a move. A round can:
 * if every rank uses the least lookahead between any two LPs, its bound holds for any placement,
 * and an LP in transit, or an event being forwarded to it, is just another counted frame. So moves
 * happen in seasons, during which ranks keep running by the rounds alone:
 *
 *   draining   until that bound has overtaken whatever any rank had taken to be safe;
 *   settling   sources send their LPs and forward their mail; destinations announce the addresses;
 *              once nothing misaddressed can be in flight, ranks work out their new neighbours. */
#include "kernel/migration/migration.h"

#include <stdlib.h>

#include "kernel/migration/balance.h"
#include "kernel/result/statistics.h"

/* --shuffle: rounds between seasons, and rounds of a season in which LPs move. */
enum { SHUFFLE_REST = 6, SHUFFLE_WAVES = 4 };

struct migration {
    struct feature feature;
    enum { RESTING, DRAINING, SETTLING } season;
    bool balancing; /* the load manager called this season */
    int waves, rest;
    uint64_t settled_at;
    uint64_t forwarded; /* the counter at the last contribution */
    bool moved;         /* since then */
    struct move_list arrivals;
    ramify_stream random;
    uint64_t paused_nanoseconds, paused_lps;
    struct balance balance;
};

static void shuffle(struct migration *migration, struct move_list *moves)
{
    const struct rank *rank = migration->feature.rank;
    const struct directory *directory = &rank->directory;
    uint32_t wanted = rank->options.shuffle, left = directory->residents;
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
    struct rank *rank = migration->feature.rank;
    struct move_list moves = {0};
    if (migration->balancing)
        balance_choose(&migration->balance, &moves);
    else
        shuffle(migration, &moves);
    migration->moved |= moves.count > 0;
    migration->waves--;
    move_out(rank, &moves);
    free(moves.items);
}

static void contribute(struct feature *feature, struct round *mine)
{
    struct migration *migration = (struct migration *)feature;
    struct rank *rank = feature->rank;
    if (rank->phase != PHASE_RUN)
        return;
    if (migration->season == RESTING && rank->options.balance)
        balance_contribute(&migration->balance, mine);
    if (migration->moved || migration->forwarded != rank->counters[COUNT_FORWARDED])
        mine->flags |= ROUND_MOVING;
    migration->moved = false;
    migration->forwarded = rank->counters[COUNT_FORWARDED];
    if (!migration->arrivals.count)
        return;
    struct buffer *note = round_begin_note(rank, NOTE_ADDRESSES);
    for (size_t i = 0; i < migration->arrivals.count; i++)
        if (directory_is_local(&rank->directory, migration->arrivals.items[i].id))
            buffer_put_word(note, migration->arrivals.items[i].id);
    round_end_note(rank);
    migration->arrivals.count = 0;
}

/* An address may be out of date by the time it is read, and mail may then go round in a circle. It
 * is counted all the way, and the LP's next host announces itself in a later round. */
static void note(struct feature *feature, enum note_kind kind, int from, struct reader *reader)
{
    struct migration *migration = (struct migration *)feature;
    struct rank *rank = feature->rank;
    if (kind == NOTE_LOAD)
        balance_note(&migration->balance, from, reader);
    while (kind == NOTE_ADDRESSES && from != rank->transport->rank && reader->left) {
        ramify_id id = (ramify_id)reader_word(reader);
        if (!directory_is_local(&rank->directory, id))
            directory_readdress(&rank->directory, id, from);
    }
}

static void open_season(struct migration *migration, bool balancing)
{
    migration->season = DRAINING;
    migration->balancing = balancing;
    migration->waves = balancing ? 1 : SHUFFLE_WAVES;
    bounds_start_rehoming(migration->feature.rank);
}

static void close_season(struct migration *migration)
{
    struct rank *rank = migration->feature.rank;
    migration->season = RESTING;
    migration->rest = 0;
    rank->bounds.rehoming = rank->bounds.moving = false;
    links_survey(rank);
    nulls_start(rank);
    if (migration->balancing)
        balance_restart(&migration->balance);
}

static bool is_drained(const struct round *all)
{
    struct vtime gvt = vtime_min(all->floor, all->in_flight);
    /* An event in flight may have to follow its LP to the rank that is furthest ahead. */
    struct vtime anywhere = vtime_min(all->in_flight, vtime_after(gvt, all->lookahead));
    return round_is_valid(all) && !vtime_before(anywhere, all->trusted);
}

/* Random moves would go on for ever if their own traffic counted as work. */
static bool may_shuffle(const struct rank *rank, const struct round *all)
{
    return all->flags & ROUND_UNFINISHED && !rank->bounds.frozen;
}

/* The load manager counts on its plan being carried out, so its wave waits out a checkpoint. */
static void settle(struct migration *migration, const struct round *all)
{
    struct rank *rank = migration->feature.rank;
    migration->season = SETTLING;
    rank->bounds.moving = true;
    if (migration->waves || all->flags & ROUND_MOVING)
        migration->settled_at = rank->rounds.epoch + EPOCHS_TO_ARRIVE;
    if (!migration->balancing && !may_shuffle(rank, all))
        migration->waves = 0;
    if (migration->waves && !round_is_final(all) && !rank->bounds.frozen)
        send_wave(migration);
    else if (rank->rounds.epoch >= migration->settled_at)
        close_season(migration);
}

static void conclude(struct feature *feature, const struct round *all)
{
    struct migration *migration = (struct migration *)feature;
    struct rank *rank = feature->rank;
    if (rank->phase != PHASE_RUN)
        return;
    if (migration->season == RESTING) {
        if (rank->options.balance && balance_conclude(&migration->balance, all))
            open_season(migration, true);
        else if (rank->options.shuffle && may_shuffle(rank, all) && !migration->balance.reporting &&
                 (migration->rest += round_is_valid(all)) > SHUFFLE_REST)
            open_season(migration, false);
    } else if (migration->season == SETTLING || is_drained(all)) {
        settle(migration, all);
    }
    rank->rounds.hurry |= migration->season != RESTING || rank->options.shuffle ||
                          rank->nulls.state == NULLS_WANTED || rank->nulls.state == NULLS_GREETING;
}

static void receive(struct feature *feature, enum frame_kind kind, struct peer *peer)
{
    struct migration *migration = (struct migration *)feature;
    struct rank *rank = feature->rank;
    if (kind == FRAME_MIGRANTS) {
        size_t earlier = migration->arrivals.count;
        rank->bounds.moving = migration->moved = true;
        move_in(rank, peer, &migration->arrivals);
        if (migration->balancing)
            balance_welcome(&migration->balance, migration->arrivals.items + earlier,
                            migration->arrivals.count - earlier);
    } else if (kind == FRAME_MIGRANTS_ARRIVED) {
        /* Clocks differ between nodes, so half the round trip stands for the way there. */
        uint64_t pause = (rank_read_clock(rank) - reader_word(&peer->in.bytes)) / 2;
        uint64_t count = reader_word(&peer->in.bytes);
        migration->paused_nanoseconds += pause * count;
        migration->paused_lps += count;
    }
}

static void announce(struct feature *feature)
{
    if (feature->rank->options.balance)
        balance_sample(&((struct migration *)feature)->balance);
}

static void describe(struct feature *feature, json_t *figures)
{
    const struct migration *migration = (struct migration *)feature;
    figures_set(figures, "paused_ns", migration->paused_nanoseconds);
    figures_set(figures, "paused_lps", migration->paused_lps);
    figures_set(figures, "has_lps", feature->rank->directory.residents > 0);
}

static void report(struct feature *feature, const json_t *ranks, json_t *statistics)
{
    (void)feature;
    json_int_t lps = figures_sum(ranks, "paused_lps");
    double pause = lps ? 1e-9 * (double)figures_sum(ranks, "paused_ns") / (double)lps : 0;
    json_object_set_new(statistics, "migration",
                        json_pack("{sI sI sf sI}", "forwarded", figures_sum(ranks, "forwarded"),
                                  "overtaken", figures_sum(ranks, "overtaken"), "pause_seconds",
                                  pause, "active_ranks", figures_sum(ranks, "has_lps")));
}

static void destroy(struct feature *feature)
{
    struct migration *migration = (struct migration *)feature;
    free(migration->arrivals.items);
    balance_release(&migration->balance);
}

void migration_attach(struct rank *rank)
{
    static const struct feature hooks = {.announce = announce,
                                         .contribute = contribute,
                                         .note = note,
                                         .conclude = conclude,
                                         .receive = receive,
                                         .describe = describe,
                                         .report = report,
                                         .destroy = destroy};
    if (!rank_migrates(rank))
        return;
    struct migration *migration = feature_add(rank, &hooks, sizeof *migration);
    migration->random = ramify_seed_stream(~rank->options.seed, (uint64_t)rank->transport->rank);
    if (rank->options.balance)
        balance_init(&migration->balance, rank);
}
