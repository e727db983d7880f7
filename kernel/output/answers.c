#include "kernel/output/answers.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

uint32_t answers_number(struct answer_table *table, struct answer answer)
{
    size_t decision = strlen(answer.decision), choice = strlen(answer.choice);
    uint64_t key = hash_bytes(answer.choice, choice, hash_bytes(answer.decision, decision, 0));
    for (size_t number; (number = map_get(&table->numbers, key)); key++) {
        const struct answer *known = &table->items[number - 1].answer;
        if (strcmp(known->choice, answer.choice) == 0 &&
            strcmp(known->decision, answer.decision) == 0)
            return (uint32_t)number - 1;
    }
    size_t length = decision + 1 + choice;
    char *text = memory_resize(NULL, length + decision + 2);
    memcpy(text, answer.decision, decision + 1);
    text[decision] = '=';
    answer.choice = memcpy(text + decision + 1, answer.choice, choice + 1);
    answer.decision = memcpy(text + length + 1, answer.decision, decision + 1);
    *APPEND(table) = (struct known_answer){answer, text, length};
    map_set(&table->numbers, key, table->count);
    return (uint32_t)table->count - 1;
}

const char *answers_name(const struct answer_table *table, struct path path, struct buffer *name)
{
    name->size = 0;
    if (!path.depth)
        buffer_append(name, NAME_OF_ROOT, sizeof NAME_OF_ROOT);
    for (size_t i = 0; i < path.depth; i++) {
        const struct known_answer *answer = &table->items[path.by_name[i]];
        char *place = buffer_extend(name, answer->length + 1);
        memcpy(place, answer->text, answer->length);
        place[answer->length] = '/';
    }
    name->data[--name->size] = 0;
    return name->data;
}

const char *answers_seed(const struct answer_table *table, struct path path)
{
    const struct answer *root = path.depth ? &table->items[path.from_root[0]].answer : NULL;
    return root && root->option == OPTION_OF_SEED ? root->choice : NULL;
}

double answers_weight(const struct answer_table *table, struct path path)
{
    double weight = 1;
    for (size_t i = 0; i < path.depth; i++)
        if (table->items[path.by_name[i]].answer.by_chance)
            weight *= table->items[path.by_name[i]].answer.chance;
    return weight;
}

bool answers_have_chances(const struct answer_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->items[i].answer.by_chance)
            return true;
    return false;
}

static const char *text_at(const struct answer_table *table, struct path path, size_t at)
{
    return path.depth ? table->items[path.by_name[at]].text : NAME_OF_ROOT;
}

/* No answer holds a slash, so the names differ within the first answers that do, or just after. */
int answers_compare(const struct answer_table *table, struct path a, struct path b)
{
    size_t at = 0, common = MIN(a.depth, b.depth);
    while (at < common && a.by_name[at] == b.by_name[at])
        at++;
    if (common && at == common)
        return (a.depth > b.depth) - (a.depth < b.depth);
    const char *x = text_at(table, a, at), *y = text_at(table, b, at);
    while (*x && *x == *y)
        x++, y++;
    int left = *x || at + 1 >= a.depth ? (unsigned char)*x : '/';
    int right = *y || at + 1 >= b.depth ? (unsigned char)*y : '/';
    return left - right;
}

void answers_release(struct answer_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free(table->items[i].text);
    free(table->items);
    map_release(&table->numbers);
}
