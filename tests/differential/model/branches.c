/* The part of a blueprint that makes scenarios: decisions, --vary, --choose and copies. */
#include <stdio.h>

#include "tests/differential/model/blueprint.h"

const ramify_parameter knob_parameters[KNOBS + 1] = {
    {"gain", RAMIFY_REAL, "1", 0, 0, "a number that some handlers read"},
    {"bias", RAMIFY_REAL, "1", 0, 0, "another"},
    {0}};

/* Neither list is in alphabetical order, which is the order of the output. */
static const char *const words[MOST_CHOICES] = {"up", "down", "up-2", "Left"};
static const char *const values[MOST_CHOICES] = {"2", "1", "0.5", "10"};
static const char *const numerals[MOST_CHOICES] = {"0", "1", "2", "3"};

/* Returns NULL if the tree could then have more than `*room` leaves. */
static struct variable *add_variable(struct blueprint *blueprint, int *room, int count,
                                     const char *const *labels)
{
    if (count > *room) {
        return NULL;
    }
    *room /= count;
    struct variable *variable = &blueprint->variables[blueprint->variable_count++];
    *variable = (struct variable){.count = count, .labels = labels, .allowed = (1U << count) - 1};
    return variable;
}

static void add_decision(struct blueprint *blueprint, ramify_stream *random, int *room)
{
    static const char *const names[MOST_DECISIONS] = {"way", "way-b", "Turn"};
    static const uint32_t indexes[MOST_INDEXES] = {2, 10, 4000000000};
    struct decision *decision = &blueprint->decisions[blueprint->decision_count];
    decision->name = names[blueprint->decision_count];
    decision->first = blueprint->variable_count;
    decision->indexed = ramify_chance(random, 0.3);
    decision->nested = blueprint->decision_count && ramify_chance(random, 0.5);
    decision->alarm = ramify_chance(random, 0.4);
    decision->asking.from = ramify_chance(random, 0.15) ? 0 : between(random, 0, blueprint->end);
    decision->asking.odds = UINT64_C(1) << between(random, 0, 5);
    if (blueprint->decision_count && ramify_chance(random, 0.3)) {
        decision->asking.from = decision[-1].asking.from;
    }

    int count = ramify_chance(random, 0.6) ? 2 : (int)between(random, 1, MOST_CHOICES);
    const char *const *labels = ramify_chance(random, 0.5) ? words : numerals;
    int wanted = decision->indexed ? (int)between(random, 1, MOST_INDEXES) : 1;
    for (struct variable *variable = NULL;
         decision->variables < wanted && (variable = add_variable(blueprint, room, count, labels));
         decision->variables++) {
        variable->index = indexes[decision->variables];
        (void)snprintf(variable->name, NAME_BYTES, decision->indexed ? "%s.%u" : "%s",
                       decision->name, variable->index);
    }
    blueprint->decision_count += decision->variables > 0;
}

static void draw_decisions(struct blueprint *blueprint, int *room)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_DECIDE, 0.5, &random)) {
        return;
    }
    for (int64_t left = between(&random, 1, MOST_DECISIONS); left > 0; left--) {
        add_decision(blueprint, &random, room);
    }
    for (int64_t left = between(&random, 1, 1 + (blueprint->lps / 3)); left > 0; left--) {
        struct role *role = &blueprint->roles[ramify_below(&random, blueprint->lps)];
        role->decides = role->kind != KIND_BARE;
    }
}

/* A second --vary may be on the same parameter as the first, before it or after it. */
static int draw_parameter(const struct blueprint *blueprint, ramify_time from)
{
    ramify_stream random;
    bool again = recipe_uses(blueprint->recipe, FEATURE_REVARY, 0.5, &random);
    return again && from != blueprint->knobs[0].from ? 0 : blueprint->knob_count;
}

static void draw_knobs(struct blueprint *blueprint, int *room)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_VARY, 0.25, &random) || blueprint->endless) {
        return;
    }
    for (int64_t left = between(&random, 1, KNOBS); left > 0; left--) {
        struct variable *variable =
            add_variable(blueprint, room, (int)between(&random, 1, 3), values);
        if (!variable) {
            return;
        }
        ramify_time from = between(&random, 0, (blueprint->end - 1) / blueprint->grain);
        from = ramify_chance(&random, 0.15) ? 0 : from * blueprint->grain;
        int parameter = draw_parameter(blueprint, from);
        (void)snprintf(variable->name, NAME_BYTES, "%s@%s", knob_parameters[parameter].name,
                       blueprint_decimal(blueprint, from).text);
        blueprint->knobs[blueprint->knob_count++] =
            (struct knob){parameter, blueprint->variable_count - 1, from};
    }
}

/* The chances are in the ratio 1 : 2 : 3 : 4, as far as there are choices. */
static void draw_chances(struct blueprint *blueprint)
{
    ramify_stream random;
    bool used = recipe_uses(blueprint->recipe, FEATURE_CHANCES, 0.6, &random);
    for (int i = 0; used && i < blueprint->decision_count; i++) {
        const struct decision *decision = &blueprint->decisions[i];
        for (int left = ramify_chance(&random, 0.7) ? decision->variables : 0; left > 0; left--) {
            struct variable *variable = &blueprint->variables[decision->first + left - 1];
            for (int choice = 0; choice < variable->count; choice++) {
                variable->chances[choice] =
                    2.0 * (choice + 1) / variable->count / (variable->count + 1);
            }
        }
    }
}

void blueprint_draw_branches(struct blueprint *blueprint)
{
    ramify_stream random = ramify_seed_stream(blueprint->recipe.seed, 2);
    int room = ramify_chance(&random, 0.05) ? 96 : 12;
    blueprint->loudness = (double)between(&random, 0, 4) / 4;
    draw_knobs(blueprint, &room);
    draw_decisions(blueprint, &room);
    draw_chances(blueprint);
    if (recipe_uses(blueprint->recipe, FEATURE_CHOSEN, 0.7, &random)) {
        blueprint->singling = (double)between(&random, 1, 2) / 2;
    }
    if (recipe_uses(blueprint->recipe, FEATURE_CHOOSE, 0.25, &random)) {
        for (int i = 0; i < blueprint->variable_count; i++) {
            struct variable *variable = &blueprint->variables[i];
            variable->allowed = (unsigned)between(&random, 1, variable->allowed);
        }
    }
}

/* The reference runs each copy from the start, so it takes short models. It does not let one copy
 * end the others, so nothing here ends a scenario; tests/clone/copies.c covers that. */
void blueprint_draw_copies(struct blueprint *blueprint)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_COPIES, 0.15, &random) || blueprint->lengthy ||
        blueprint->longest_chain || blueprint->stop.odds || blueprint->failure.odds ||
        blueprint->drop.odds || blueprint->crash.odds || blueprint->last_failure.odds) {
        return;
    }
    ramify_id lp = 0;
    for (int64_t left = between(&random, 1, MOST_SPLITS); left > 0; left--) {
        lp = ramify_chance(&random, 0.5) ? lp : (ramify_id)ramify_below(&random, blueprint->lps);
        ramify_time time =
            between(&random, 0, blueprint->end / blueprint->grain) * blueprint->grain;
        if (blueprint->roles[lp].kind != KIND_BARE) {
            blueprint->roles[lp].decides = true;
            blueprint->splits[blueprint->split_count++] =
                (struct planned_split){lp, ramify_chance(&random, 0.15) ? 0 : time};
        }
    }
}
