#include "kernel/study/status.h"

#include <stdlib.h>
#include <time.h>

#include "kernel/output/figures.h"

enum { STATUS_FORMAT = 1 };

static const char *const STATE_NAMES[] = {"running", "paused", "ended"};

static double seconds_since(struct milestone milestone, uint64_t now)
{
    return 1e-9 * (double)(now - milestone.at);
}

void status_restart_pace(struct status *status, uint64_t now, struct headway headway)
{
    status->pace = status->latest = (struct milestone){now, headway};
    if (!status->first.at)
        status->first = status->pace;
}

/* Teams tell of their events only now and then, so a rate needs some time to mean anything. */
static void measure_rate(struct status *status, uint64_t now, struct headway headway)
{
    double seconds = seconds_since(status->latest, now);
    double period = LOOKS_PER_STATUS * rank_assignment(status->rank)->control.period;
    if (seconds <= 0 || (seconds < period && status->latest.at != status->pace.at))
        return;
    status->rate =
        (double)(headway.executed - MIN(headway.executed, status->latest.headway.executed)) /
        seconds;
    if (seconds >= period)
        status->latest = (struct milestone){now, headway};
}

static json_t *seconds_left(const struct status *status, uint64_t now, double share)
{
    double gained = share - status->pace.headway.share;
    return gained > 0 ? json_real((1 - share) * seconds_since(status->pace, now) / gained)
                      : json_null();
}

static json_t *describe(const struct status *status, enum state state, uint64_t now,
                        struct headway headway)
{
    const struct model *model = rank_first_model(status->rank);
    const struct control *control = &rank_assignment(status->rank)->control;
    bool runs = state == STATE_RUNNING;
    return json_pack(
        "{si so ss ss so so so so sI sf sf so sI so sb sI}", "format", STATUS_FORMAT, "model",
        json_text(model->declared->name), "run", status->mailbox->run, "state", STATE_NAMES[state],
        "time", json_time(model, headway.time), "end", json_time(model, model->end), "pause_at",
        json_time(model, control->directions.has_continued ? TIME_NEVER : control->pause_at),
        "share", headway.share < 0 ? json_null() : json_real(headway.share), "executed",
        (json_int_t)headway.executed, "rate", runs ? status->rate : 0, "seconds",
        seconds_since(status->first, now), "seconds_left",
        runs ? seconds_left(status, now, headway.share) : json_null(), "updated",
        (json_int_t)time(NULL), "replay",
        json_texts((const char *const *)control->replay.items, (int)control->replay.count),
        "lists_all", !status->board.is_partial, "waiting", (json_int_t)headway.waiting);
}

void status_write(struct status *status, enum state state, uint64_t now, struct headway headway)
{
    const char *error = rank_console(status->rank)->error;
    measure_rate(status, now, headway);
    json_t *head = describe(status, state, now, headway);
    if (state == STATE_ENDED)
        json_object_update_new(head, json_pack("{si so*}", "exit_status", rank_status(status->rank),
                                               "error", error ? json_text(error) : NULL));
    char *frame = json_dumps(head, JSON_INDENT(1) | JSON_REAL_PRECISION(15));
    struct buffer text = {0};
    buffer_append(&text, frame, strlen(frame) - strlen("\n}"));
    buffer_append_text(&text, ",\n \"scenarios\": ");
    board_write(&status->board, &text);
    buffer_append_text(&text, "\n}");
    mailbox_publish(status->mailbox, STATUS_FILE, text.data, text.size);
    buffer_release(&text);
    free(frame);
    json_decref(head);
}
