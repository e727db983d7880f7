#include "tests/fuzz/checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/files.h"
#include "kernel/checkpoint/blocks.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/manifest.h"
#include "tests/network/run.h"

/* ---- A model that puts a little of everything into a checkpoint ----------------------------- */

enum { LPS, RATE, LABEL };
enum { TOKEN, SHOUT };

/* It survives any state and payload, so a fault is the kernel's. */
static void wander(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_queue *seen = state;
    ramify_id self = ramify_self(lp);
    if (seen->count > 1)
        ramify_queue_pop(lp, seen, NULL);
    uint8_t *sum = ramify_queue_push(lp, seen, 1);
    for (size_t i = 0; i < event->size; i++)
        *sum += ((const uint8_t *)event->payload)[i];
    if (event->type != TOKEN)
        return;
    if (self == 0)
        ramify_publish(lp, NULL, 1.5, SHOUT, 1);
    if (self == 1 && ramify_now(lp) > 1 && ramify_decide(lp, 0) == 2)
        ramify_drop(lp);
    ramify_record(lp, 0, "%d", *sum);
    ramify_metric(lp, "rate", ramify_number(lp, RATE));
    ramify_observe(lp, "sum", *sum);
    ramify_level(lp, "tokens", 1);
    uint8_t *payload = ramify_send(lp, (self + 1) % ramify_lps(lp), 1.5, TOKEN, 1 + 8 * (self % 2));
    *payload = (uint8_t)(self == 1 && ramify_now(lp) > 1 ? ramify_decide(lp, 0) : 0);
}

static void start(ramify_lp *lp, void *state)
{
    (void)state;
    static const ramify_box around = {{-1, -1}, {1, 1}};
    ramify_place(lp, (double[]){ramify_self(lp), 0}, &around, &around);
    ramify_set_velocity(lp, (double[]){0, 0.1 * ramify_self(lp)});
    if (ramify_self(lp) == 0)
        ramify_log(lp, "start");
    ramify_send(lp, ramify_self(lp), 0.25 + ramify_uniform(ramify_random(lp)) / 2, TOKEN, 0);
}

static void link_ring(ramify_setup *setup, const void *data, ramify_id id)
{
    ramify_link(setup, (id + 1) % *(const ramify_id *)data, 1);
}

static void set_up(ramify_setup *setup)
{
    ramify_id *lps = ramify_setup_array(setup, NULL, 1, sizeof *lps);
    *lps = (ramify_id)ramify_setup_number(setup, LPS);
    ramify_set_data(setup, lps);
    ramify_set_lps(setup, *lps);
    ramify_set_space(setup, 2, 1);
    ramify_set_lookahead(setup, 1);
    ramify_set_stop_notice(setup, 1);
    ramify_add_decision(setup, "way", 4, NULL);
}

static const ramify_parameter parameters[] = {[LPS] = {"lps", RAMIFY_INTEGER, "3", 1, 9, NULL},
                                              [RATE] = {"rate", RAMIFY_REAL, "1", 0, 9, NULL},
                                              [LABEL] = {"label", RAMIFY_TEXT, "a%b", 0, 0, NULL},
                                              {0}};
static const ramify_type types[] = {
    {"wanderer", sizeof(ramify_queue), start, wander, NULL, RAMIFY_DECIDES}, {0}};
static const ramify_table tables[] = {{"sums", "sum"}, {0}};
static const ramify_model model = {.name = "fuzz",
                                   .parameters = parameters,
                                   .types = types,
                                   .tables = tables,
                                   .setup = set_up,
                                   .links = link_ring};

/* ---- The true checkpoint, made once in each process ----------------------------------------- */

static struct saved {
    ramify_setup memory;
    char *folder, *output, *manifest_path, *part_path;
    struct fuzz_bytes manifest, part;
    struct edition cut;
} saved;

static void remove_saved(void)
{
    char *checkpoint = checkpoint_path(saved.folder, 1, false, NULL);
    folder_delete(checkpoint);
    folder_delete(saved.output);
    folder_delete(saved.folder);
    free(checkpoint);
}

static void save(void)
{
    const char *scratch = getenv("TMPDIR");
    saved.folder = setup_format(&saved.memory, "%s/ramify-fuzz-XXXXXX", scratch ? scratch : "/tmp");
    fuzz_require(mkdtemp(saved.folder), "a scratch folder can be made");
    saved.output = setup_format(&saved.memory, "%s/output", saved.folder);
    saved.manifest_path = checkpoint_path(saved.folder, 1, false, "manifest.json");
    saved.part_path = checkpoint_part_path(saved.folder, 1, false, 0);
    atexit(remove_saved);
    struct run run =
        run_arguments(&model, 1, conditions_calm(),
                      (char *[]){"--checkpoint", saved.folder, "--stop-at=3", "--end=6",
                                 "--vary=rate=1,2@2", "--choose=way=0,1,2", NULL});
    fuzz_require(run.status == STATUS_SAVED, run.err);
    run_release(&run);
    saved.manifest = fuzz_load(&saved.memory, saved.manifest_path);
    saved.part = fuzz_load(&saved.memory, saved.part_path);
    const char *fault = NULL;
    json_decref(manifest_read(saved.manifest_path, &saved.cut, &fault));
    fuzz_require(!fault, fault);
}

/* Undoes what the last input did to it. */
static void restore(void)
{
    if (!saved.folder)
        save();
    fuzz_store(saved.manifest_path, saved.manifest);
    fuzz_store(saved.part_path, saved.part);
}

/* Two ranks, so that what is read is also sent. Forged content may well make the run fail. */
static void resume(ramify_setup *setup)
{
    struct conditions conditions = conditions_calm();
    conditions.step_limit = 100000;
    struct run run = run_arguments(
        &model, 2, conditions,
        (char *[]){"--resume", saved.folder, "--end=6", "--output", saved.output, NULL});
    int status = run.status;
    const char *errors = setup_format(setup, "%s", run.err);
    run_release(&run);
    fuzz_require(status >= STATUS_DONE && status <= STATUS_USAGE, errors);
    fuzz_require(status == STATUS_DONE || strstr(errors, "error: "), "a failure has a message");
    if (status != STATUS_DONE)
        ramify_refuse(setup, "the run ended with status %d", status);
}

/* ---- The targets ---------------------------------------------------------------------------- */

struct fuzz_bytes sample_file(ramify_setup *setup)
{
    restore();
    return fuzz_load(setup, saved.part_path);
}

void resume_from_file(ramify_setup *setup, const char *path)
{
    restore();
    struct fuzz_bytes input = fuzz_load(setup, path);
    fuzz_store(saved.part_path, input);
    resume(setup);
    fuzz_require(input.size == saved.part.size && !memcmp(input.data, saved.part.data, input.size),
                 "a changed part is refused");
}

struct fuzz_bytes sample_items(ramify_setup *setup)
{
    restore();
    struct blocks blocks;
    struct buffer block = {0};
    blocks_open(&blocks, saved.part_path, saved.cut.stamp, 0);
    fuzz_require(blocks_read(&blocks, &block), "the part has a block");
    blocks_close(&blocks);
    struct fuzz_bytes items = {ramify_setup_array(setup, NULL, block.size, 1), block.size};
    memcpy(items.data, block.data, block.size);
    buffer_release(&block);
    return items;
}

void resume_from_items(ramify_setup *setup, const char *path)
{
    restore();
    struct fuzz_bytes input = fuzz_load(setup, path);
    struct blocks blocks;
    blocks_create(&blocks, saved.part_path, saved.cut.stamp, 0);
    blocks_write(&blocks, input.data, input.size);
    fuzz_require(blocks_commit(&blocks), "the part can be written");
    resume(setup);
}

struct fuzz_bytes sample_manifest(ramify_setup *setup)
{
    restore();
    return fuzz_load(setup, saved.manifest_path);
}

static json_int_t number_in(const json_t *manifest, const char *name)
{
    return json_integer_value(json_object_get(manifest, name));
}

void resume_from_manifest(ramify_setup *setup, const char *path)
{
    restore();
    json_t *manifest = json_load_file(path, 0, NULL);
    if (json_is_object(manifest)) {
        struct edition cut = {saved.cut.stamp, false, (int)number_in(manifest, "parts"),
                              number_in(manifest, "gvt"),
                              .reached = number_in(manifest, "reached")};
        json_object_del(manifest, "checksum");
        fuzz_require(manifest_write(saved.manifest_path, manifest, cut), "it can be written");
    } else {
        fuzz_store(saved.manifest_path, fuzz_load(setup, path));
    }
    json_decref(manifest);
    resume(setup);
}
