#include "kernel/output/figures.h"

#include <stdlib.h>

void figures_set(json_t *figures, const char *name, uint64_t value)
{
    json_object_set_new(figures, name, json_integer((json_int_t)value));
}

void figures_merge(json_t *earlier, json_t *run)
{
    const char *name;
    json_t *value;
    json_object_foreach (run, name, value) {
        json_t *known = json_object_get(earlier, name);
        json_int_t a = json_integer_value(known), b = json_integer_value(value);
        if (!json_is_integer(known))
            json_object_set(earlier, name, value);
        else if (strncmp(name, "most_", strlen("most_")) == 0)
            json_integer_set(known, MAX(a, b));
        else
            json_integer_set(known, strncmp(name, "least_", strlen("least_")) ? a + b : MIN(a, b));
    }
}

json_t *figures_first(const json_t *ranks, const char *name)
{
    json_t *found = NULL;
    for (size_t i = 0; !found && i < json_array_size(ranks); i++)
        found = json_object_get(json_array_get(ranks, i), name);
    return found;
}

json_int_t figure(const json_t *ranks, size_t rank, const char *name)
{
    return json_integer_value(json_object_get(json_array_get(ranks, rank), name));
}

json_int_t figures_sum(const json_t *ranks, const char *name)
{
    json_int_t sum = 0;
    for (size_t i = 0; i < json_array_size(ranks); i++)
        sum += figure(ranks, i, name);
    return sum;
}

json_int_t figures_extreme(const json_t *ranks, const char *name, bool largest)
{
    json_int_t extreme = largest ? 0 : TIME_NEVER;
    for (size_t i = 0; i < json_array_size(ranks); i++)
        if (json_object_get(json_array_get(ranks, i), name) &&
            (figure(ranks, i, name) > extreme) == largest)
            extreme = figure(ranks, i, name);
    return extreme;
}

json_t *json_time(const struct model *model, ramify_time time)
{
    return time == TIME_NEVER ? json_null() : json_real(model_units(model, time));
}

json_t *json_text(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    char *plain = memory_format("%s", text);
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c > 127)
            *c = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

json_t *json_texts(const char *const *texts, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, json_string(texts[i]));
    return list;
}

const char *json_text_of(const json_t *string)
{
    return json_is_string(string) ? json_string_value(string) : "";
}
