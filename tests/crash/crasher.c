/* A model whose LP 1 crashes or hangs on request. It is for tests that need a real process.
 *
 * LP 0 sends LP 1 a permit for time 2, which LP 1 uses at times 3 and 4. With `--in early`, LP 0 is
 * slow, so a rank that runs ahead finds the permit missing. */
#include <assert.h>
#include <fenv.h>
#include <ramify.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ACT, PLACE, MARK };
enum { TICK, PERMIT };
enum { PAGE = 4096 };

static const ramify_parameter parameters[] = {
    {"act", RAMIFY_TEXT, "nothing", 0, 0, "how to crash"},
    {"in", RAMIFY_TEXT, "event", 0, 0, "init, event, early, branch or finish"},
    {"mark", RAMIFY_TEXT, NULL, 0, 0, "a file that LP 1 makes when early, and LP 0 waits for"},
    {0}};
static const ramify_table tables[] = {{"notes", "note"}, {0}};

static const char *act, *place, *mark;
/* The compiler must not see what these hold. */
static char *volatile wild = (char *)64;
static void (*volatile nowhere)(void);
static volatile int zero, sink;
static volatile size_t length = 100;
static char *pages;

static bool is(const char *option, const char *value)
{
    return strcmp(option, value) == 0;
}

/* With a call at each level, the stack always ends inside that call. */
static int recurse(ramify_lp *lp, void (*call)(ramify_lp *lp), long depth)
{
    volatile char frame[500] = {1};
    if (call)
        call(lp);
    return depth ? recurse(lp, call, depth - 1) + frame[1] : 0;
}

static void use_the_kernel(ramify_lp *lp)
{
    ramify_free(lp, ramify_alloc(lp, 100000));
    ramify_log(lp, "deeper");
}

static void use_the_allocator(ramify_lp *lp)
{
    (void)lp;
    void *volatile memory = malloc(100000);
    free(memory);
}

static void use_a_stream(ramify_lp *lp)
{
    (void)lp;
    fprintf(stderr, "%.0s", act);
}

static void crash_in_own_code(ramify_lp *lp)
{
    if (is(act, "read"))
        sink = (unsigned char)*wild;
    if (is(act, "write"))
        *wild = 1;
    if (is(act, "divide"))
        sink = (int)length / zero;
    if (is(act, "trap"))
        __builtin_trap();
    if (is(act, "bus"))
        sink = (unsigned char)pages[0];
    if (is(act, "call"))
        nowhere();
    if (is(act, "overflow"))
        sink = recurse(lp, NULL, 1L << 40);
    if (is(act, "overflow-kernel"))
        sink = recurse(lp, use_the_kernel, 1L << 40);
    if (is(act, "overflow-malloc"))
        sink = recurse(lp, use_the_allocator, 1L << 40);
    if (is(act, "overflow-stdio"))
        sink = recurse(lp, use_a_stream, 1L << 40);
    while (is(act, "loop") && !zero)
        continue;
    while (is(act, "loop-kernel") && !zero)
        ramify_resize(lp, ramify_alloc(lp, 1000000), 0);
}

static void crash_in_a_call(ramify_lp *lp)
{
    char text[200];
    assert(!is(act, "assert"));
    if (is(act, "memcpy"))
        sink = *(unsigned char *)memcpy(text, wild, length);
    if (is(act, "strlen"))
        sink = (int)strlen(wild);
    if (is(act, "snprintf"))
        sink = snprintf(text, sizeof text, "<%s>", wild);
    if (is(act, "record"))
        ramify_record(lp, 0, "%s", wild);
    if (is(act, "log"))
        ramify_log(lp, "<%s>", wild);
    if (is(act, "metric"))
        ramify_metric(lp, wild, 1);
    if (is(act, "queue"))
        ramify_queue_push(lp, (void *)wild, 8);
}

/* None of these can be contained. */
static void crash_harmfully(void)
{
    if (is(act, "fprintf"))
        fprintf(stderr, "<%s>", wild);
    if (is(act, "overrun"))
        for (volatile char *byte = pages + PAGE; !zero; byte++)
            *byte = 1;
    if (is(act, "kernel"))
        ramify_size((void *)wild, 1);
    if (is(act, "kill"))
        kill(getpid(), SIGSEGV);
    if (is(act, "free"))
        free(wild);
}

static void crash_a_child(void)
{
    if (fork() == 0)
        *wild = 1;
    wait(NULL);
}

static void misbehave(ramify_lp *lp, const char *here)
{
    if (ramify_self(lp) != 1 || !is(place, here))
        return;
    if (mark)
        fclose(fopen(mark, "w"));
    ramify_log(lp, "before");
    if (!is(here, "finish"))
        ramify_send(lp, 0, 1, PERMIT, 100);
    crash_in_own_code(lp);
    crash_in_a_call(lp);
    if (is(act, "child"))
        crash_a_child();
    crash_harmfully();
}

static void init(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), ramify_self(lp) ? 3 : 1, TICK, 0);
    misbehave(lp, "init");
}

static void event(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *permits = state;
    ramify_record(lp, 0, "%s", fegetround() == FE_UPWARD ? "up" : "reset");
    if (event->type == PERMIT) {
        ++*permits;
    } else if (ramify_self(lp) == 0) {
        while (mark && access(mark, F_OK) != 0)
            usleep(1000);
        ramify_send(lp, 1, 1, PERMIT, 0);
    } else {
        if (is(place, "branch") && ramify_decide(lp, 0) != 0)
            misbehave(lp, "branch");
        misbehave(lp, *permits ? "event" : "early");
        if (ramify_now(lp) < 4)
            ramify_send(lp, 1, 1, TICK, 0);
    }
}

static void finish(ramify_lp *lp, const void *state)
{
    (void)state;
    misbehave(lp, "finish");
}

/* The first of the three pages lies beyond the end of a file, and the last is a guard. */
static void map_pages(ramify_setup *setup)
{
    FILE *empty = tmpfile();
    pages = mmap(NULL, 3 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (!empty || pages == MAP_FAILED || mprotect(pages + PAGE, PAGE, PROT_READ | PROT_WRITE) ||
        mmap(pages, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, fileno(empty), 0) == MAP_FAILED)
        ramify_refuse(setup, "cannot map the pages");
    fclose(empty);
}

static void set_up(ramify_setup *setup)
{
    act = ramify_setup_text(setup, ACT);
    place = ramify_setup_text(setup, PLACE);
    mark = ramify_setup_text(setup, MARK);
    map_pages(setup);
    fesetround(FE_UPWARD);
    ramify_add_decision(setup, "way", 3, NULL);
    ramify_set_lps(setup, 2);
    ramify_set_lookahead(setup, 1);
}

int main(int argc, char **argv)
{
    const ramify_type types[] = {
        {"clerk", sizeof(uint64_t), init, event, finish, getenv("DECIDES") ? RAMIFY_DECIDES : 0},
        {0}};
    const ramify_model model = {"crasher", "Crashes on request.", parameters, types,
                                tables,    .setup = set_up};
    return ramify_main(&model, argc, argv);
}
