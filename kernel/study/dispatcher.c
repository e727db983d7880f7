#include "kernel/study/dispatcher.h"

#include <inttypes.h>
#include <stdlib.h>

#include "kernel/run/progress.h"

static uint64_t read_clock(const struct dispatcher *dispatcher)
{
    struct transport *transport = dispatcher->post->wire.transport;
    return transport->now(transport);
}

static void send_to_team(struct dispatcher *dispatcher, struct team team, enum letter_kind kind,
                         const void *content, size_t size)
{
    for (int rank = team.first; rank < team.first + team.size; rank++)
        post_send(dispatcher->post, rank, kind, content, size, NULL);
}

static void give_order(struct dispatcher *dispatcher, struct order order, struct job job)
{
    struct buffer letter = {0};
    order.serial = ++dispatcher->serial;
    dispatcher->revision++;
    buffer_put(&letter, &order, sizeof order);
    for (size_t i = 0; i < job.batch.count; i++)
        if (job.batch.items[i].key != KEY_OF_REPLICATIONS)
            buffer_put(&letter, &job.batch.items[i], sizeof(struct range));
    send_to_team(dispatcher, order.team, LETTER_ORDER, letter.data, letter.size);
    buffer_release(&letter);
    teams_mark(&dispatcher->teams, order.team, true);
    dispatcher->seats[order.team.first].order = order;
    dispatcher->seats[order.team.first].job = job;
    dispatcher->seats[order.team.first].advance.gvt = job.cut.gvt;
}

static void give_batch(struct dispatcher *dispatcher, struct team team)
{
    struct job job = backlog_take(&dispatcher->backlog);
    uint32_t replication = job_replication(&job);
    bool flexible = dispatcher->charter.flexible;
    dispatcher->is_saved = false;
    give_order(
        dispatcher,
        (struct order){.task = TASK_BATCH,
                       .team = team,
                       .replication = replication,
                       .cut = job.cut,
                       .others = map_get(&dispatcher->backlog.known, replication) - job.scenarios,
                       .inherits = job.inherits,
                       .trusted = job.trusted,
                       .flexible = flexible,
                       .may_widen = flexible && team.size < dispatcher->teams.ranks},
        job);
}

static bool has_batch_to_give(struct dispatcher *dispatcher)
{
    if (dispatcher->waits)
        backlog_pause_from(&dispatcher->backlog, dispatcher->wait_from);
    return dispatcher->backlog.ready.count;
}

static void give_batches(struct dispatcher *dispatcher)
{
    struct teams *teams = &dispatcher->teams;
    for (int rank = 0; has_batch_to_give(dispatcher) && rank < teams->ranks && teams->idle;
         rank++) {
        if (teams->busy[rank])
            continue;
        struct team team =
            teams_form(teams, rank, backlog_count(&dispatcher->backlog, (size_t)teams->idle));
        if (team.size)
            give_batch(dispatcher, team);
    }
}

/* A team hears of more idle ranks only when their share has doubled. */
static void send_requests(struct dispatcher *dispatcher)
{
    bool has_room =
        !dispatcher->charter.flexible || dispatcher->teams.idle >= dispatcher->teams.least;
    struct {
        uint64_t serial;
        struct requests requests;
    } letter = {0,
                {dispatcher->pausing, dispatcher->stopping, dispatcher->failing, .idle_share = 0}};
    if (has_room && !dispatcher->backlog.ready.count)
        letter.requests.idle_share = (double)dispatcher->teams.idle / dispatcher->teams.ranks;
    const struct requests *now = &letter.requests;
    if (!now->pause && !now->stop && !now->abandon && now->idle_share == 0)
        return;
    for (struct seat *seat = dispatcher->seats; seat < dispatcher->seats + dispatcher->teams.ranks;
         seat++) {
        const struct requests *told = &seat->requests;
        if (!seat->order.serial || seat->order.task != TASK_BATCH ||
            (told->pause == now->pause && told->stop == now->stop &&
             told->abandon == now->abandon && now->idle_share <= 2 * told->idle_share))
            continue;
        letter.serial = seat->order.serial;
        seat->requests = *now;
        send_to_team(dispatcher, seat->order.team, LETTER_REQUESTS, &letter, sizeof letter);
    }
}

static void take_extremes(struct cut *extremes, const struct job_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].state != JOB_ENDED)
            extremes->gvt = MIN(extremes->gvt, list->items[i].cut.gvt);
        extremes->reached = MAX(extremes->reached, list->items[i].cut.reached);
    }
}

static void order_save(struct dispatcher *dispatcher)
{
    struct depot *depot = &rank_assignment(dispatcher->rank)->depot;
    struct order order = {
        .task = TASK_SAVE, .team = {0, dispatcher->teams.ranks}, .cut.gvt = TIME_NEVER};
    take_extremes(&order.cut, &dispatcher->backlog.ready);
    take_extremes(&order.cut, &dispatcher->backlog.parked);
    order.is_last = order.cut.gvt == TIME_NEVER;
    order.cut.gvt = order.is_last ? order.cut.reached : order.cut.gvt;
    struct buffer bytes = {0};
    backlog_write(&dispatcher->backlog, &bytes);
    parcel_add(depot->store, depot_at(depot, DEPOT_OF_BACKLOG), bytes.data, bytes.size);
    buffer_release(&bytes);
    if (!dispatcher->pausing)
        dispatcher->paused_at = read_clock(dispatcher);
    give_order(dispatcher, order, (struct job){0});
}

/* A batch counts for the share of the model's time that it has covered. */
static double share_done(const struct dispatcher *dispatcher, const struct job *job,
                         ramify_time gvt)
{
    ramify_time end = dispatcher->charter.end;
    return job->state == JOB_ENDED ? 0 : job->share * (double)MIN(gvt, end - 1) / (double)end;
}

struct headway dispatcher_headway(const struct dispatcher *dispatcher)
{
    const struct backlog *backlog = &dispatcher->backlog;
    ramify_time end = dispatcher->charter.end, running = TIME_NEVER, waiting = TIME_NEVER;
    struct headway headway = {0, dispatcher->finished_share, dispatcher->executed, 0};
    for (const struct seat *seat = dispatcher->seats;
         seat < dispatcher->seats + dispatcher->teams.ranks; seat++) {
        headway.share +=
            end == TIME_NEVER ? 0 : share_done(dispatcher, &seat->job, seat->advance.gvt);
        headway.executed += seat->advance.executed;
        running = seat->job.id ? MIN(running, seat->advance.gvt) : running;
    }
    for (size_t i = 0; i < backlog->ready.count + backlog->parked.count; i++) {
        const struct job *job = backlog_job(backlog, i);
        headway.share += share_done(dispatcher, job, job->cut.gvt);
        waiting = job->state == JOB_ENDED ? waiting : MIN(waiting, job->cut.gvt);
        headway.waiting += job->state != JOB_ENDED;
    }
    headway.time = MIN(running != TIME_NEVER ? running : waiting, end);
    return headway;
}

static void show_progress(struct dispatcher *dispatcher, uint64_t now, bool is_over)
{
    struct headway headway = dispatcher_headway(dispatcher);
    dispatcher->shown_share =
        is_over ? 1 : MAX(dispatcher->shown_share, MIN(headway.share, 1 - 1e-9));
    progress_of_study(rank_progress(dispatcher->rank), now, dispatcher->shown_share,
                      dispatcher->finished_scenarios, headway.executed);
}

static bool has_work_left(const struct backlog *backlog)
{
    bool left = backlog->ready.count;
    for (size_t i = 0; !left && i < backlog->parked.count; i++)
        left = backlog->parked.items[i].state != JOB_ENDED;
    return left;
}

/* With every rank idle and no batch to give: a checkpoint is due, or the study is paused or over.
 */
static void order_all(struct dispatcher *dispatcher)
{
    if (dispatcher->charter.saves && !dispatcher->is_saved && !dispatcher->failing) {
        order_save(dispatcher);
        return;
    }
    if (!dispatcher->stopping && !dispatcher->failing && backlog_has_paused(&dispatcher->backlog))
        return;
    bool stops = has_work_left(&dispatcher->backlog) && !dispatcher->failing;
    show_progress(dispatcher, read_clock(dispatcher), !stops && !dispatcher->failing);
    give_order(
        dispatcher,
        (struct order){.task = TASK_CLOSE, .team = {0, dispatcher->teams.ranks}, .stops = stops},
        (struct job){0});
}

static void note_save(struct dispatcher *dispatcher)
{
    depot_drop(&rank_assignment(dispatcher->rank)->depot, DEPOT_OF_BACKLOG);
    dispatcher->is_saved = true;
    dispatcher->pausing = false;
    dispatcher->saved_at = read_clock(dispatcher);
    dispatcher->save_seconds = 1e-9 * (double)(dispatcher->saved_at - dispatcher->paused_at);
    if (!dispatcher->backlog.ready.count)
        backlog_release_held(&dispatcher->backlog);
}

/* After a first run without LPs. A checkpoint may have left a cut of the first replication, or a
 * backlog. Any further replications start from nothing. */
static void open_backlog(struct dispatcher *dispatcher, const struct verdict *verdict)
{
    struct backlog *backlog = &dispatcher->backlog;
    struct depot *depot = &rank_assignment(dispatcher->rank)->depot;
    const struct parcel *saved = depot_find(depot, DEPOT_OF_BACKLOG);
    uint32_t begun = 0, all = dispatcher->charter.replications;
    if (verdict->cut.id) {
        struct job job = backlog_whole(backlog, 0, begun = 1, 1);
        backlog_advance(backlog, &job, verdict->cut, 0);
        backlog_put(backlog, job);
    } else if (rank_resumes(dispatcher->rank)) {
        struct buffer scratch = {0};
        if (saved)
            begun = backlog_read(
                backlog, parcel_read(depot->store, saved->items, 0, saved->items->size, &scratch),
                dispatcher->teams.ranks);
        buffer_release(&scratch);
        depot_drop(depot, DEPOT_OF_BACKLOG);
        if (!begun || begun > all)
            console_abort(rank_console(dispatcher->rank), STATUS_USAGE,
                          "--resume: the checkpoint's list of batches does not fit it; remove that "
                          "checkpoint to go on from the one before");
    }
    for (size_t i = 0; i < backlog->ready.count; i++) {
        backlog->ready.items[i].share *= (double)begun / all;
        dispatcher->serial = MAX(dispatcher->serial, backlog->ready.items[i].cut.id);
    }
    if (begun < all)
        backlog_put(backlog, backlog_whole(backlog, begun, all, all));
}

/* A finished batch may have to be saved, amended or brought back. */
static bool keeps_ends(const struct dispatcher *dispatcher)
{
    const struct assignment *assignment = rank_assignment(dispatcher->rank);
    return dispatcher->charter.saves || assignment->control.folder || assignment->survival.is_on;
}

/* Teams that run at once do not know of each other's scenarios, so the sum is checked here too. */
static void finish_job(struct dispatcher *dispatcher, struct job job, const struct verdict *verdict)
{
    uint32_t replication = job_replication(&job);
    dispatcher->finished_share += job.share;
    dispatcher->finished_scenarios += verdict->scenarios[0];
    backlog_finish(&dispatcher->backlog, job, verdict, keeps_ends(dispatcher));
    if (verdict->most_scenarios &&
        map_get(&dispatcher->backlog.known, replication) > verdict->most_scenarios)
        console_abort(rank_console(dispatcher->rank), STATUS_FAILED,
                      "the decisions take the run past the limit of %" PRIu64 " scenarios; narrow "
                      "them with --choose, or raise --max-scenarios",
                      verdict->most_scenarios);
}

static void take_batch_back(struct dispatcher *dispatcher, struct job job,
                            const struct verdict *verdict)
{
    struct backlog *backlog = &dispatcher->backlog;
    dispatcher->executed += verdict->executed;
    dispatcher->failing |= verdict->conclusion == RUN_FAILED;
    if (verdict->conclusion == RUN_FINISHED) {
        finish_job(dispatcher, job, verdict);
    } else if (verdict->conclusion == RUN_SPLIT) {
        backlog_split(backlog, job, verdict);
    } else {
        if (verdict->cut.id)
            backlog_advance(backlog, &job, verdict->cut,
                            verdict->scenarios[0] + verdict->scenarios[1]);
        job.slice_of = 0;
        if (verdict->conclusion == RUN_HELD)
            job.state = verdict->stops ? JOB_STOPPED : JOB_HELD;
        backlog_put(backlog, job);
    }
}

static void drop_unused_cuts(struct dispatcher *dispatcher)
{
    struct backlog *backlog = &dispatcher->backlog;
    for (; backlog->unused.count && !dispatcher->keeps_cuts; backlog->unused.count--) {
        const struct cut *cut = &backlog->unused.items[backlog->unused.count - 1];
        send_to_team(dispatcher, cut->holders, LETTER_DROP, &cut->id, sizeof cut->id);
    }
}

static void begin(struct dispatcher *dispatcher)
{
    dispatcher->charter = rank_charter(dispatcher->rank);
    teams_init(&dispatcher->teams, &dispatcher->charter, dispatcher->post->wire.transport->size);
    dispatcher->seats = memory_zeroed((size_t)dispatcher->teams.ranks, sizeof *dispatcher->seats);
    dispatcher->serial = FIRST_RUN;
    dispatcher->saved_at = read_clock(dispatcher);
    dispatcher->seats->order = rank_assignment(dispatcher->rank)->order;
    if (dispatcher->seats->order.task == TASK_BATCH)
        dispatcher->seats->job = backlog_whole(&dispatcher->backlog, 0, 1, 1);
}

static void read_verdict(struct dispatcher *dispatcher, struct letter *letter)
{
    struct verdict verdict;
    reader_get(&letter->content, &verdict, sizeof verdict);
    if (!dispatcher->seats)
        begin(dispatcher);
    dispatcher->revision++;
    struct seat seat = dispatcher->seats[letter->from];
    dispatcher->seats[letter->from] = (struct seat){0};
    teams_mark(&dispatcher->teams, seat.order.team, false);
    if (letter->parcel->count)
        rank_take_results(dispatcher->rank, letter->parcel);
    if (seat.order.task == TASK_OPEN) {
        open_backlog(dispatcher, &verdict);
    } else if (seat.order.task == TASK_SAVE) {
        note_save(dispatcher);
    } else {
        teams_learn_memory(&dispatcher->teams, seat.order.team, &verdict);
        take_batch_back(dispatcher, seat.job, &verdict);
    }
}

void dispatcher_read(struct dispatcher *dispatcher, struct letter *letter)
{
    if (letter->kind == LETTER_ADVANCE) {
        reader_get(&letter->content, &dispatcher->seats[letter->from].advance,
                   sizeof(struct advance));
        return;
    }
    dispatcher->has_news = true;
    dispatcher->stopping |= letter->kind == LETTER_SIGNAL;
    dispatcher->failing |= letter->kind == LETTER_ERROR;
    if (letter->kind == LETTER_VERDICT)
        read_verdict(dispatcher, letter);
}

void dispatcher_step(struct dispatcher *dispatcher)
{
    if (!dispatcher->seats || dispatcher->seats->order.task != TASK_BATCH)
        return;
    drop_unused_cuts(dispatcher);
    uint64_t now = read_clock(dispatcher);
    double period = MAX(dispatcher->charter.saves_every, dispatcher->save_seconds);
    if (dispatcher->charter.saves_every > 0 && !dispatcher->pausing && !dispatcher->is_saved &&
        1e-9 * (double)(now - dispatcher->saved_at) >= period) {
        dispatcher->pausing = dispatcher->has_news = true;
        dispatcher->paused_at = now;
    }
    if (progress_is_due(rank_progress(dispatcher->rank), now) && !dispatcher_rests(dispatcher))
        show_progress(dispatcher, now, false);
    if (!dispatcher->has_news)
        return;
    dispatcher->has_news = false;
    dispatcher->failing |= rank_console(dispatcher->rank)->error != NULL;
    if (!dispatcher->pausing && !dispatcher->stopping && !dispatcher->failing)
        give_batches(dispatcher);
    if (dispatcher->teams.idle == dispatcher->teams.ranks)
        order_all(dispatcher);
    else
        send_requests(dispatcher);
}

void dispatcher_wait_from(struct dispatcher *dispatcher, ramify_time time)
{
    if (time == (dispatcher->waits ? dispatcher->wait_from : TIME_NEVER))
        return;
    dispatcher->waits = time != TIME_NEVER;
    dispatcher->wait_from = time;
    dispatcher->has_news = true;
    backlog_release_paused(&dispatcher->backlog, false);
}

bool dispatcher_is_idle(const struct dispatcher *dispatcher)
{
    return dispatcher->seats && dispatcher->teams.idle == dispatcher->teams.ranks;
}

bool dispatcher_rests(const struct dispatcher *dispatcher)
{
    return dispatcher_is_idle(dispatcher) && !dispatcher->has_news;
}

void dispatcher_note_change(struct dispatcher *dispatcher, bool shows_it)
{
    dispatcher->is_saved = false;
    dispatcher->has_news = true;
    dispatcher->changed_in = ++dispatcher->revision;
    backlog_release_paused(&dispatcher->backlog, shows_it);
}

bool dispatcher_change_is_safe(const struct dispatcher *dispatcher)
{
    return !rank_assignment(dispatcher->rank)->survival.is_on ||
           dispatcher->stable >= dispatcher->changed_in;
}

void dispatcher_stop(struct dispatcher *dispatcher)
{
    dispatcher->has_news |= !dispatcher->stopping;
    dispatcher->stopping = true;
}

void dispatcher_list_batches(const struct dispatcher *dispatcher, struct ledger *ledger)
{
    const struct backlog *backlog = &dispatcher->backlog;
    ledger->last_serial = MAX(dispatcher->serial, FIRST_RUN);
    ledger->alone = !dispatcher->seats;
    if (ledger->alone) {
        struct job whole = backlog_whole(&(struct backlog){0}, 0, 1, 1);
        ledger_add(ledger, &whole, FIRST_RUN, rank_assignment(dispatcher->rank)->order.team);
        free(whole.batch.items);
    }
    for (size_t i = 0; i < backlog->parked.count; i++)
        ledger_add(ledger, &backlog->parked.items[i], 0, (struct team){0});
    for (size_t i = 0; i < backlog->ready.count; i++)
        ledger_add(ledger, &backlog->ready.items[i], 0, (struct team){0});
    for (int rank = 0; dispatcher->seats && rank < dispatcher->teams.ranks; rank++) {
        const struct seat *seat = &dispatcher->seats[rank];
        if (seat->order.serial && seat->order.task == TASK_BATCH)
            ledger_add(ledger, &seat->job, seat->order.serial, seat->order.team);
    }
}

void dispatcher_release(struct dispatcher *dispatcher)
{
    for (int rank = 0; rank < dispatcher->teams.ranks; rank++)
        free(dispatcher->seats[rank].job.batch.items);
    free(dispatcher->seats);
    teams_release(&dispatcher->teams);
    backlog_release(&dispatcher->backlog);
}
