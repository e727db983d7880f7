/* A model that waits, or signals itself, at a chosen stage of its run. It also stands in for a few
 * calls of the C library, to pose as another host and to show the order of its writes. */
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <ramify.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

enum { SIDE, INPUT };

static const ramify_parameter parameters[] = {{"side", RAMIFY_INTEGER, "2", 2, 1000, "of the grid"},
                                              {"input", RAMIFY_FILE, NULL, 0, 0, "a file to read"},
                                              {0}};
static const ramify_table tables[] = {{"draws", "value"}, {0}};

static ramify_id side;
static bool finishing;

/* The script is in the environment, since a resumed run must keep its parameters. At STAGE, this
 * sends SIGNAL, or else makes the file GATE and waits until it has been removed. */
static void reach(const char *stage)
{
    static bool reached;
    const char *chosen = getenv("STAGE"), *number = getenv("SIGNAL"), *gate = getenv("GATE");
    if (reached || !chosen || strcmp(chosen, stage) != 0)
        return;
    reached = true;
    if (number) {
        kill(getpid(), (int)strtol(number, NULL, 10));
    } else if (gate) {
        close(creat(gate, 0666));
        while (access(gate, F_OK) == 0)
            usleep(10000);
    }
}

int gethostname(char *name, size_t len)
{
    struct utsname system;
    const char *pretended = getenv("PRETENDED_HOST");
    uname(&system);
    snprintf(name, len, "%s", pretended ? pretended : system.nodename);
    return 0;
}

int fsync(int fd)
{
    char link[64], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (readlink(link, path, sizeof path - 1) > 0 && getenv("TRACE"))
        dprintf(STDERR_FILENO, "sync %s\n", path);
    if (strstr(path, ".csv.partial") && finishing)
        reach("results");
    return (int)syscall(SYS_fsync, fd);
}

int rename(const char *old, const char *new)
{
    if (getenv("TRACE"))
        dprintf(STDERR_FILENO, "rename %s\n", old);
    return renameat(AT_FDCWD, old, AT_FDCWD, new);
}

/* METIS is at work from when it replaces the handler of SIGTERM. */
static void *await_metis(void *unused)
{
    struct sigaction before, now;
    sigaction(SIGTERM, NULL, &before);
    do {
        usleep(1000);
        sigaction(SIGTERM, NULL, &now);
    } while (now.sa_handler == before.sa_handler);
    reach("metis");
    return unused;
}

static void start_awaiting_metis(void)
{
    pthread_t thread;
    sigset_t all, previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    pthread_create(&thread, NULL, await_metis, NULL);
    pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    ramify_link(setup, (id + 1) % (side * side), 1);
    ramify_link(setup, (id + side) % (side * side), 1);
}

static void init(ramify_lp *lp, void *state)
{
    (void)state;
    if (ramify_self(lp) == 0) {
        reach("init");
        ramify_send(lp, 1, 1, 0, 0);
    }
}

static void event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    if (ramify_now(lp) == 4)
        reach("event");
    ramify_record(lp, 0, "%g", ramify_uniform(ramify_random(lp)));
    if (ramify_now(lp) < 100)
        ramify_send(lp, (ramify_self(lp) + 1) % (side * side), 1, 0, 0);
}

static void finish(ramify_lp *lp, const void *state)
{
    (void)state;
    finishing = true;
    if (ramify_self(lp) != 0)
        return;
    reach("finish");
    ramify_record(lp, 1, "%d", 1);
}

static void setup(ramify_setup *setup)
{
    const char *stage = getenv("STAGE");
    reach("setup");
    ramify_add_table(setup, &(ramify_table){"endings", "value"});
    if (stage && strcmp(stage, "metis") == 0)
        start_awaiting_metis();
    if (ramify_setup_text(setup, INPUT))
        ramify_text_open(setup, ramify_setup_text(setup, INPUT));
    side = (ramify_id)ramify_setup_number(setup, SIDE);
    ramify_set_lps(setup, side * side);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {
        {.name = "cell", .init = init, .event = event, .finish = finish}, {0}};
    static const ramify_model model = {.name = "staged",
                                       .summary = "Passes a token on, a hundred times.",
                                       .parameters = parameters,
                                       .types = types,
                                       .tables = tables,
                                       .setup = setup,
                                       .links = links};
    return ramify_main(&model, argc, argv);
}
