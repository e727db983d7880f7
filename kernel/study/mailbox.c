#include "kernel/study/mailbox.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/base/owner.h"
#include "kernel/output/figures.h"

enum {
    MOST_COMMAND_BYTES = 1 << 20, /* far more than a shell passes as one argument */
    LOOKS_FOR_A_WRITER = 10
};

static const char COMMAND[] = ".command", TAKEN[] = ".taken", ANSWER[] = ".answer";

static void warn(struct mailbox *mailbox, const char *what)
{
    if (!mailbox->has_warned)
        console_say(mailbox->console, "warning",
                    "--control: cannot %s %s: %s; the run goes on, but may not be steered until "
                    "that is mended",
                    what, mailbox->folder, strerror(errno));
    mailbox->has_warned = true;
}

static char *path_of(const struct mailbox *mailbox, const char *name, const char *suffix)
{
    return memory_format("%s/%s%s", mailbox->folder, name, suffix);
}

static bool change_suffix(const struct mailbox *mailbox, const char *name, const char *from,
                          const char *to)
{
    char *old = path_of(mailbox, name, from), *new = path_of(mailbox, name, to);
    bool renamed = rename(old, new) == 0;
    free(old);
    free(new);
    return renamed;
}

/* The first name after `after` that has the suffix, without it, or NULL. The folder is opened anew
 * each time, since that makes NFS ask its server. */
static char *first_name(struct mailbox *mailbox, const char *suffix, const char *after)
{
    DIR *folder = opendir(mailbox->folder);
    char *first = NULL;
    if (!folder) {
        warn(mailbox, "read");
        return NULL;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *point = strrchr(entry->d_name, '.');
        if (!point || *entry->d_name == '.' || strcmp(point, suffix) != 0)
            continue;
        char *name = memory_format("%.*s", (int)(point - entry->d_name), entry->d_name);
        bool is_first = strcmp(name, after) > 0 && (!first || strcmp(name, first) < 0);
        free(is_first ? first : name);
        first = is_first ? name : first;
    }
    closedir(folder);
    return first;
}

static char *next_name(struct mailbox *mailbox, const char *suffix, char *previous)
{
    char *next = first_name(mailbox, suffix, previous);
    free(previous);
    return next;
}

void mailbox_open(struct mailbox *mailbox, const char *folder, struct console *console)
{
    *mailbox = (struct mailbox){memory_format("%s", folder), .console = console};
    char *record = owner_record();
    snprintf(mailbox->run, sizeof mailbox->run, "%016" PRIx64,
             hash_bytes(record, strlen(record), 0));
    free(record);
    for (char *name = first_name(mailbox, TAKEN, ""); name; name = next_name(mailbox, TAKEN, name))
        change_suffix(mailbox, name, TAKEN, COMMAND);
}

static struct command refuse(const char *reason)
{
    return (struct command){.refusal = memory_format("%s", reason)};
}

static struct command read_file(const struct mailbox *mailbox, int file)
{
    struct stat status, folder;
    if (file < 0 || fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > MOST_COMMAND_BYTES)
        return refuse("it is not a small, ordinary file that the run can read; send the command "
                      "with ramify-control");
    if (status.st_uid != geteuid())
        return refuse("its file belongs to another user; only the run's owner may steer it");
    if (stat(mailbox->folder, &folder) != 0 || !file_is_private(&folder))
        return refuse("other users may now write in the folder; mend that with `chmod go-w`");
    char *text = memory_zeroed((size_t)status.st_size + 1, 1);
    size_t size = file_read_at(file, text, (size_t)status.st_size, 0) ? (size_t)status.st_size : 0;
    struct command command = command_read(text, size, mailbox->run);
    free(text);
    return command;
}

static struct command read_command(const struct mailbox *mailbox, const char *name)
{
    char *path = path_of(mailbox, name, COMMAND);
    int file = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    struct command command = read_file(mailbox, file);
    if (file >= 0)
        close(file);
    free(path);
    return command;
}

static bool awaits_writer(struct mailbox *mailbox, const char *name)
{
    if (!mailbox->awaited || strcmp(mailbox->awaited, name) != 0) {
        free(mailbox->awaited);
        mailbox->awaited = memory_format("%s", name);
        mailbox->looks_awaited = 0;
    }
    return ++mailbox->looks_awaited <= LOOKS_FOR_A_WRITER;
}

bool mailbox_take(struct mailbox *mailbox, struct command *command, bool is_last_look)
{
    char *name = first_name(mailbox, COMMAND, "");
    for (; name; name = next_name(mailbox, COMMAND, name)) {
        *command = read_command(mailbox, name);
        bool waits = command->is_cut_short && !is_last_look && awaits_writer(mailbox, name);
        if (!waits && change_suffix(mailbox, name, COMMAND, TAKEN)) {
            mailbox->name = name;
            mailbox->looks_awaited = 0;
            return true;
        }
        command_release(command);
        if (waits)
            break;
    }
    free(name);
    return false;
}

void mailbox_answer(struct mailbox *mailbox, bool accepted, const char *message)
{
    json_t *answer = json_pack("{sb so}", "accepted", accepted, "message", json_text(message));
    char *text = json_dumps(answer, 0), *name = memory_format("%s%s", mailbox->name, ANSWER);
    char *taken = path_of(mailbox, mailbox->name, TAKEN);
    mailbox_publish(mailbox, name, text, strlen(text));
    remove(taken);
    json_decref(answer);
    free(text);
    free(name);
    free(taken);
    free(mailbox->name);
    mailbox->name = NULL;
}

void mailbox_publish(struct mailbox *mailbox, const char *name, const char *text, size_t size)
{
    char *draft = path_of(mailbox, ".ramify-draft", ""), *path = path_of(mailbox, name, "");
    int file = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0644);
    bool written = file >= 0 && file_write(file, text, size) && file_write(file, "\n", 1);
    if ((file >= 0 && close(file) != 0) || !written || rename(draft, path) != 0) {
        warn(mailbox, "write in");
        unlink(draft);
    }
    free(draft);
    free(path);
}

void mailbox_release(struct mailbox *mailbox)
{
    free(mailbox->folder);
    free(mailbox->name);
    free(mailbox->awaited);
}
