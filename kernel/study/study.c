#include "kernel/study/study.h"

#include <stdlib.h>

#include "kernel/study/channels.h"
#include "kernel/study/desk.h"

/* Between a team's reports of its progress. It is a little less than between progress lines. */
enum { ADVANCE_NANOSECONDS = 100000000 };

struct study {
    struct rank *rank;
    struct assignment *assignment; /* the rank's */
    struct channels channels;
    bool skips_channels; /* the first run does, until it yields */
    struct post post;
    struct dispatcher dispatcher; /* on rank 0 */
    struct desk desk;             /* likewise */
    bool has_desk;
    struct buffer amendments; /* arguments that wait for this rank to leave its run */
    /* The next order may come before this rank has left its run. */
    struct order next;
    struct batch next_batch;
    struct requests next_requests;
    enum { AWAITS_ORDER, HAS_ORDER, AWAITS_PARTS } stage;
    uint64_t fetched_cut;
    struct team fetched_for;
    int parts_awaited;
    bool told_of_signal, told_of_error;
    uint64_t advanced_at;
};

static void read_order(struct study *study, struct reader *content)
{
    reader_get(content, &study->next, sizeof study->next);
    study->next_batch.count = 0;
    while (content->left)
        reader_get(content, APPEND(&study->next_batch), sizeof(struct range));
    study->next_requests = (struct requests){0};
    study->stage = HAS_ORDER;
}

static void read_requests(struct study *study, struct reader *content)
{
    bool is_current = reader_word(content) == study->assignment->order.serial;
    struct requests *requests = is_current ? &study->assignment->requests : &study->next_requests;
    bool lacks_memory = requests->lacks_memory;
    reader_get(content, requests, sizeof *requests);
    requests->lacks_memory = lacks_memory;
}

static void read_letter(void *owner, struct letter *letter)
{
    struct study *study = owner;
    if (letter->kind == LETTER_ORDER) {
        read_order(study, &letter->content);
    } else if (letter->kind == LETTER_REQUESTS) {
        read_requests(study, &letter->content);
    } else if (letter->kind == LETTER_DROP) {
        depot_drop(&study->assignment->depot, reader_word(&letter->content));
    } else if (letter->kind == LETTER_FETCH) {
        post_send_copy(&study->post, letter->from, LETTER_PART, NULL, 0,
                       reader_word(&letter->content));
    } else if (letter->kind == LETTER_PART) {
        parcel_join(&study->assignment->fetched, letter->parcel);
        study->parts_awaited--;
    } else if (letter->kind == LETTER_DIRECTIONS) {
        reader_get(&letter->content, &study->assignment->control.directions,
                   sizeof(struct directions));
    } else if (letter->kind == LETTER_AMEND) {
        buffer_put(&study->amendments, letter->content.next, letter->content.left);
    } else if (letter->kind == LETTER_CENSUS) {
        desk_read(&study->desk, letter);
    } else {
        desk_read(&study->desk, letter);
        dispatcher_read(&study->dispatcher, letter);
    }
}

struct study *study_open(const ramify_model *model, int argc, char **argv,
                         struct transport *transport, FILE *out, FILE *err,
                         struct activity *activity)
{
    struct study *study = memory_zeroed(1, sizeof *study);
    channels_init(&study->channels, transport);
    study->rank = rank_open(model, argc, argv, &study->channels.run.transport, out, err, activity);
    study->assignment = rank_assignment(study->rank);
    study->post =
        (struct post){.depot = &study->assignment->depot, .read = read_letter, .owner = study};
    post_init(&study->post, &study->channels.study.transport);
    study->dispatcher = (struct dispatcher){.rank = study->rank, .post = &study->post};
    study->desk.dispatcher = &study->dispatcher;
    return study;
}

void study_set_up(struct study *study)
{
    rank_set_up(study->rank);
    study->skips_channels = rank_offer_transport(study->rank, study->channels.real);
    study->has_desk = study->assignment->control.folder && study->channels.real->rank == 0;
}

struct rank *study_rank(const struct study *study)
{
    return study->rank;
}

/* A holder in the team loads its own part, and the team shares out the rest. The slices of a range
 * all start from one cut, so the parts that were fetched last are kept. */
static void fetch_parts(struct study *study)
{
    const struct cut *cut = &study->next.cut;
    struct team team = study->next.team;
    uint64_t id = study->next.task == TASK_BATCH ? cut->id : 0;
    study->stage = AWAITS_PARTS;
    if (id == study->fetched_cut && team.first == study->fetched_for.first &&
        team.size == study->fetched_for.size)
        return;
    parcel_release(study->assignment->depot.store, &study->assignment->fetched);
    study->fetched_cut = id;
    study->fetched_for = team;
    for (int i = study->channels.real->rank - team.first; id && i < cut->holders.size;
         i += team.size)
        if (!team_has(team, cut->holders.first + i)) {
            post_send(&study->post, cut->holders.first + i, LETTER_FETCH, &id, sizeof id, NULL);
            study->parts_awaited++;
        }
}

static void begin_run(struct study *study)
{
    struct assignment *assignment = study->assignment;
    struct batch spare = assignment->batch;
    assignment->order = study->next;
    assignment->batch = study->next_batch;
    assignment->requests = study->next_requests;
    study->next_batch = spare;
    study->stage = AWAITS_ORDER;
    /* The others should not wait for their orders while this rank sets up. */
    wire_flush(&study->post.wire);
    channels_open_run(&study->channels, assignment->order.serial, assignment->order.team);
    rank_restart(study->rank, &study->channels.run.transport);
}

static void take_amendments(struct study *study)
{
    for (struct reader arguments = {study->amendments.data, study->amendments.size, false};
         arguments.left;)
        rank_amend(study->rank, reader_text(&arguments));
    study->amendments.size = 0;
}

static void send_census(struct study *study)
{
    if (study->assignment->control.census.count && !study->has_desk)
        post_send(&study->post, 0, LETTER_CENSUS, NULL, 0, &study->assignment->control.census);
}

static void end_run(struct study *study)
{
    struct assignment *assignment = study->assignment;
    send_census(study);
    channels_close_run(&study->channels);
    assignment->verdict.executed = rank_advance(study->rank).executed;
    if (study->channels.real->rank == assignment->order.team.first)
        post_send(&study->post, 0, LETTER_VERDICT, &assignment->verdict, sizeof assignment->verdict,
                  &assignment->results);
}

static void tell_dispatcher(struct study *study)
{
    struct transport *transport = study->channels.real;
    const struct order *order = &study->assignment->order;
    if (order->task == TASK_CLOSE)
        return;
    if (!study->told_of_signal && rank_saves(study->rank) && transport->interrupted(transport)) {
        study->told_of_signal = true;
        post_send(&study->post, 0, LETTER_SIGNAL, NULL, 0, NULL);
    }
    if (!study->told_of_error && rank_console(study->rank)->error) {
        study->told_of_error = true;
        post_send(&study->post, 0, LETTER_ERROR, NULL, 0, NULL);
    }
    struct advance advance = rank_advance(study->rank);
    if (study->channels.run_is_open && order->task == TASK_BATCH &&
        transport->rank == order->team.first &&
        advance.at - study->advanced_at >= ADVANCE_NANOSECONDS) {
        study->advanced_at = advance.at;
        post_send(&study->post, 0, LETTER_ADVANCE, &advance, sizeof advance, NULL);
    }
}

static void step_desk(struct study *study)
{
    if (study->has_desk &&
        (!study->channels.run_is_open || desk_is_due(&study->desk, rank_clock(study->rank))))
        desk_step(&study->desk);
}

enum step study_step(struct study *study)
{
    const struct assignment *assignment = study->assignment;
    enum step step = study->channels.run_is_open ? rank_step(study->rank) : STEP_IDLE;
    if (step == STEP_DONE && assignment->verdict.conclusion != RUN_ENDED_STUDY) {
        end_run(study);
    } else if (step == STEP_DONE) {
        if (study->has_desk)
            desk_close(&study->desk);
        return step;
    } else if (assignment->order.serial == FIRST_RUN && study->channels.run_is_open) {
        /* A cut takes several rounds, so no rank has left the run and sent a letter yet. */
        if (UNLIKELY(assignment->verdict.yields) && study->skips_channels)
            rank_use_transport(study->rank, &study->channels.run.transport);
        step_desk(study);
        return step;
    }
    tell_dispatcher(study);
    send_census(study);
    bool busy = post_step(&study->post) || step != STEP_IDLE;
    step_desk(study);
    dispatcher_step(&study->dispatcher);
    busy |= post_step(&study->post);
    if (!study->channels.run_is_open)
        take_amendments(study);
    if (study->stage == HAS_ORDER && !study->channels.run_is_open) {
        fetch_parts(study);
        busy = true;
    }
    if (study->stage == AWAITS_PARTS && !study->parts_awaited) {
        begin_run(study);
        busy = true;
    }
    return busy ? STEP_BUSY : STEP_IDLE;
}

bool study_rests(const struct study *study)
{
    return study->channels.run_is_open ? rank_rests(study->rank)
                                       : study->assignment->control.directions.rests;
}

/* Until it has loaded its cuts, a first run does not know whether it is the whole study. */
bool study_list_batches(struct study *study, struct ledger *ledger)
{
    const struct order *order = &study->assignment->order;
    if ((!study->dispatcher.seats && (!order->alone || rank_phase(study->rank) == PHASE_SETUP)) ||
        !(ledger->manifest = rank_manifest(study->rank)))
        return false;
    ledger->writers = rank_writers(study->rank);
    dispatcher_list_batches(&study->dispatcher, ledger);
    return true;
}

uint64_t study_revision(const struct study *study)
{
    return study->dispatcher.revision;
}

void study_keep_cuts(struct study *study)
{
    study->dispatcher.keeps_cuts = true;
}

void study_note_stable(struct study *study, uint64_t revision)
{
    study->dispatcher.keeps_cuts = false;
    study->dispatcher.stable = revision;
}

/* In the first run, only rank 0 has the directions, and the others know whether they rest. */
struct directions study_directions(const struct study *study)
{
    const struct control *control = &study->assignment->control;
    struct directions told = control->directions;
    bool is_past_pause = told.has_continued || control->pause_at == TIME_NEVER;
    return (struct directions){.pauses = told.pauses || (is_past_pause && study_rests(study)),
                               .has_continued = told.has_continued};
}

bool study_end_if_reported(struct study *study)
{
    bool had_ended = study->assignment->verdict.conclusion == RUN_ENDED_STUDY;
    /* Rank 0 writes the last status only after the last round. */
    if ((study->assignment->control.folder && !study->has_desk) ||
        !rank_end_if_reported(study->rank))
        return false;
    if (study->has_desk && !had_ended)
        desk_close(&study->desk);
    return true;
}

enum step study_wind_down(struct study *study)
{
    if (!study->channels.run_is_open || rank_phase(study->rank) != PHASE_RUN)
        return STEP_DONE;
    study->assignment->survival.spare.ends_run = true;
    return rank_step(study->rank);
}

void study_destroy(struct study *study)
{
    desk_release(&study->desk);
    buffer_release(&study->amendments);
    dispatcher_release(&study->dispatcher);
    post_release(&study->post);
    rank_destroy(study->rank);
    channels_release(&study->channels);
    free(study->next_batch.items);
    free(study);
}
