#include "patim/survey.h"

#include <stdlib.h>

#include "patim/motion.h"
#include "patim/space.h"

void survey_init(struct survey *survey, struct engine *engine)
{
    survey->engine = engine;
    survey->anchors = memory_zeroed(engine->model->lps, sizeof *survey->anchors);
    survey->owners = memory_zeroed(engine->model->lps, sizeof *survey->owners);
    survey->ranks = memory_zeroed((size_t)engine->wire->transport->size, sizeof *survey->ranks);
}

void survey_release(struct survey *survey)
{
    clusters_release(&survey->clusters);
    free(survey->anchors);
    free(survey->owners);
    free(survey->ranks);
    free(survey->allotments);
}

void survey_write(struct survey *survey, struct buffer *note)
{
    struct engine *engine = survey->engine;
    for (int i = 0; i < engine->wire->transport->size; i++)
        survey->ranks[i].group = i;
    buffer_put_word(note, (uint64_t)space_time(engine));
    buffer_put_word(note, time_sync_messages(engine->time));
    buffer_put_word(note, engine->time->reach.linked.count);
    for (size_t i = 0; i < engine->time->reach.linked.count; i++)
        buffer_put_word(note, engine->time->reach.linked.items[i].to);
    space_write_anchors(engine, note);
}

/* The groups are a union-find forest. */
static int find_root(struct survey *survey, int member)
{
    struct surveyed_rank *ranks = survey->ranks;
    while (ranks[member].group != member)
        member = ranks[member].group = ranks[ranks[member].group].group;
    return member;
}

static void unite(struct survey *survey, int a, int b)
{
    a = find_root(survey, a);
    b = find_root(survey, b);
    survey->ranks[MAX(a, b)].group = MIN(a, b);
}

void survey_read(void *owner, int from, struct reader *note)
{
    struct survey *survey = owner;
    survey->ranks[from].time = (ramify_time)reader_word(note);
    survey->ranks[from].sync_messages = reader_word(note);
    for (uint64_t links = reader_word(note); links; links--)
        unite(survey, from, (int)reader_word(note));
    space_read_anchors(spatial_of(survey->engine), *note);
    for (const struct anchored_lp *lp; note->left && (lp = reader_view(note, sizeof *lp));) {
        survey->anchors[lp->id] = lp->anchor;
        survey->owners[lp->id] = from;
    }
}

/* Returns a rank of each cluster. */
static int *form_groups(struct survey *survey)
{
    const struct clusters *clusters = &survey->clusters;
    int *hosts = memory_zeroed(clusters->count, sizeof *hosts);
    for (uint32_t i = 0; i < clusters->placed; i++)
        hosts[clusters->of[clusters->order[0][i]]] = survey->owners[clusters->order[0][i]];
    for (uint32_t i = 0; i < clusters->placed; i++)
        unite(survey, hosts[clusters->of[clusters->order[0][i]]],
              survey->owners[clusters->order[0][i]]);
    survey->groups = 0;
    for (int i = 0; i < survey->engine->wire->transport->size; i++) {
        survey->ranks[i].group = find_root(survey, i);
        survey->groups += survey->ranks[i].group == i;
    }
    return hosts;
}

static ramify_time first_touch(const struct model *model, const struct cluster *a,
                               const struct cluster *b)
{
    ramify_time crossing = motion_ticks(model, box_gap(&a->box, &b->box));
    return crossing == TIME_NEVER ? crossing : time_add(a->time / 2 + b->time / 2, crossing / 2);
}

static void find_horizon(struct survey *survey, const int *hosts)
{
    const struct clusters *clusters = &survey->clusters;
    int own = survey->ranks[survey->engine->wire->transport->rank].group;
    survey->horizon = TIME_NEVER;
    for (uint32_t a = 0; survey->groups > 1 && a < clusters->count; a++)
        for (uint32_t b = 0; survey->ranks[hosts[a]].group == own && b < clusters->count; b++)
            if (survey->ranks[hosts[b]].group != own) {
                ramify_time touch =
                    first_touch(survey->engine->model, &clusters->items[a], &clusters->items[b]);
                survey->horizon = MIN(survey->horizon, touch);
            }
}

/* Clusters get ranks in proportion to their size, in the order of the sweep. One that is too small
 * for a rank of its own joins a neighbour's. */
static void allot_ranks(struct survey *survey)
{
    const struct clusters *clusters = &survey->clusters;
    uint64_t ranks = (uint64_t)survey->engine->wire->transport->size, placed = clusters->placed,
             before = 0;
    free(survey->allotments);
    survey->allotments = memory_zeroed(clusters->count, sizeof *survey->allotments);
    survey->possible_groups = 0;
    for (uint32_t i = 0; i < clusters->count; before += clusters->items[i++].size) {
        uint64_t after = before + clusters->items[i].size;
        uint64_t first = (before * ranks + placed / 2) / placed,
                 end = (after * ranks + placed / 2) / placed;
        survey->possible_groups += end > first;
        survey->allotments[i] = end > first ? (struct allotment){(int)first, (int)(end - first)}
                                            : (struct allotment){(int)(before * ranks / placed), 1};
    }
}

void survey_evaluate(struct survey *survey)
{
    clusters_update(&survey->clusters, survey->engine->model, survey->anchors);
    int *hosts = form_groups(survey);
    find_horizon(survey, hosts);
    free(hosts);
    allot_ranks(survey);
}
