#include "kernel/study/teams.h"

#include <stdlib.h>

void teams_init(struct teams *teams, const struct charter *charter, int ranks)
{
    *teams = (struct teams){charter, ranks, ranks, memory_zeroed((size_t)ranks, sizeof(bool)),
                            MIN(charter->least_ranks, ranks)};
    teams_mark(teams, (struct team){0, ranks}, true);
}

void teams_mark(struct teams *teams, struct team team, bool busy)
{
    memset(teams->busy + team.first, busy, (size_t)team.size);
    teams->idle += busy ? -team.size : team.size;
}

/* Narrow teams spend the least on messages, so a batch gets more ranks than it needs for its memory
 * only if they would be idle otherwise. */
static struct team form_freely(const struct teams *teams, int first, int batches)
{
    int wanted = MAX(teams->least, (teams->idle + batches - 1) / batches), size = 0;
    while (size < wanted && first + size < teams->ranks && !teams->busy[first + size])
        size++;
    return (struct team){first, size < teams->least ? 0 : size};
}

static int fixed_start(const struct teams *teams, int64_t team)
{
    int copies = teams->charter->copies;
    return (int)(team * (teams->ranks / copies) / teams->charter->teams) * copies;
}

struct team teams_form(const struct teams *teams, int first, size_t batches)
{
    const struct charter *charter = teams->charter;
    if (charter->flexible)
        return form_freely(teams, first, (int)MIN(batches, (size_t)teams->idle));
    int64_t team = ((int64_t)first * charter->teams + teams->ranks - 1) / teams->ranks;
    return (struct team){
        first, fixed_start(teams, team) == first ? fixed_start(teams, team + 1) - first : 0};
}

/* What the team has used should fill no more than half of the next ones' memory. */
void teams_learn_memory(struct teams *teams, struct team team, const struct verdict *verdict)
{
    double needed =
        2 * (double)verdict->peak_bytes * team.size / (double)teams->charter->memory_cap;
    int least = verdict->lacks_memory ? 2 * team.size : 1 + (int)MIN(needed, team.size - 1);
    teams->least = MAX(teams->least, MIN(least, teams->ranks));
}

void teams_release(struct teams *teams)
{
    free(teams->busy);
}
