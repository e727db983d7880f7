#include "tests/differential/command.h"

#include <inttypes.h>

#include "tests/network/files.h"
#include "tests/network/must.h"

static void add_choices(FILE *line, const struct variable *variable, unsigned choices)
{
    char separator = '=';
    for (int i = 0; i < variable->count; i++) {
        if (choices >> (unsigned)i & 1U) {
            fprintf(line, "%c%s", separator, variable->labels[i]);
            separator = ',';
        }
    }
}

static void add_question(FILE *line, const struct blueprint *blueprint, const struct errand *errand)
{
    const struct question *question = &errand->leg->question;
    fprintf(line, "--seed=%" PRIu64, blueprint->recipe.seed);
    if (question->replications) {
        fprintf(line, " --replications=%d", question->replications);
    }
    if (!blueprint->endless) {
        fprintf(line, " --end=%s", blueprint_decimal(blueprint, question->end).text);
    }
    /* A resumed run may leave it to the checkpoint. */
    if (blueprint->warmup && !(errand->leg->resumes && blueprint->recipe.seed % 2)) {
        fprintf(line, " --warmup=%s", blueprint_decimal(blueprint, blueprint->warmup).text);
    }
    for (int i = 0; i < question->knob_count; i++) {
        const struct knob *knob = &blueprint->knobs[i];
        fprintf(line, " --vary=%s", knob_parameters[knob->parameter].name);
        add_choices(line, &blueprint->variables[knob->variable], ~0U);
        fprintf(line, "@%s", blueprint_decimal(blueprint, knob->from).text);
    }
    if (errand->scenario) {
        fprintf(line, " --choose=%s", errand->scenario);
        return;
    }
    for (int i = 0; i < blueprint->variable_count; i++) {
        /* The knobs are the first variables. */
        bool exists = i < question->knob_count || i >= blueprint->knob_count;
        const struct variable *variable = &blueprint->variables[i];
        if (exists && variable->allowed != (1U << variable->count) - 1) {
            fprintf(line, " --choose=%s", variable->name);
            add_choices(line, variable, variable->allowed);
        }
    }
}

static void add_partition(FILE *line, const struct leg *leg, ramify_id lps, const char *folder)
{
    if (leg->flexible) {
        return;
    }
    if (leg->partition) {
        fprintf(line, " --partition=%s", leg->partition);
        return;
    }
    FILE *file = file_create(folder, "partition");
    for (ramify_id id = 0; id < lps; id++) {
        fprintf(file, "%d\n", leg->owners[id]);
    }
    MUST(fclose(file) == 0);
    fprintf(line, " --partition=%s/partition", folder);
}

static void add_tuning(FILE *line, const struct leg *leg)
{
    if (!leg->flexible) {
        fprintf(line, " --sync=%s", sync_name(leg->sync));
    }
    if (leg->teams) {
        fprintf(line, " --teams=%u", leg->teams);
    }
    if (leg->split_every) {
        fprintf(line, " --split-every=%u", leg->split_every);
    }
    fprintf(line, "%s%s%s%s", leg->entire ? " --cloning=entire" : "", leg->check ? " --check" : "",
            leg->balance ? " --balance" : "", leg->patim ? " --patim" : "");
    if (leg->split_gap > 0) {
        fprintf(line, " --patim-split=%g --patim-join=%g", leg->split_gap, leg->join_gap);
    }
    if (leg->shuffle) {
        fprintf(line, " --shuffle=%u", leg->shuffle);
    }
    if (leg->collect_every) {
        fprintf(line, " --collect-every=%u", leg->collect_every);
    }
    if (leg->replica_lag) {
        fprintf(line, " --replica-lag=%u", leg->replica_lag);
    }
}

static void add_checkpoints(FILE *line, const struct blueprint *blueprint, const struct leg *leg,
                            const char *folder)
{
    if (leg->pause != PAUSE_NONE || leg->period || leg->seconds > 0) {
        fprintf(line, " --checkpoint=%s/saved", folder);
    }
    if (leg->period) {
        fprintf(line, " --checkpoint-every=%s", blueprint_decimal(blueprint, leg->period).text);
    }
    if (leg->seconds > 0) {
        fprintf(line, " --checkpoint-seconds=%g", leg->seconds);
    }
    if (leg->pause == PAUSE_AT_TIME) {
        fprintf(line, " --stop-at=%s", blueprint_decimal(blueprint, leg->stop_at).text);
    }
    if (leg->silence > 0) {
        fprintf(line, " --survive --silence=%g", leg->silence);
    }
    if (leg->cut_seconds > 0) {
        fprintf(line, " --cut-seconds=%g", leg->cut_seconds);
    }
    if (leg->resumes) {
        fprintf(line, " --resume=%s/saved", folder);
    }
}

static void add_trace(FILE *line, const struct blueprint *blueprint, const struct errand *errand,
                      const char *folder)
{
    const struct traced *trace = &blueprint->trace;
    if (!trace->is_on) {
        return;
    }
    fprintf(line, " --trace=%s/%s.trace", folder, errand->output);
    if (trace->breaks) {
        fprintf(line, " --break=%u@%s", trace->first,
                blueprint_decimal(blueprint, trace->from).text);
    }
    /* A resumed run may leave the rest to the checkpoint. */
    if (errand->leg->resumes && blueprint->recipe.seed % 2) {
        return;
    }
    fprintf(line, " --trace-lps=%u-%u%s", trace->first, trace->last,
            trace->hashes ? " --trace-hashes" : "");
    if (trace->until) {
        fprintf(line, " --trace-from=%s --trace-until=%s",
                blueprint_decimal(blueprint, trace->from).text,
                blueprint_decimal(blueprint, trace->until).text);
    }
}

const char *command_output(const struct errand *errand)
{
    return errand->leg->output == OUTPUT_SHARED ? "shared" : errand->output;
}

char *command_build(const struct blueprint *blueprint, const struct errand *errand,
                    const char *folder)
{
    char *text = NULL;
    size_t size = 0;
    FILE *line = open_memstream(&text, &size);
    MUST(line);
    add_question(line, blueprint, errand);
    add_tuning(line, errand->leg);
    if (errand->memory) {
        fprintf(line, " --memory=%" PRIu64, errand->memory);
    }
    add_partition(line, errand->leg, blueprint->lps, folder);
    add_checkpoints(line, blueprint, errand->leg, folder);
    add_trace(line, blueprint, errand, folder);
    if (errand->leg->output != OUTPUT_NONE) {
        static const char *const layouts[] = {"", " --records=changes", " --records=parts"};
        fprintf(line, " --output=%s/%s%s", folder, command_output(errand),
                layouts[errand->leg->layout]);
    }
    MUST(fclose(line) == 0);
    return text;
}
