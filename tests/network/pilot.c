#include "tests/network/pilot.h"

#include <string.h>

#include "tests/network/files.h"
#include "tests/network/must.h"

enum {
    STEPS_PER_LOOK = 16, /* a look at a file takes as long as many steps */
    /* Virtual nanoseconds. The steps of a paused run come further and further apart. */
    LONGEST_WAIT = 50000000
};

static json_t *load(const struct pilot *pilot, const char *name)
{
    char *text = file_read(pilot->folder, name);
    json_t *value = text ? json_loads(text, JSON_REJECT_DUPLICATES, NULL) : NULL;
    MUST(value || !text);
    free(text);
    return value;
}

json_t *pilot_status(const struct pilot *pilot)
{
    return load(pilot, "status.json");
}

bool status_says(const json_t *status, const char *state)
{
    const char *said = json_string_value(json_object_get(status, "state"));
    return said && strcmp(said, state) == 0;
}

bool pilot_land(struct pilot *pilot)
{
    json_t *answer = pilot->sent ? load(pilot, "pilot.answer") : NULL;
    if (answer) {
        char *path = text_of("%s/pilot.answer", pilot->folder);
        MUST(remove(path) == 0);
        free(path);
        json_object_update_new(answer, pilot->sent);
        json_array_append_new(pilot->answers, answer);
        pilot->sent = NULL;
    }
    return !pilot->sent;
}

static void take_turn(void *context, uint64_t now)
{
    struct pilot *pilot = context;
    if (pilot->wait && now < pilot->turned_at + LONGEST_WAIT) {
        pilot->wait--;
        return;
    }
    pilot->turned_at = now;
    json_t *status = pilot_land(pilot) ? pilot_status(pilot) : NULL;
    pilot->wait =
        status && !status_says(status, "ended") ? pilot->turn(pilot, status) : STEPS_PER_LOOK;
    json_decref(status);
}

void pilot_board(struct pilot *pilot, struct conditions *conditions)
{
    pilot->answers = pilot->answers ? pilot->answers : json_array();
    pilot->turned_at = 0;
    conditions->after_step = take_turn;
    conditions->context = pilot;
}

void pilot_send(struct pilot *pilot, const char *command, const char *argument)
{
    json_t *status = pilot_status(pilot);
    pilot->sent = json_pack("{sO ss ss*}", "run", json_object_get(status, "run"), "command",
                            command, "argument", argument);
    FILE *file = file_create(pilot->folder, "pilot.command");
    MUST(json_dumpf(pilot->sent, file, 0) == 0 && fclose(file) == 0);
    json_decref(status);
}

void pilot_release(struct pilot *pilot)
{
    json_decref(pilot->answers);
    json_decref(pilot->sent);
}
