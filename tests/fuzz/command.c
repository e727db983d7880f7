#include "tests/fuzz/command.h"

#include <stdlib.h>

#include "kernel/base/setup.h"
#include "kernel/study/command.h"
#include "tests/fuzz/targets.h"
#include "tests/network/files.h"
#include "tests/network/pilot.h"
#include "tests/network/run.h"
#include "tests/network/toy.h"

static void ask_and_wake(ramify_lp *lp, void *state)
{
    *(uint64_t *)state = (uint64_t)ramify_decide(lp, 0);
    toy_wake_all(lp, state);
}

static uint64_t send_when_paused(struct pilot *pilot, const json_t *status)
{
    const struct command *command = pilot->owner;
    if (status_says(status, "paused") && !json_array_size(pilot->answers))
        pilot_send(pilot, VERB_NAMES[command->verb], command->argument);
    else if (status_says(status, "paused"))
        pilot_send(pilot, "continue", NULL);
    return 0;
}

/* Returns the run's refusal, or NULL. */
static const char *steer(ramify_setup *setup, struct command *command)
{
    struct toy toy = {.lps = 2,
                      .end = 6,
                      .first_flags = RAMIFY_DECIDES,
                      .other_flags = RAMIFY_DECIDES,
                      .setup = toy_two_ways,
                      .init = ask_and_wake,
                      .event = toy_tick};
    char *folder = folder_create();
    struct pilot pilot = {folder, send_when_paused, command, .wait = 0};
    struct conditions conditions = conditions_calm();
    pilot_board(&pilot, &conditions);
    struct run run = run_model(toy_model(toy), 1, conditions,
                               "--control=%s --control-every=1e-5 --pause-at=3 --replications=2 "
                               "--vary=knob=1,2@2 --max-scenarios=64 --quiet",
                               folder);
    fuzz_require(run.status == STATUS_DONE, "the run goes on after any command");
    const json_t *answer = json_array_get(pilot.answers, 0);
    fuzz_require(answer, "each command is answered");
    const char *message = json_string_value(json_object_get(answer, "message"));
    char *refusal = json_is_true(json_object_get(answer, "accepted"))
                        ? NULL
                        : setup_format(setup, "%s", message);
    pilot_release(&pilot);
    run_release(&run);
    folder_remove(folder);
    free(folder);
    return refusal;
}

void fuzz_read_command(ramify_setup *setup, const char *path)
{
    struct fuzz_bytes bytes = fuzz_load(setup, path);
    struct command command = command_read(bytes.size ? bytes.data : "", bytes.size, "1");
    bool changes = command.verb == VERB_VARY || command.verb == VERB_DROP;
    const char *refusal = command.refusal ? command.refusal
                          : changes       ? steer(setup, &command)
                                          : NULL;
    char line[512] = "";
    if (refusal)
        snprintf(line, sizeof line, "%s", refusal);
    command_release(&command);
    if (refusal)
        ramify_refuse(setup, "%s", line);
}
