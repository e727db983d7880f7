/* What the kernel sees of cloning. */
#include "clone/clone.h"

#include <stdlib.h>

#include "clone/cloner.h"
#include "kernel/wire/bundle.h"

struct cloning_feature {
    struct feature feature;
    struct cloner cloner;
};

static set_id intersect(struct rank *rank, set_id a, set_id b)
{
    return diagram_select(&cloner_of(rank)->diagrams, MIN(a, b), MAX(a, b), SET_NONE);
}

static set_id unite(struct rank *rank, set_id a, set_id b)
{
    return diagram_select(&cloner_of(rank)->diagrams, MIN(a, b), SET_ALL, MAX(a, b));
}

static set_id subtract(struct rank *rank, set_id a, set_id b)
{
    return diagram_select(&cloner_of(rank)->diagrams, b, SET_NONE, a);
}

static bool contains(struct rank *rank, set_id set, const struct scenario *scenario)
{
    return diagram_contains(&cloner_of(rank)->diagrams, set, scenario->answers);
}

static void append_text(char *text, size_t size, const char *more)
{
    size_t length = strlen(text);
    if (length + strlen(more) < size)
        memcpy(text + length, more, strlen(more) + 1);
}

static void name_set(const struct rank *rank, set_id set, char *text, size_t size)
{
    const struct cloner *cloner = cloner_of(rank);
    const struct variable *named = NULL;
    for (set_id rest = set; rest > SET_NONE; diagram_descend(&cloner->diagrams, &rest)) {
        uint32_t level = cloner->diagrams.nodes.items[rest].level;
        const struct variable *variable = &cloner->variables.items[cloner->levels.items[level]];
        if (variable == named)
            continue;
        append_text(text, size, named ? "/" : "");
        append_text(text, size, variable->name);
        append_text(text, size, "=");
        append_text(text, size,
                    variable->labels[variable->choices[variable_pick(cloner, variable, set)]]);
        named = variable;
    }
}

/* Decisions multiply across ranks, so rank 0 hears of all questions, and keeps the count. */
static void forward_questions(struct rank *rank)
{
    const struct effect_list *questions = &rank->totals.questions;
    size_t *forwarded = &cloner_of(rank)->questions_forwarded;
    if (rank_is_first(rank) || *forwarded == questions->count)
        return;
    struct peer *peer = wire_begin(rank, 0, FRAME_BUNDLE);
    while (*forwarded < questions->count)
        bundle_add_effect(&peer->out, questions->items[(*forwarded)++]);
    wire_end_counted(rank, peer, VTIME_NEVER);
}

/* What is before GVT now is committed and forwarded by the next round. */
static void conclude(struct feature *feature, const struct round *all)
{
    (void)all;
    const struct rank *rank = feature->rank;
    struct cloner *cloner = cloner_of(rank);
    if (rank->rounds.epoch < cloner->heard_next_at)
        return;
    cloner->heard = MAX(cloner->heard, cloner->heard_next);
    cloner->heard_next = rank->bounds.informed;
    cloner->heard_next_at = rank->rounds.epoch + 1 + EPOCHS_TO_ARRIVE;
}

static bool step(struct feature *feature)
{
    struct rank *rank = feature->rank;
    struct cloner *cloner = cloner_of(rank);
    size_t bytes =
        diagrams_bytes(&cloner->diagrams) + rank->totals.tally_count * sizeof(struct tally);
    rank->memory.extra += bytes - cloner->bytes;
    cloner->bytes = bytes;
    forward_questions(rank);
    tree_check_limit(rank);
    return false;
}

static void describe(struct feature *feature, json_t *figures)
{
    const struct cloner *cloner = cloner_of(feature->rank);
    figures_set(figures, "active", cloner->active);
    figures_set(figures, "passive", cloner->passive);
    figures_set(figures, "merged", cloner->merged);
    json_t *types = json_array();
    for (int i = 0; i < feature->rank->plan.type_count; i++)
        json_array_append_new(types, json_pack("[II]", (json_int_t)cloner->by_type[i].count,
                                               (json_int_t)cloner->by_type[i].first));
    json_object_set_new(figures, "clones_by_type", types);
}

static void report(struct feature *feature, const json_t *ranks, json_t *statistics)
{
    json_object_set_new(statistics, "clones",
                        json_pack("{sI sI sI}", "active", figures_sum(ranks, "active"), "passive",
                                  figures_sum(ranks, "passive"), "merged",
                                  figures_sum(ranks, "merged")));
    size_t type;
    json_t *entry;
    json_array_foreach (json_object_get(statistics, "lp_types"), type, entry) {
        struct type_clones sum = {0, TIME_NEVER};
        for (size_t i = 0; i < json_array_size(ranks); i++) {
            const json_t *pair =
                json_array_get(json_object_get(json_array_get(ranks, i), "clones_by_type"), type);
            sum.count += (uint64_t)json_integer_value(json_array_get(pair, 0));
            sum.first = MIN(sum.first, json_integer_value(json_array_get(pair, 1)));
        }
        figures_set(entry, "clones", sum.count);
        json_object_set_new(entry, "first_clone", json_time(feature->rank, sum.first));
    }
}

static void destroy(struct feature *feature)
{
    struct cloner *cloner = cloner_of(feature->rank);
    for (size_t i = 0; i < cloner->variables.count; i++) {
        free(cloner->variables.items[i].name);
        free(cloner->variables.items[i].choices);
    }
    questions_forget(cloner);
    diagrams_release(&cloner->diagrams);
    map_release(&cloner->places);
    map_release(&cloner->refined);
    buffer_release(&cloner->scratch);
    free(cloner->variables.items);
    free(cloner->levels.items);
    free(cloner->varied);
    free(cloner->cells.items);
    free(cloner->untried.items);
    free(cloner->wanted.items);
    free(cloner->touched.items);
    free(cloner->by_type);
}

static void add_variations(struct rank *rank)
{
    struct cloner *cloner = cloner_of(rank);
    for (int i = 0; i < rank->options.variation_count; i++) {
        const struct variation *variation = &rank->options.variations[i];
        const struct variable *variable =
            variable_find(rank, variable_key(rank->plan.decision_count + i, false, 0));
        struct varied *varied = &cloner->varied[i];
        varied->variable = (uint32_t)(variable - cloner->variables.items);
        varied->from = ticks_from_units(rank->plan.ticks_per_unit, variation->from);
        engine_clone_from(&rank->engine, varied->from);
        if (cloner->combinations > rank->options.max_scenarios)
            ramify_refuse(&rank->setup,
                          "--vary %s takes the run past the limit of %u scenarios; give fewer "
                          "values, or raise --max-scenarios",
                          variation->name, rank->options.max_scenarios);
    }
}

void clone_attach(struct rank *rank)
{
    static const struct feature hooks = {.step = step,
                                         .conclude = conclude,
                                         .describe = describe,
                                         .report = report,
                                         .destroy = destroy};
    misuse_check_options(rank);
    if (!rank->plan.decision_count && !rank->options.variation_count)
        return;
    struct cloning_feature *feature = feature_add(rank, &hooks, sizeof *feature);
    struct cloner *cloner = &feature->cloner;
    cloner->operations = (struct cloning){.intersect = intersect,
                                          .unite = unite,
                                          .subtract = subtract,
                                          .write_set = exchange_write_set,
                                          .read_set = exchange_read_set,
                                          .run = execute_events,
                                          .run_alone = shortcut_run,
                                          .number = questions_number,
                                          .list = tree_list,
                                          .contains = contains,
                                          .add_tallies = tallies_add_up,
                                          .name_set = name_set};
    rank->cloning = &cloner->operations;
    diagrams_init(&cloner->diagrams);
    *APPEND(&cloner->cells) = SET_ALL;
    cloner->combinations = 1;
    cloner->varied = memory_zeroed((size_t)rank->options.variation_count, sizeof *cloner->varied);
    cloner->by_type = memory_zeroed((size_t)rank->plan.type_count, sizeof *cloner->by_type);
    for (int i = 0; i < rank->plan.type_count; i++)
        cloner->by_type[i].first = TIME_NEVER;
    add_variations(rank);
}
