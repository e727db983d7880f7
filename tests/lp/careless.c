#include "careless.h"

#include <string.h>

enum { REGION, SIZE, AT, BYTES, READ, IN, EARLIER, IRREVERSIBLE };
enum { TICK, OTHER };
enum { LPS = 4, CULPRIT = 2, ITEMS = 7 };

static struct {
    const char *region, *in;
    size_t state_size, size;
    bool irreversible;
} plan;

static bool is(const char *region)
{
    return strcmp(plan.region, region) == 0;
}

static void touch(ramify_lp *lp, const void *region)
{
    volatile char *bytes = (char *)region + (ptrdiff_t)ramify_number(lp, AT);
    size_t count = (size_t)ramify_number(lp, BYTES);
    bool reads = ramify_number(lp, READ) != 0;
    int sum = 0;
    for (size_t i = 0; i < count; i++)
        if (reads)
            sum += bytes[i];
        else
            bytes[i] = 'x';
    ramify_record(lp, 0, "%d", sum);
}

static void touch_block(ramify_lp *lp)
{
    ramify_handle block = ramify_alloc(lp, plan.size + (is("opened") ? 32 : 0));
    const void *bytes = is("unopened") || is("opened-late")
                            ? ramify_read(lp, block)
                            : ramify_write(lp, block, is("opened") ? 16 : 0, plan.size);
    if (is("freed"))
        ramify_free(lp, block);
    if (is("resized"))
        ramify_resize(lp, block, plan.size + 1);
    touch(lp, bytes);
    if (is("opened-late"))
        ramify_write(lp, block, 0, plan.size);
}

/* Both neighbours of the item are open for writing too. */
static void touch_item(ramify_lp *lp)
{
    ramify_vector vector = {0};
    ramify_queue queue = {0};
    for (int i = 0; i < 3; i++) {
        ramify_vector_push(lp, &vector, plan.size);
        ramify_queue_push(lp, &queue, plan.size);
    }
    for (size_t i = 0; i < 3; i += 2) {
        ramify_vector_edit(lp, &vector, i);
        ramify_queue_edit(lp, &queue, i);
    }
    const void *item = is("vector") ? ramify_vector_edit(lp, &vector, 1)
                       : is("got")  ? ramify_vector_get(lp, &vector, 1)
                                    : ramify_queue_edit(lp, &queue, 1);
    if (is("popped"))
        ramify_queue_pop(lp, &queue, NULL);
    touch(lp, item);
}

static void be_careless(ramify_lp *lp, const char *in, const void *state, const ramify_event *event)
{
    if (ramify_self(lp) != CULPRIT || strcmp(plan.in, in) != 0 || is("none"))
        return;
    for (int i = (int)ramify_number(lp, EARLIER); i > 0; i--)
        ramify_send(lp, 0, 1, OTHER, 0);
    if (is("state"))
        touch(lp, state);
    else if (is("stream"))
        touch(lp, ramify_random(lp));
    else if (event && (is("event") || is("incoming")))
        touch(lp, is("event") ? event : event->payload);
    else if (is("sent"))
        touch(lp, ramify_send(lp, 0, 1, OTHER, plan.size));
    else if (is("published"))
        touch(lp, ramify_publish(lp, NULL, 1, OTHER, plan.size));
    else if (is("vector") || is("queue") || is("got") || is("popped"))
        touch_item(lp);
    else
        touch_block(lp);
}

/* Pointers to the same bytes must agree, however the handler came by them. */
static int use_aliases(ramify_lp *lp, ramify_handle block)
{
    const int *seen = ramify_read(lp, block);
    int *total = ramify_write(lp, block, sizeof *total, sizeof *total);
    *total += (int)ramify_below(ramify_random(lp), 100);
    RAMIFY_ASSERT(lp, seen[1] == *total);

    ramify_vector vector = {0};
    ramify_queue queue = {0};
    for (int i = 0; i < ITEMS; i++) {
        *(int *)ramify_vector_push(lp, &vector, sizeof i) = i;
        *(int *)ramify_queue_push(lp, &queue, sizeof i) = i;
        if (i == 2)
            ramify_queue_pop(lp, &queue, NULL);
    }
    const int *first = ramify_vector_get(lp, &vector, 0);
    *(int *)ramify_vector_edit(lp, &vector, 0) = *total;
    RAMIFY_ASSERT(lp, *first == *total && *(const int *)ramify_read(lp, vector.items) == *total);
    ramify_vector_pop(lp, &vector, ramify_vector_edit(lp, &vector, 1));
    RAMIFY_ASSERT(lp, *(const int *)ramify_vector_get(lp, &vector, 1) == ITEMS - 1);
    RAMIFY_ASSERT(lp, *(const int *)ramify_queue_get(lp, &queue, ITEMS - 2) == ITEMS - 1);
    ramify_vector_clear(lp, &vector);
    ramify_queue_clear(lp, &queue);
    return *total;
}

static void start(ramify_lp *lp, void *state)
{
    ramify_box near = {{-1}, {1}};
    ramify_place(lp, (double[]){ramify_self(lp)}, &near, &near);
    ramify_alloc(lp, 3 * sizeof(int));
    ramify_send(lp, ramify_self(lp), 1, TICK, plan.size);
    be_careless(lp, "init", state, NULL);
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    unsigned char sum = (unsigned char)use_aliases(lp, 1);
    for (size_t i = 0; i < event->size; i++)
        sum += ((const unsigned char *)event->payload)[i];
    for (size_t i = 0; i < plan.state_size; i++)
        ((unsigned char *)state)[i] += sum;
    if (event->type != TICK)
        return;
    memset(ramify_send(lp, (ramify_self(lp) + 1) % LPS, 1, TICK, plan.size), sum % 64, plan.size);
    memset(ramify_publish(lp, NULL, 1.5, OTHER, plan.size), sum, plan.size);
    if (ramify_now(lp) != 3)
        return;
    be_careless(lp, "event", state, event);
    if (strcmp(plan.in, "branch") == 0 && ramify_decide(lp, 0))
        be_careless(lp, "branch", state, event);
}

static void finish(ramify_lp *lp, const void *state)
{
    ramify_record(lp, 0, "%d", *(const int *)ramify_read(lp, 1));
    be_careless(lp, "finish", state, NULL);
}

static void link_all(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    for (ramify_id to = 0; to < LPS; to++)
        if (to != id)
            ramify_link(setup, to, 1);
}

static int type_of(const void *data, ramify_id id)
{
    (void)data;
    (void)id;
    return plan.irreversible;
}

static void set_up(ramify_setup *setup)
{
    plan.region = ramify_setup_text(setup, REGION);
    plan.in = ramify_setup_text(setup, IN);
    plan.size = (size_t)ramify_setup_number(setup, SIZE);
    plan.irreversible = ramify_setup_number(setup, IRREVERSIBLE) != 0;
    ramify_set_lps(setup, LPS);
    ramify_set_lookahead(setup, 1);
    ramify_set_end(setup, 6);
    ramify_set_space(setup, 1, 1);
    if (strcmp(plan.in, "branch") == 0)
        ramify_add_decision(setup, "way", 2, NULL);
}

const ramify_model *careless_model(size_t state_size)
{
    static const ramify_parameter parameters[] = {
        [REGION] = {"region", RAMIFY_TEXT, "none", 0, 0, "the region to misuse"},
        [SIZE] = {"size", RAMIFY_INTEGER, "8", 0, 0, "its size"},
        [AT] = {"at", RAMIFY_INTEGER, "0", 0, 0, "the offset of the access"},
        [BYTES] = {"bytes", RAMIFY_INTEGER, "1", 0, 0, "the length of the access"},
        [READ] = {"read", RAMIFY_FLAG, "no", 0, 0, "read instead of writing"},
        [IN] = {"in", RAMIFY_TEXT, "event", 0, 0, "the handler that does it"},
        [EARLIER] = {"earlier", RAMIFY_INTEGER, "0", 0, 0, "sends to make first"},
        [IRREVERSIBLE] = {"irreversible", RAMIFY_FLAG, "no", 0, 0, "never repeat a handler"},
        {0}};
    static const ramify_table tables[] = {{"sums", "sum"}, {0}};
    static ramify_type types[3];
    static const ramify_model model = {
        "careless", "Misuses one region.", parameters, types, tables, set_up,
        type_of,    .links = link_all};
    plan.state_size = state_size;
    types[0] = (ramify_type){"node", state_size, start, handle, finish, RAMIFY_DECIDES};
    types[1] = (ramify_type){"device", state_size, start, handle, finish, RAMIFY_IRREVERSIBLE};
    return &model;
}
