#include "kernel/study/survivor.h"

#include <stdlib.h>

#include "kernel/study/protection.h"
#include "kernel/study/recovery.h"

/* Added to the status of ranks that were cut off from others, and have lost the files to them. */
enum { OUTDONE = 1 << 8 };

struct survivor {
    struct commission commission;
    struct study *study; /* NULL while it awaits a plan */
    bool is_done;        /* that study */

    /* The rest is used only with a lifeline. */
    struct heart heart;
    struct view view;
    struct vault vault;
    struct protection protection;
    struct recovery recovery;
    struct roster announced; /* the losses that the user has been told of */
    uint64_t opened_at;
    uint64_t winding_down_at; /* when its run last did something, after a loss elsewhere */
};

static uint64_t read_clock(const struct survivor *survivor)
{
    return survivor->commission.transport->now(survivor->commission.transport);
}

static bool survives(const struct survivor *survivor)
{
    return survivor->commission.transport->lifeline;
}

static void read_letter(void *owner, struct letter *letter)
{
    struct survivor *survivor = owner;
    if (!vault_read(&survivor->vault, letter) && !recovery_read(&survivor->recovery, letter))
        protection_read(&survivor->protection, letter);
}

static void open_study(struct survivor *survivor, struct transport *transport)
{
    const struct commission *commission = &survivor->commission;
    survivor->protection.study = survivor->study =
        study_open(commission->model, commission->argc, commission->argv, transport,
                   commission->out, commission->err, commission->activity);
    survivor->is_done = false;
}

static void open_in_view(struct survivor *survivor)
{
    struct transport *lane = &survivor->view.lanes[LANE_OF_STUDY].transport;
    lane->opening += read_clock(survivor) - survivor->opened_at;
    open_study(survivor, lane);
    rank_protect(study_rank(survivor->study), &survivor->vault.store, &survivor->recovery.comeback);
}

struct survivor *survivor_open(const struct commission *commission)
{
    struct survivor *survivor = memory_zeroed(1, sizeof *survivor);
    survivor->commission = *commission;
    if (!survives(survivor)) {
        open_study(survivor, commission->transport);
        return survivor;
    }
    heart_init(&survivor->heart, commission->transport, (uint64_t)(1e9 * commission->silence));
    view_init(&survivor->view, &survivor->heart);
    vault_init(&survivor->vault, &survivor->view, read_letter, survivor);
    survivor->protection.vault = survivor->recovery.vault = &survivor->vault;
    survivor->recovery.comeback.past.origin = -1;
    survivor->opened_at = read_clock(survivor);
    open_in_view(survivor);
    struct survival_terms terms = rank_survival_terms(study_rank(survivor->study));
    survivor->recovery.saves_in = terms.saves_in ? memory_format("%s", terms.saves_in) : NULL;
    survivor->recovery.resumes = terms.resumes;
    return survivor;
}

struct heart *survivor_heart(struct survivor *survivor)
{
    return survives(survivor) ? &survivor->heart : NULL;
}

void survivor_set_up(struct survivor *survivor)
{
    study_set_up(survivor->study);
}

static void announce_losses(struct survivor *survivor)
{
    static const char *const SOURCES[] = {[AS_LAUNCHED] = "where the launch began",
                                          [FROM_FOLDER] = "the last checkpoint",
                                          [FROM_MEMORY] = "the cuts in their memory"};
    const struct roster *roster = &survivor->view.roster;
    struct buffer names = {0};
    int count = 0;
    for (size_t i = 0; i < roster->excluded.count; i++)
        if (roster_exclude(&survivor->announced, roster->excluded.items[i])) {
            char name[16];
            snprintf(name, sizeof name, "%s%d", count++ ? ", " : "", roster->excluded.items[i]);
            buffer_append_text(&names, name);
        }
    if (roster_rank(roster, 0) == survivor->commission.transport->rank)
        console_say(rank_console(study_rank(survivor->study)), "note",
                    "lost rank%s %.*s; the other %d go%s on from %s", count > 1 ? "s" : "",
                    (int)names.size, names.data, roster_size(roster),
                    roster_size(roster) > 1 ? "" : "es",
                    SOURCES[survivor->recovery.comeback.source]);
    buffer_release(&names);
}

static void go_on(struct survivor *survivor)
{
    open_in_view(survivor);
    study_set_up(survivor->study);
    if (survivor->commission.watch)
        survivor->commission.watch(&survivor->commission, study_rank(survivor->study));
    announce_losses(survivor);
}

static void give_up_study(struct survivor *survivor)
{
    struct comeback *comeback = &survivor->recovery.comeback;
    comeback->past.printed = MAX(comeback->past.printed, rank_printed(study_rank(survivor->study)));
    comeback->past.directions = study_directions(survivor->study);
    protection_salvage(&survivor->protection);
    protection_release(&survivor->protection);
    if (survivor->commission.watch)
        survivor->commission.watch(&survivor->commission, NULL);
    study_destroy(survivor->study);
    survivor->study = NULL;
    survivor->winding_down_at = 0;
}

static bool has_lost_teammate(struct survivor *survivor)
{
    struct team team = rank_assignment(study_rank(survivor->study))->order.team;
    bool lost = false;
    heart_lock(&survivor->heart);
    for (int place = team.first; place < team.first + team.size; place++)
        lost |= !roster_has(&survivor->heart.membership.roster,
                            roster_rank(&survivor->view.roster, place));
    heart_unlock(&survivor->heart);
    return lost;
}

/* A team that has lost nobody first brings its run to a cut, so that it loses no work. It waits in
 * vain if one of its ranks had not begun that run. Returns STEP_DONE once it is over. */
static enum step wind_down(struct survivor *survivor, uint64_t now)
{
    enum step step = has_lost_teammate(survivor) ? STEP_DONE : study_wind_down(survivor->study);
    if (!survivor->winding_down_at || step == STEP_BUSY)
        survivor->winding_down_at = now;
    return now - survivor->winding_down_at > survivor->heart.membership.patience ? STEP_DONE : step;
}

static void end_study(struct survivor *survivor)
{
    struct rank *rank = study_rank(survivor->study);
    fflush(survivor->commission.out);
    heart_end(&survivor->heart, rank_status(rank) | (rank_is_outdone(rank) ? OUTDONE : 0));
}

static enum step face_loss(struct survivor *survivor, uint64_t now)
{
    if (survivor->study) {
        if (study_end_if_reported(survivor->study)) {
            end_study(survivor);
            return STEP_BUSY;
        }
        enum step step = wind_down(survivor, now);
        if (step != STEP_DONE)
            return step;
        give_up_study(survivor);
    }
    view_change(&survivor->view);
    vault_reopen(&survivor->vault);
    recovery_begin(&survivor->recovery);
    return STEP_BUSY;
}

/* The other ranks wait for rank 0's word, since it may die before it has reported an error. */
static bool step_study(struct survivor *survivor, uint64_t now)
{
    enum step step = study_step(survivor->study);
    survivor->is_done = step == STEP_DONE;
    if (!survivor->is_done)
        protection_step(&survivor->protection, now);
    else if (survivor->view.lanes->transport.rank == 0)
        end_study(survivor);
    if (survivor->vault.console.error)
        console_abort(rank_console(study_rank(survivor->study)), STATUS_FAILED, "%s",
                      survivor->vault.console.error);
    return step != STEP_IDLE;
}

enum step survivor_step(struct survivor *survivor)
{
    if (!survives(survivor))
        return study_step(survivor->study);
    struct heart *heart = &survivor->heart;
    uint64_t now = read_clock(survivor);
    heart_beat(heart, now);
    enum membership_state standing = heart->standing;
    if (standing != IN_GOOD_STANDING)
        return standing == SHUT_OUT || standing == DISMISSED ? STEP_DONE : STEP_IDLE;
    if (heart->epoch != roster_epoch(&survivor->view.roster))
        return face_loss(survivor, now);
    bool busy = survivor->study && !survivor->is_done && step_study(survivor, now);
    busy |= post_step(&survivor->vault.post);
    if (!survivor->study && recovery_is_ready(&survivor->recovery))
        go_on(survivor);
    return busy ? STEP_BUSY : STEP_IDLE;
}

bool survivor_rests(const struct survivor *survivor)
{
    return survivor->study && study_rests(survivor->study);
}

struct rank *survivor_rank(const struct survivor *survivor)
{
    return survivor->study ? study_rank(survivor->study) : NULL;
}

int survivor_status(const struct survivor *survivor)
{
    if (!survives(survivor))
        return rank_status(study_rank(survivor->study));
    return survivor->heart.standing == SHUT_OUT ? -1 : survivor->heart.membership.status & ~OUTDONE;
}

bool survivor_speaks_for_study(const struct survivor *survivor)
{
    if (!survives(survivor))
        return survivor->commission.transport->rank == 0;
    return survivor->heart.standing == DISMISSED && survivor->heart.place < SPEAKING_RANKS &&
           !(survivor->heart.membership.status & OUTDONE);
}

void survivor_destroy(struct survivor *survivor)
{
    if (survivor->study)
        study_destroy(survivor->study);
    if (survives(survivor)) {
        protection_release(&survivor->protection);
        recovery_release(&survivor->recovery);
        vault_release(&survivor->vault);
        view_release(&survivor->view);
        roster_release(&survivor->announced);
        heart_release(&survivor->heart);
    }
    free(survivor);
}
