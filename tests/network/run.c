#include "tests/network/run.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "kernel/run/foresight.h"
#include "kernel/study/survivor.h"
#include "tests/network/must.h"

struct member {
    struct survivor *survivor;
    char **argv; /* its own, because option parsing may reorder them */
    bool done;
};

struct launched {
    struct network *network;
    struct member *members;
    int size;
    FILE *out, *err;
    double silence;
    bool has_ended; /* on some rank */
};

static void start_member(struct launched *job, int rank, const ramify_model *model, char *program,
                         char *const *arguments)
{
    size_t count = 0;
    while (arguments[count]) {
        count++;
    }
    char **argv = (char **)must_allocate(count + 2, sizeof *argv);
    argv[0] = program;
    memcpy((void *)&argv[1], (const void *)arguments, count * sizeof *argv);
    job->members[rank].argv = argv;
    if (rank == 0 && job->size > 1) {
        job->silence = rank_foresee(model, (int)count + 1, argv).silence;
    }
    if (rank == 0 && job->silence > 0) {
        network_add_lifelines(job->network, (uint64_t)(1e9 * job->silence));
    }
    job->members[rank].survivor = survivor_open(
        &(struct commission){model, (int)count + 1, argv, network_transport(job->network, rank),
                             job->out, job->err, .silence = job->silence});
    survivor_set_up(job->members[rank].survivor);
}

/* Returns false if all ranks are done. */
static bool take_step(struct launched *job)
{
    int rank = network_begin_step(job->network);
    if (rank < 0) {
        return false;
    }
    enum step outcome = survivor_step(job->members[rank].survivor);
    job->members[rank].done = outcome == STEP_DONE;
    job->has_ended |= outcome == STEP_DONE && survivor_status(job->members[rank].survivor) >= 0;
    network_end_step(job->network, outcome);
    return true;
}

/* Whether all ranks finished within the limits. */
static bool advance(struct launched *job, const struct conditions *conditions)
{
    while (take_step(job)) {
        struct traffic traffic = network_traffic(job->network);
        if (traffic.steps - traffic.polls > conditions->step_limit ||
            traffic.nanoseconds > conditions->time_limit) {
            return false;
        }
        if (conditions->after_step && !job->has_ended) {
            conditions->after_step(conditions->context, traffic.nanoseconds);
        }
    }
    return true;
}

static int report_hang(struct launched *job)
{
    struct traffic traffic = network_traffic(job->network);
    /* Ranks that spin use up the steps long before their watchdog would say what they wait for. */
    network_suspend(job->network, 100 * UINT64_C(1000000000));
    for (int steps = 200 * job->size; steps && take_step(job);) {
        steps--;
    }
    (void)fprintf(job->err, "network: hung after %llu steps and %g virtual seconds; unfinished:",
                  (unsigned long long)traffic.steps, (double)traffic.nanoseconds / 1e9);
    for (int rank = 0; rank < job->size; rank++) {
        if (!job->members[rank].done && !network_has_killed(job->network, rank)) {
            (void)fprintf(job->err, " %d", rank);
        }
    }
    (void)fputc('\n', job->err);
    return RUN_HUNG;
}

/* Of the ranks that have written statistics, a later rank 0 has replaced an earlier one's. */
static const char *find_statistics(const struct launched *job)
{
    const char *text = NULL;
    for (int rank = 0; rank < job->size; rank++) {
        struct rank *own = survivor_rank(job->members[rank].survivor);
        text = own && rank_statistics(own) ? rank_statistics(own) : text;
    }
    return text;
}

static int conclude(const struct launched *job, json_t **statistics)
{
    int status = RUN_ALL_LOST;
    for (int rank = 0; rank < job->size; rank++) {
        int other = job->members[rank].done ? survivor_status(job->members[rank].survivor) : -1;
        if (other >= 0 && status >= 0 && other != status) {
            (void)fprintf(job->err, "network: a rank exits with %d, but rank %d with %d\n", status,
                          rank, other);
            return RUN_RANKS_DISAGREE;
        }
        status = other >= 0 ? other : status;
    }
    const char *text = find_statistics(job);
    json_error_t error;
    *statistics = text ? json_loads(text, JSON_REJECT_DUPLICATES, &error) : NULL;
    if (text && !*statistics) {
        (void)fprintf(job->err, "network: line %d of the statistics: %s\n", error.line, error.text);
        return RUN_BAD_STATISTICS;
    }
    return status;
}

struct run run_arguments(const ramify_model *model, int ranks, struct conditions conditions,
                         char *const *arguments)
{
    struct run run = {0};
    size_t sizes[2];
    char program[128];
    (void)snprintf(program, sizeof program, "ramify-%s", model->name);
    struct launched job = {
        .network = network_create(ranks, &conditions),
        .members = must_allocate((size_t)ranks, sizeof(struct member)),
        .size = ranks,
        .out = open_memstream(&run.out, &sizes[0]),
        .err = open_memstream(&run.err, &sizes[1]),
    };
    MUST(job.out && job.err);
    for (int rank = 0; rank < ranks; rank++) {
        start_member(&job, rank, model, program, arguments);
    }
    bool finished = advance(&job, &conditions);
    run.traffic = network_traffic(job.network);
    run.lost_first = network_has_forgotten(job.network, 0);
    run.status = finished ? conclude(&job, &run.statistics) : report_hang(&job);
    for (int rank = 0; rank < ranks; rank++) {
        survivor_destroy(job.members[rank].survivor);
        free((void *)job.members[rank].argv);
    }
    free(job.members);
    network_destroy(job.network);
    MUST(fclose(job.out) == 0 && fclose(job.err) == 0);
    return run;
}

char **run_split(char *line)
{
    char **arguments = (char **)must_allocate(strlen(line) + 1, sizeof *arguments);
    char *rest = NULL;
    size_t count = 0;
    for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        arguments[count++] = word;
    }
    return arguments;
}

struct run run_model(const ramify_model *model, int ranks, struct conditions conditions,
                     const char *format, ...)
{
    char *line = NULL;
    va_list values;
    va_start(values, format);
    MUST(vasprintf(&line, format, values) >= 0);
    va_end(values);
    char **arguments = run_split(line);
    struct run run = run_arguments(model, ranks, conditions, arguments);
    free((void *)arguments);
    free(line);
    return run;
}

void run_release(struct run *run)
{
    json_decref(run->statistics);
    free(run->out);
    free(run->err);
    *run = (struct run){0};
}

json_t *run_value(const struct run *run, const char *path)
{
    json_t *value = run->statistics;
    while (value && *path) {
        size_t length = strcspn(path, ".");
        value = json_is_array(value) ? json_array_get(value, strtoul(path, NULL, 10))
                                     : json_object_getn(value, path, length);
        path += length + (path[length] == '.');
    }
    return value;
}

double run_number(const struct run *run, const char *path)
{
    const json_t *value = run_value(run, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *run_text(const struct run *run, const char *path)
{
    return json_string_value(run_value(run, path));
}
