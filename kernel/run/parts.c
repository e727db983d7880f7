#include "kernel/run/parts.h"

#include <errno.h>

#include "kernel/base/files.h"
#include "kernel/engine/bundle.h"
#include "kernel/engine/streaming.h"
#include "kernel/run/report.h"

enum subject {
    RECORDS_HANDED_OVER, /* from OPT to CON */
    /* From the first rank: whether to write; whether the study has only the expected scenario; and
     * at the study's end, the names of the scenarios that have the streamed records. */
    INSTRUCTIONS,
    PART_WRITTEN, /* to the first rank: whether the sender has failed, and was interrupted */
    SUBJECTS
};

static void receive(void *owner, struct peer *peer)
{
    struct rank *rank = owner;
    struct parts *parts = &rank->finish.parts;
    struct reader *bytes = &peer->in.bytes;
    enum subject subject = (enum subject)reader_below(bytes, SUBJECTS);
    if (subject == RECORDS_HANDED_OVER) {
        parts->has_partners_records = true;
    } else if (subject == INSTRUCTIONS) {
        buffer_append(&parts->instructions, bytes->next, bytes->left);
    } else {
        json_t *figures = json_array_get(rank->finish.ranks, (size_t)peer->rank);
        if (reader_word(bytes))
            json_object_set_new(figures, "failed", json_true());
        if (reader_word(bytes))
            json_object_set_new(figures, "interrupted", json_true());
        parts->others_written++;
    }
}

void parts_init(struct rank *rank)
{
    rank->finish.parts.frame = wire_register(&rank->wire, FRAME_OF_CONTROL, receive, rank);
}

void parts_check_folder(struct rank *rank)
{
    const struct destination *to = &rank->settings.files;
    /* Writing in the folder also makes NFS forget what it has cached of the folder's entries. */
    if (!folder_prepare(to->place))
        console_abort(&rank->console, STATUS_USAGE,
                      "--records parts: rank %d cannot write in %s: %s; give --output a writable "
                      "folder that all nodes share",
                      rank->number, to->folder, strerror(errno));
    else if (!claim_is_visible(CLAIM_OUTPUT, to->place))
        console_abort(&rank->console, STATUS_USAGE,
                      "--records parts: %s is not the same folder for rank %d as for rank 0; give "
                      "--output one that all nodes share",
                      to->folder, rank->number);
}

static void send_message(struct rank *rank, int to, enum subject subject, const void *content,
                         size_t size)
{
    struct peer *peer = wire_begin(&rank->wire, to, rank->finish.parts.frame);
    buffer_put_word(&peer->out.bytes, subject);
    buffer_put(&peer->out.bytes, content, size);
    wire_end(&rank->wire, peer);
}

/* The other endings are known everywhere already. */
static void share_tree(struct rank *rank, int to)
{
    struct peer *peer = wire_begin(&rank->wire, to, rank->engine.bundle_frame);
    bundle_add_tree(&peer->out, &rank->output);
    wire_end(&rank->wire, peer);
}

static void add_name(struct rank *rank, const struct answer_table *answers, struct path path,
                     struct buffer *name)
{
    if (rank_ends_study(rank) &&
        tables_has_streamed(&rank->writer, LINES_OF_RECORDS, answers, path))
        buffer_put_text(&rank->finish.parts.instructions, answers_name(answers, path, name));
}

static void instruct(struct rank *rank, struct scenario_list *scenarios)
{
    struct buffer *instructions = &rank->finish.parts.instructions, name = {0};
    const struct outcomes *outcomes = &rank->results.outcomes;
    bool own = rank->finish.has_scenarios;
    bool writes = report_has_results(rank) &&
                  (own ? report_list_scenarios(rank, scenarios) : report_unpack(rank));
    size_t count = !writes ? 0 : own ? scenarios->count : outcomes->count;
    const struct answer_table *answers = own ? &scenarios->known : &outcomes->answers;
    bool is_as_expected =
        count == 1 && !rank->assignment.batch.count && rank->model.settings.replications <= 1 &&
        writer_expects(&rank->writer, answers_name(answers,
                                                   own ? scenario_path(scenarios, scenarios->items)
                                                       : outcome_path(outcomes->items[0]),
                                                   &name));
    buffer_put_word(instructions, writes);
    buffer_put_word(instructions, is_as_expected);
    for (size_t i = 0; i < count; i++)
        add_name(rank, answers,
                 own ? scenario_path(scenarios, &scenarios->items[i])
                     : outcome_path(outcomes->items[i]),
                 &name);
    buffer_release(&name);
    for (int to = 1; to < rank->wire.transport->size; to++) {
        if (writes && own)
            share_tree(rank, to);
        send_message(rank, to, INSTRUCTIONS, instructions->data, instructions->size);
    }
    wire_flush(&rank->wire);
}

static void write_part(struct rank *rank, struct scenario_list *scenarios)
{
    const struct buffer *bytes = &rank->finish.parts.instructions;
    struct reader instructions = {bytes->data, bytes->size, false};
    if (!reader_word(&instructions))
        return;
    activity_begin(rank->console.activity, "writing its part of the tables");
    writer_settle(&rank->writer, LINES_OF_RECORDS, reader_word(&instructions));
    while (instructions.left)
        writer_repeat_shared(&rank->writer, LINES_OF_RECORDS, reader_text(&instructions));
    if (rank->finish.has_scenarios && engine_is_primary(&rank->engine) &&
        (wire_is_first(&rank->wire) || report_list_scenarios(rank, scenarios)))
        tables_write_part(&rank->writer, scenarios);
    if (rank_ends_study(rank))
        writer_close(&rank->writer, LINES_OF_RECORDS);
    else
        writer_flush(&rank->writer);
    activity_end(rank->console.activity);
}

bool parts_step(struct rank *rank)
{
    struct parts *parts = &rank->finish.parts;
    bool is_first = wire_is_first(&rank->wire), is_primary = engine_is_primary(&rank->engine);
    if (!is_primary && !parts->has_handed_over) {
        send_message(rank, lines_destination(&rank->engine, LINES_OF_RECORDS), RECORDS_HANDED_OVER,
                     NULL, 0);
        parts->has_handed_over = true;
    }
    bool awaits_partner =
        is_primary && mode_copies(rank->time.mode) > 1 && !parts->has_partners_records;
    if (!parts->is_written && !awaits_partner && (is_first || parts->instructions.size)) {
        struct scenario_list scenarios = {0};
        if (is_first)
            instruct(rank, &scenarios);
        write_part(rank, &scenarios);
        scenarios_release(&scenarios);
        parts->is_written = true;
        const uint64_t state[] = {rank->console.error != NULL, rank->output.interrupted};
        if (!is_first)
            send_message(rank, 0, PART_WRITTEN, state, sizeof state);
    }
    return parts->is_written &&
           (!is_first || parts->others_written == rank->wire.transport->size - 1);
}
