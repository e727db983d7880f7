#include "kernel/study/desk.h"

#include <stdlib.h>

/* Nanoseconds. However slow the file system, a command is seen and the status renewed so soon. */
static const uint64_t LONGEST_LOOK_WAIT = 5000000000, LONGEST_STATUS_WAIT = 60000000000;

static struct rank *rank_of(const struct desk *desk)
{
    return desk->dispatcher->rank;
}

static struct control *control_of(const struct desk *desk)
{
    return &rank_assignment(rank_of(desk))->control;
}

static uint64_t read_clock(const struct desk *desk)
{
    struct transport *transport = desk->dispatcher->post->wire.transport;
    return transport->now(transport);
}

/* Until the first run ends, the dispatcher has no part in the study. */
static bool is_in_first_run(const struct desk *desk)
{
    return !desk->dispatcher->seats;
}

static struct headway headway_of(const struct desk *desk)
{
    if (!is_in_first_run(desk))
        return dispatcher_headway(desk->dispatcher);
    struct advance advance = rank_advance(rank_of(desk));
    ramify_time end = rank_first_model(rank_of(desk))->end;
    return (struct headway){advance.gvt, end == TIME_NEVER ? -1 : (double)advance.gvt / (double)end,
                            advance.executed, 0};
}

static bool is_at_rest(const struct desk *desk)
{
    return is_in_first_run(desk) ? rank_rests(rank_of(desk)) : dispatcher_rests(desk->dispatcher);
}

static struct time_text time_now(const struct desk *desk)
{
    return model_time_text(rank_first_model(rank_of(desk)), headway_of(desk).time);
}

/* The lesser of the last two costs counts, since one long time is mostly bad luck. */
static void finish_chore(struct desk *desk, struct chore *chore, uint64_t began, uint64_t longest)
{
    uint64_t now = read_clock(desk), cost = now - began;
    uint64_t earned = desk->is_paused ? 0 : CONTROL_COST_RATIO * MIN(cost, chore->cost);
    double period = MIN(1e9 * control_of(desk)->period, (double)INT64_MAX);
    *chore = (struct chore){now, now + MAX((uint64_t)period, MIN(earned, longest)), cost};
}

static void read_own_census(struct desk *desk)
{
    struct assignment *assignment = rank_assignment(rank_of(desk));
    if (!assignment->control.census.count)
        return;
    board_read(&desk->status.board, assignment->depot.store, &assignment->control.census, true);
    parcel_release(assignment->depot.store, &assignment->control.census);
}

static void write_status(struct desk *desk)
{
    uint64_t began = read_clock(desk);
    read_own_census(desk);
    status_write(&desk->status, desk->is_paused ? STATE_PAUSED : STATE_RUNNING, began,
                 headway_of(desk));
    finish_chore(desk, &desk->writing, began, LONGEST_STATUS_WAIT);
}

static void send_to_ranks(struct desk *desk, int first, enum letter_kind kind, const void *content,
                          size_t size)
{
    struct post *post = desk->dispatcher->post;
    for (int rank = first; rank < post->wire.transport->size; rank++)
        post_send(post, rank, kind, content, size, NULL);
}

/* In the first run, rank 0 leads all ranks, and they need no letter. */
static void pass_on_directions(struct desk *desk)
{
    struct control *control = control_of(desk);
    struct directions *directions = &control->directions;
    directions->rests = desk->is_paused && !desk->mailbox.name;
    ramify_time pause_at = directions->has_continued ? TIME_NEVER : control->pause_at;
    dispatcher_wait_from(desk->dispatcher,
                         directions->pauses || directions->gathers ? 0 : pause_at);
    if (is_in_first_run(desk) || memcmp(directions, &desk->told, sizeof *directions) == 0)
        return;
    desk->told = *directions;
    struct buffer letter = {0};
    buffer_put(&letter, directions, sizeof *directions);
    send_to_ranks(desk, 1, LETTER_DIRECTIONS, letter.data, letter.size);
    buffer_release(&letter);
}

/* Frees the message. A sender that has its answer finds a status that shows the command. */
static void answer(struct desk *desk, bool accepted, char *message)
{
    control_of(desk)->directions.gathers = false;
    if (accepted)
        write_status(desk);
    mailbox_answer(&desk->mailbox, accepted, message);
    free(message);
    command_release(&desk->command);
    desk->outcome = NULL;
    desk->looking.due_at = 0;
}

/* Returns false if it has refused the command. */
static bool draft(struct desk *desk, struct amendment *amendment)
{
    amendment->verb = VERB_NAMES[desk->command.verb];
    amendment->text = desk->command.argument;
    if (rank_draft(rank_of(desk), amendment))
        return true;
    answer(desk, false, memory_format("%s", amendment->setup->refusal));
    return false;
}

/* Most faults show without a look at the batches, and then the run is not disturbed. */
static void check_amendment(struct desk *desk)
{
    uint32_t seeds = rank_first_model(rank_of(desk))->settings.replications;
    struct batch all = {&(struct range){KEY_OF_REPLICATIONS, 0, MAX(seeds, 1)}, 1, 1};
    struct standing whole = {&all, is_in_first_run(desk) ? headway_of(desk).time : 0, 1};
    ramify_setup scratch = {0};
    if (draft(desk, &(struct amendment){.standings = &whole, 1, &scratch}))
        control_of(desk)->directions.gathers = true;
    setup_release(&scratch);
}

static void amend(struct desk *desk)
{
    ramify_setup scratch = {0};
    struct amendment amendment = {.setup = &scratch};
    struct standing *standings = backlog_standings(
        &desk->dispatcher->backlog, rank_streamed(rank_of(desk)), &amendment.standing_count);
    amendment.standings = standings;
    if (draft(desk, &amendment)) {
        struct buffer text = {0}, letter = {0};
        buffer_append_text(&text, amendment.arguments.count ? "as if the run had been given"
                                                            : "the run has that already");
        for (size_t i = 0; i < amendment.arguments.count; i++) {
            buffer_put_text(&letter, amendment.arguments.items[i]);
            buffer_append_text(&text, " ");
            buffer_append_text(&text, amendment.arguments.items[i]);
        }
        if (amendment.remark) {
            buffer_append_text(&text, "; ");
            buffer_append_text(&text, amendment.remark);
        }
        send_to_ranks(desk, 0, LETTER_AMEND, letter.data, letter.size);
        dispatcher_note_change(desk->dispatcher, desk->is_paused);
        desk->outcome = memory_format("%.*s", (int)text.size, text.data);
        buffer_release(&text);
        buffer_release(&letter);
    }
    free(standings);
    setup_release(&scratch);
}

static void begin_command(struct desk *desk)
{
    struct directions *directions = &control_of(desk)->directions;
    enum verb verb = desk->command.verb;
    if (desk->command.refusal)
        answer(desk, false, memory_format("%s", desk->command.refusal));
    else if ((verb == VERB_SAVE || verb == VERB_STOP) && !rank_saves(rank_of(desk)))
        answer(desk, false,
               memory_format("the run has nowhere to save, since it was started without "
                             "--checkpoint DIR; let it finish, or end it with `drop base`"));
    else if (verb == VERB_CONTINUE && !desk->is_paused)
        answer(desk, false,
               memory_format("the run is not paused; send this once `status` says that it is"));
    else if (verb == VERB_VARY || verb == VERB_DROP)
        check_amendment(desk);
    else if (verb == VERB_SAVE && is_in_first_run(desk))
        rank_assignment(rank_of(desk))->requests.pause = true;
    else if (verb == VERB_PAUSE || verb == VERB_CONTINUE)
        directions->pauses = verb == VERB_PAUSE;
}

static void follow_continue(struct desk *desk)
{
    struct control *control = control_of(desk);
    if (desk->is_paused && headway_of(desk).time >= control->pause_at)
        control->directions.has_continued = true;
    pass_on_directions(desk);
    if (is_at_rest(desk))
        return;
    desk->is_paused = false;
    status_restart_pace(&desk->status, read_clock(desk), headway_of(desk));
    answer(desk, true, memory_format("going on from time %s", time_now(desk).text));
}

/* The first run saves itself. The dispatcher does so whenever its batches have gathered. */
static void follow_save(struct desk *desk)
{
    control_of(desk)->directions.gathers = !is_in_first_run(desk);
    pass_on_directions(desk);
    if (is_in_first_run(desk) ? !rank_assignment(rank_of(desk))->requests.pause : is_at_rest(desk))
        answer(desk, true, memory_format("saved at time %s", time_now(desk).text));
}

/* The answer waits for the checkpoint and the ledger, if there are any, so that a crash cannot lose
 * the command. */
static void follow_amendment(struct desk *desk)
{
    if (!desk->outcome && dispatcher_is_idle(desk->dispatcher)) {
        amend(desk);
    } else if (desk->outcome && is_at_rest(desk) && dispatcher_change_is_safe(desk->dispatcher)) {
        status_restart_pace(&desk->status, read_clock(desk), headway_of(desk));
        answer(desk, true, desk->outcome);
    }
}

static void follow_command(struct desk *desk)
{
    enum verb verb = desk->command.verb;
    if (verb == VERB_PAUSE && is_at_rest(desk)) {
        desk->is_paused = true;
        answer(desk, true, memory_format("paused at time %s", time_now(desk).text));
    } else if (verb == VERB_CONTINUE) {
        follow_continue(desk);
    } else if (verb == VERB_SAVE) {
        follow_save(desk);
    } else if (verb == VERB_STOP && is_in_first_run(desk)) {
        rank_assignment(rank_of(desk))->requests.stop = true;
    } else if (verb == VERB_STOP) {
        dispatcher_stop(desk->dispatcher);
    } else if (verb == VERB_VARY || verb == VERB_DROP) {
        follow_amendment(desk);
    }
}

static void open_desk(struct desk *desk)
{
    mailbox_open(&desk->mailbox, control_of(desk)->folder, rank_console(rank_of(desk)));
    desk->status.rank = rank_of(desk);
    desk->status.mailbox = &desk->mailbox;
    /* The first status waits a little for the first census, so that it has scenarios. */
    desk->writing.done_at = read_clock(desk);
    status_restart_pace(&desk->status, read_clock(desk), headway_of(desk));
}

static void look(struct desk *desk, uint64_t now)
{
    if (!desk->mailbox.name && !desk->is_paused && is_at_rest(desk)) {
        desk->is_paused = true;
        write_status(desk);
        console_say(desk->mailbox.console, "note",
                    "paused at time %s; go on with `ramify-control %s continue`",
                    time_now(desk).text, desk->mailbox.folder);
    }
    double period = LOOKS_PER_STATUS * control_of(desk)->period;
    bool is_old = !desk->is_paused && 1e-9 * (double)(now - desk->writing.done_at) >= period;
    if (now >= desk->writing.due_at &&
        (is_old || desk->status.board.has_news || control_of(desk)->census.count))
        write_status(desk);
    uint64_t began = read_clock(desk);
    bool has_taken = !desk->mailbox.name && mailbox_take(&desk->mailbox, &desk->command, false);
    finish_chore(desk, &desk->looking, began, LONGEST_LOOK_WAIT);
    if (has_taken)
        begin_command(desk);
}

void desk_step(struct desk *desk)
{
    if (is_in_first_run(desk) && !rank_runs_events(rank_of(desk)))
        return;
    if (!desk->mailbox.folder)
        open_desk(desk);
    if (!is_in_first_run(desk))
        read_own_census(desk);
    uint64_t now = read_clock(desk);
    if (now >= desk->looking.due_at)
        look(desk, now);
    pass_on_directions(desk);
    if (!desk->mailbox.name)
        return;
    follow_command(desk);
    pass_on_directions(desk);
}

void desk_read(struct desk *desk, const struct letter *letter)
{
    if (!control_of(desk)->folder || !letter->parcel->count)
        return;
    board_read(&desk->status.board, rank_assignment(rank_of(desk))->depot.store, letter->parcel,
               letter->kind == LETTER_CENSUS);
}

static void answer_at_end(struct desk *desk)
{
    const struct command *command = &desk->command;
    bool saved = rank_status(rank_of(desk)) == STATUS_SAVED;
    if (command->refusal)
        mailbox_answer(&desk->mailbox, false, command->refusal);
    else if (desk->outcome)
        mailbox_answer(&desk->mailbox, true, desk->outcome);
    else if (saved && (command->verb == VERB_STOP || command->verb == VERB_SAVE))
        mailbox_answer(&desk->mailbox, true, "saved and stopped; --resume goes on from there");
    else
        mailbox_answer(&desk->mailbox, false, "it is too late: the run has ended");
    command_release(&desk->command);
    free(desk->outcome);
    desk->outcome = NULL;
}

void desk_close(struct desk *desk)
{
    const struct outcomes *outcomes = &rank_results(rank_of(desk))->outcomes;
    int status = rank_status(rank_of(desk));
    if (!desk->mailbox.folder && status == STATUS_USAGE)
        return;
    if (!desk->mailbox.folder)
        open_desk(desk);
    struct headway headway = headway_of(desk);
    read_own_census(desk);
    if (status != STATUS_SAVED && outcomes->count) {
        board_conclude(&desk->status.board, outcomes);
        headway.share = 1;
    }
    status_write(&desk->status, STATE_ENDED, read_clock(desk), headway);
    while (desk->mailbox.name || mailbox_take(&desk->mailbox, &desk->command, true))
        answer_at_end(desk);
}

void desk_release(struct desk *desk)
{
    command_release(&desk->command);
    free(desk->outcome);
    board_release(&desk->status.board);
    mailbox_release(&desk->mailbox);
}
