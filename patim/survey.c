#include "patim/survey.h"

#include <stdlib.h>

#include "patim/space.h"

void survey_init(struct survey *survey, struct rank *rank)
{
    survey->rank = rank;
    survey->anchors = memory_zeroed(rank->plan.lps, sizeof *survey->anchors);
    survey->owners = memory_zeroed(rank->plan.lps, sizeof *survey->owners);
    survey->ranks = memory_zeroed((size_t)rank->transport->size, sizeof *survey->ranks);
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
    struct rank *rank = survey->rank;
    buffer_put_word(note, (uint64_t)space_time(rank));
    buffer_put_word(note, rank->counters[COUNT_SYNC_MESSAGES]);
    buffer_put_word(note, rank->reach.parts.count);
    for (size_t i = 0; i < rank->reach.parts.count; i++)
        buffer_put_word(note, rank->reach.parts.items[i].to);
    space_write_anchors(rank, note);
}

void survey_clear(struct survey *survey)
{
    for (int i = 0; i < survey->rank->transport->size; i++)
        survey->ranks[i].group = i;
}

static int group_of(struct survey *survey, int member)
{
    struct surveyed_rank *ranks = survey->ranks;
    while (ranks[member].group != member)
        member = ranks[member].group = ranks[ranks[member].group].group;
    return member;
}

static void tie(struct survey *survey, int a, int b)
{
    a = group_of(survey, a);
    b = group_of(survey, b);
    survey->ranks[MAX(a, b)].group = MIN(a, b);
}

void survey_read(struct survey *survey, int from, struct reader *note)
{
    survey->ranks[from].time = (ramify_time)reader_word(note);
    survey->ranks[from].sync_messages = reader_word(note);
    for (uint64_t links = reader_word(note); links; links--)
        tie(survey, from, (int)reader_word(note));
    space_read_anchors(spatial_of(survey->rank), *note);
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
        tie(survey, hosts[clusters->of[clusters->order[0][i]]],
            survey->owners[clusters->order[0][i]]);
    survey->groups = 0;
    for (int i = 0; i < survey->rank->transport->size; i++) {
        survey->ranks[i].group = group_of(survey, i);
        survey->groups += survey->ranks[i].group == i;
    }
    return hosts;
}

static ramify_time first_touch(const struct plan *plan, const struct cluster *a,
                               const struct cluster *b)
{
    ramify_time crossing = motion_ticks(plan, box_gap(&a->box, &b->box));
    return crossing == TIME_NEVER ? crossing : time_add(a->time / 2 + b->time / 2, crossing / 2);
}

static void find_horizon(struct survey *survey, const int *hosts)
{
    const struct clusters *clusters = &survey->clusters;
    int own = survey->ranks[survey->rank->transport->rank].group;
    survey->horizon = TIME_NEVER;
    for (uint32_t a = 0; survey->groups > 1 && a < clusters->count; a++)
        for (uint32_t b = 0; survey->ranks[hosts[a]].group == own && b < clusters->count; b++)
            if (survey->ranks[hosts[b]].group != own) {
                ramify_time touch =
                    first_touch(&survey->rank->plan, &clusters->items[a], &clusters->items[b]);
                survey->horizon = MIN(survey->horizon, touch);
            }
}

/* Clusters get ranks in proportion to their size, in the order of the sweep. One that is too small
 * for a rank of its own joins a neighbour's. */
static void allot_ranks(struct survey *survey)
{
    const struct clusters *clusters = &survey->clusters;
    uint64_t ranks = (uint64_t)survey->rank->transport->size, placed = clusters->placed, before = 0;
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
    clusters_update(&survey->clusters, &survey->rank->plan, survey->anchors);
    int *hosts = form_groups(survey);
    find_horizon(survey, hosts);
    free(hosts);
    allot_ranks(survey);
}
