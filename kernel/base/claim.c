/* Invariant: a claim's file names one run, and changes hands only once that run is dead or has been
 * silent for a lease, or from one rank of a launch to the one that has shut it out.
 *
 * File locks cannot give that. Lustre's noflock refuses them, and with its localflock or with NFS's
 * nolock and local_lock they succeed but exclude nobody on another node. Time stamps cannot either,
 * since clocks differ and NFS caches attributes. So a claim relies only on exclusive creation, on
 * rename(), and on open() showing what another node has synced. An owner on this node is looked up
 * by its process. Any other shows that it lives by a counter in the file, which it raises every
 * second, and which a rival watches by its own clock.
 *
 * Two rivals may find the same dead owner. Only the holder of a second claim, on the name with "+"
 * added, may replace the first, and it does so by renaming the second. */
#include "kernel/base/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/memory.h"
#include "kernel/base/owner.h"
#include "kernel/base/paths.h"

enum {
    LEASE_SECONDS = 10,   /* ten heartbeats, so that a busy file server does not cost a claim */
    LOOKS_PER_SECOND = 5, /* a rival's; each is a request to the file server */
    NOTE_SECONDS = 2,     /* a live owner has shown itself by then, so the wait needs explaining */
    MOST_ATTEMPTS = 100,  /* each further one needs the claim to have changed hands meanwhile */
    COUNTER_BYTES = 17,   /* the first line of the file; the owner's record follows */
    MOST_CLAIM_BYTES = 2048
};

static const struct {
    const char *option, *suffix;
} KINDS[CLAIM_KINDS] = {{"--checkpoint", ".ramify-checkpoint-claim"},
                        {"--output", ".ramify-output-claim"},
                        {"--stats", ".ramify-claim"},
                        {"--summary", ".ramify-claim"},
                        {"--trace", ".ramify-claim"},
                        {"--control", ".ramify-control-claim"}};

struct content {
    char text[MOST_CLAIM_BYTES];
};

static bool read_claim(const char *path, struct content *content)
{
    *content = (struct content){0};
    return file_read_start(path, content->text, sizeof content->text);
}

static const char *record_in(const struct content *content)
{
    return content->text + COUNTER_BYTES;
}

static bool write_counter(int file, uint64_t count)
{
    char line[COUNTER_BYTES + 1];
    snprintf(line, sizeof line, "%016" PRIx64 "\n", count);
    return lseek(file, 0, SEEK_SET) == 0 && file_write(file, line, COUNTER_BYTES);
}

/* It writes through the descriptor, so it cannot touch a file that has replaced this run's. */
static void beat(void *context)
{
    struct claims *claims = context;
    claims->beats++;
    for (const struct place_claim *claim = claims->all; claim < claims->all + CLAIM_KINDS; claim++)
        if (claim->held && write_counter(claim->file, claims->beats))
            file_sync(claim->file);
}

/* The descriptor, or -1. */
static int create(const struct claims *claims, const char *path)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return -1;
    /* Whoever else may write in the folder must be able to read whose it is. */
    fchmod(file, 0644);
    if (write_counter(file, 0) && file_write(file, claims->record, strlen(claims->record)) &&
        file_sync(file))
        return file;
    int error = errno;
    close(file);
    unlink(path);
    errno = error;
    return -1;
}

enum verdict { ABANDONED, IN_USE, CHANGED_HANDS };

static char *make_record(const struct claims *claims)
{
    char *owner = owner_record();
    if (!claims->launch)
        return owner;
    char *record =
        memory_format("%slaunch %" PRIx64 " %" PRIu64 "\n", owner, claims->launch, claims->losses);
    free(owner);
    return record;
}

static bool is_predecessor(const struct claims *claims, const char *record)
{
    char line[32];
    snprintf(line, sizeof line, "\nlaunch %" PRIx64 " ", claims->launch);
    const char *found = claims->launch ? strstr(record, line) : NULL;
    return found && strtoull(found + strlen(line), NULL, 10) < claims->losses;
}

static enum verdict watch(struct claims *claims, const char *path, const struct content *seen)
{
    const char *record = record_in(seen);
    if (is_predecessor(claims, record) ||
        (claims->lapsed && *record && strcmp(record, claims->lapsed) == 0))
        return ABANDONED;
    for (int looks = 0;; looks++) {
        enum owner_state state = owner_judge(record);
        if (state == OWNER_DEAD || state == OWNER_ALIVE)
            return state == OWNER_DEAD ? ABANDONED : IN_USE;
        struct content now;
        if (!read_claim(path, &now) || strcmp(record_in(&now), record) != 0)
            return CHANGED_HANDS;
        if (state == OWNER_ORPHANED ? looks == LEASE_SECONDS * LOOKS_PER_SECOND
                                    : strcmp(now.text, seen->text) != 0)
            return IN_USE;
        if (looks == LEASE_SECONDS * LOOKS_PER_SECOND)
            break;
        if (looks == NOTE_SECONDS * LOOKS_PER_SECOND)
            console_say(
                claims->console, "note",
                "%s was left by another run (%s); waiting up to %d s for a sign that it lives",
                path, owner_name(record).text, LEASE_SECONDS);
        usleep(1000000 / LOOKS_PER_SECOND);
    }
    free(claims->lapsed);
    claims->lapsed = memory_format("%s", record);
    return ABANDONED;
}

/* Returns the descriptor, or -1 with errno set. After EBUSY, `rival` holds the owner's claim. */
static int acquire(struct claims *claims, const char *path, struct content *rival)
{
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        int file = create(claims, path);
        if (file >= 0 || errno != EEXIST)
            return file;
        struct content seen, now;
        if (!read_claim(path, &seen) && errno != ENOENT && errno != ESTALE)
            return -1;
        enum verdict verdict = watch(claims, path, &seen);
        if (verdict == IN_USE) {
            *rival = seen;
            break;
        }
        if (verdict == CHANGED_HANDS)
            continue;
        const char *successor = setup_format(claims->setup, "%s+", path);
        if ((file = acquire(claims, successor, rival)) < 0)
            return -1;
        bool unchanged = read_claim(path, &now) && strcmp(now.text, seen.text) == 0;
        if (unchanged && rename(successor, path) == 0)
            return file;
        int error = errno;
        close(file);
        unlink(successor);
        errno = error;
        if (unchanged)
            return -1;
    }
    errno = EBUSY;
    return -1;
}

/* `shown` is what the user named. */
static bool take(struct claims *claims, enum claim_kind kind, const char *path, const char *shown)
{
    struct place_claim *claim = &claims->all[kind];
    struct content rival = {0};
    if (!claims->record)
        claims->record = make_record(claims);
    if (!claims->heartbeat.running && !ticker_start(&claims->heartbeat, beat, claims))
        console_say(claims->console, "warning",
                    "cannot start a thread (%s), so a run on another node could take over %s",
                    strerror(errno), shown);
    claim->path = path_absolute(path);
    claim->file = acquire(claims, claim->path, &rival);
    claims->has_met_rival |= claim->file < 0 && errno == EBUSY;
    if (claim->file < 0 && errno == EBUSY)
        ramify_refuse(claims->setup,
                      "%s: %s is in use by another run (%s); name another, or wait for that run "
                      "to end",
                      KINDS[kind].option, shown, owner_name(record_in(&rival)).text);
    claim->held = claim->file >= 0;
    return claim->file >= 0;
}

void claim_folder(struct claims *claims, enum claim_kind kind, const char *folder)
{
    struct place_claim *claim = &claims->all[kind];
    claim->folder = path_absolute(folder);
    claim->made_folders = folder_missing_levels(claim->folder);
    const char *path = setup_format(claims->setup, "%s/%s", folder, KINDS[kind].suffix);
    if (!folder_prepare(folder) || !take(claims, kind, path, folder))
        ramify_refuse(claims->setup, "%s: cannot write in %s: %s; name a writable folder",
                      KINDS[kind].option, folder, strerror(errno));
}

bool claim_file(struct claims *claims, enum claim_kind kind, const char *path)
{
    const char *name = path_name(path);
    return take(claims, kind,
                setup_format(claims->setup, "%.*s.%s%s", (int)(name - path), path, name,
                             KINDS[kind].suffix),
                path);
}

bool claim_is_held(const struct claims *claims, enum claim_kind kind)
{
    struct content now;
    return claims->all[kind].held && read_claim(claims->all[kind].path, &now) &&
           strcmp(record_in(&now), claims->record) == 0;
}

bool claims_are_contested(const struct claims *claims)
{
    bool contested = claims->has_met_rival;
    for (enum claim_kind kind = 0; kind < CLAIM_KINDS; kind++)
        contested |= claims->all[kind].held && !claim_is_held(claims, kind);
    return contested;
}

bool claim_is_visible(enum claim_kind kind, const char *folder)
{
    char *path = memory_format("%s/%s", folder, KINDS[kind].suffix);
    bool visible = read_claim(path, &(struct content){0});
    free(path);
    return visible;
}

static void give_up_all(struct claims *claims)
{
    ticker_stop(&claims->heartbeat);
    for (enum claim_kind kind = 0; kind < CLAIM_KINDS; kind++) {
        struct place_claim *claim = &claims->all[kind];
        /* NFS keeps a file that is removed while it is open, under another name. */
        if (claim->held)
            close(claim->file);
        if (claim_is_held(claims, kind))
            unlink(claim->path);
        claim->held = false;
    }
}

void claims_withdraw(struct claims *claims)
{
    give_up_all(claims);
    for (int kind = CLAIM_KINDS; kind--;)
        if (claims->all[kind].folder)
            folder_remove_levels(claims->all[kind].folder, claims->all[kind].made_folders);
}

void claims_release(struct claims *claims)
{
    give_up_all(claims);
    for (int kind = 0; kind < CLAIM_KINDS; kind++) {
        free(claims->all[kind].path);
        free(claims->all[kind].folder);
    }
    free(claims->record);
    free(claims->lapsed);
}
