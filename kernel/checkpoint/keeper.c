#include "kernel/checkpoint/keeper.h"

#include "kernel/checkpoint/comeback.h"
#include "kernel/options/parse.h"

#define AT(field) offsetof(struct checkpoint_options, field)
#define LEFT_OUT (OPTION_RESERVED | OPTION_NOT_IN_RERUN)

const struct option_row checkpoint_option_table[] = {
    {SECTION_CHECKPOINTS, "checkpoint", "DIR", option_text, AT(folder), LEFT_OUT,
     "Where checkpoints go; SIGUSR1, SIGTERM or Ctrl-C then means save and stop"},
    {SECTION_CHECKPOINTS, "checkpoint-every", "T", option_positive, AT(every), LEFT_OUT,
     "Save every T units of model time"},
    {SECTION_CHECKPOINTS, "checkpoint-seconds", "S", option_positive, AT(seconds), LEFT_OUT,
     "Save every S seconds of wall time"},
    {SECTION_CHECKPOINTS, "stop-at", "T", option_positive, AT(stop_at), LEFT_OUT,
     "Save and stop at this model time"},
    {SECTION_CHECKPOINTS, "resume", "DIR", option_text, AT(resume), OPTION_RESERVED,
     "Go on from the newest whole checkpoint there"},
    {0}};

void keeper_check_options(struct keeper *keeper, struct feature *feature)
{
    struct checkpoint_options *options = &keeper->options;
    const char *trigger = options->every > 0     ? "checkpoint-every"
                          : options->seconds > 0 ? "checkpoint-seconds"
                          : options->stop_at > 0 ? "stop-at"
                                                 : NULL;
    keeper->feature = feature;
    if (trigger && !options->folder && !(options->folder = options->resume))
        option_refuse(feature->options, "--%s has nowhere to save; add --checkpoint DIR", trigger);
    if (options->resume)
        options_expect_restore(feature->options);
    feature->saves_every = options->seconds;
    feature->saves_in = options->folder;
}

void keeper_prepare(struct keeper *keeper, struct model *model)
{
    struct engine *engine = keeper->feature->engine;
    if (keeper->options.folder && wire_is_first(engine->wire))
        claim_folder(&engine->output->claims, CLAIM_CHECKPOINT, keeper->options.folder);
    enum comeback_source source = survival_source(&engine->assignment->survival);
    if (source != AS_LAUNCHED)
        keeper->options.resume = source == FROM_FOLDER ? keeper->options.folder : NULL;
    keeper->resumes = keeper->options.resume || source == FROM_MEMORY;
    if (source == FROM_MEMORY)
        comeback_prepare(keeper->feature, model, &keeper->resume.manifest);
    else if (keeper->resumes)
        resume_prepare(&keeper->resume, keeper->feature, keeper->options.resume, model);
}

static bool is_first_run(const struct keeper *keeper)
{
    return keeper->feature->engine->assignment->order.serial == FIRST_RUN;
}

void keeper_attach(struct keeper *keeper)
{
    struct engine *engine = keeper->feature->engine;
    keeper->failed_flag = round_add_flag(&engine->time->rounds);
    struct survival *survival = &engine->assignment->survival;
    const char *folder = keeper->options.folder;
    if (folder)
        output_keep_records(engine->output);
    if (!is_first_run(keeper))
        return;
    if (folder)
        saving_prepare(&keeper->saving, keeper->feature, folder,
                       survival_has_origin(survival) ? folder : keeper->options.resume);
    else if (survival->is_on && wire_is_first(engine->wire))
        keeper->saving.description = manifest_describe(engine->model, keeper->feature->all);
    survival_describe(survival, keeper->saving.description);
    if (survival->is_on)
        transcript_attach(&keeper->transcript, engine);
}

void keeper_contribute(struct keeper *keeper, struct round *mine)
{
    if (keeper->feature->engine->time->phase == PHASE_SETUP && keeper->options.resume &&
        is_first_run(keeper))
        resume_contribute(&keeper->resume);
    mine->flags |= keeper->saving.failed ? keeper->failed_flag : 0;
}

void keeper_open(struct keeper *keeper)
{
    if (keeper->options.resume) {
        resume_load(&keeper->resume, &keeper->saving.archive);
        keeper->saving.previous_archive =
            keeper->saving.previous ? keeper->resume.oldest_archive : 0;
        keeper->saving.previous = keeper->saving.previous ? keeper->resume.loaded : 0;
    } else if (keeper->resumes) {
        comeback_load(keeper->feature->engine);
    }
    struct engine *engine = keeper->feature->engine;
    if (engine->assignment->survival.comeback)
        output_skip_printed(engine->output, engine->assignment->survival.comeback->past.printed);
    transcript_flush(&keeper->transcript);
    if (keeper->options.folder)
        saving_check_folder(&keeper->saving);
}

void keeper_await_lps(struct keeper *keeper, const struct round *all)
{
    enum task task = keeper->feature->engine->assignment->order.task;
    if (keeper->options.resume && keeper->feature->supplies_lps && round_is_quiet(all))
        resume_check_complete(&keeper->resume);
    if (is_first_run(keeper) && keeper->options.folder &&
        (round_is_final(all) || task == TASK_OPEN))
        saving_tidy(&keeper->saving);
}

void keeper_save(struct keeper *keeper, uint64_t executed, struct cut cut, bool is_last)
{
    keeper->stage = WRITING_PARTS;
    keeper->saving.is_last = is_last;
    saving_write_part(&keeper->saving, executed, cut.gvt, cut.reached);
}

/* A cut that may go into a vault keeps its lines, since a later study starts another archive. */
void keeper_prepare_deposit(struct keeper *keeper, bool has_ended)
{
    const struct assignment *assignment = keeper->feature->engine->assignment;
    if (has_ended)
        archive_note_ended(&keeper->saving.archive, assignment->order.serial);
    else if (keeper->options.folder && !assignment->survival.is_on)
        archive_set_lines_aside(&keeper->saving.archive);
}

bool keeper_advance(struct keeper *keeper, const struct round *all)
{
    struct engine *engine = keeper->feature->engine;
    bool failed = all->flags & keeper->failed_flag;
    if (keeper->stage == WRITING_PARTS) {
        keeper->stage = PUBLISHING;
        if (wire_is_first(engine->wire) && !failed)
            saving_publish(&keeper->saving);
        return false;
    }
    keeper->stage = NOT_SAVING;
    keeper->written += !failed;
    if (failed)
        saving_tidy(&keeper->saving);
    else if (keeper->saving.is_last)
        output_allow_interruption(engine->output, engine->wire->transport);
    return true;
}

void keeper_destroy(struct keeper *keeper)
{
    if (keeper->stage != NOT_SAVING)
        saving_tidy(&keeper->saving);
    keeper->stage = NOT_SAVING;
}

void keeper_close(struct keeper *keeper)
{
    json_decref(keeper->saving.description);
    archive_release(&keeper->saving.archive);
    transcript_release(&keeper->transcript);
    resume_release(&keeper->resume);
}
