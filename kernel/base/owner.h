/* Who holds a claim: a record of a process that any other process, on any node, can judge. */
#ifndef KERNEL_BASE_OWNER_H
#define KERNEL_BASE_OWNER_H

enum owner_state {
    OWNER_DEAD,
    OWNER_ALIVE,
    OWNER_ORPHANED, /* alive, but its parent has gone: a rank outlives a killed launcher briefly */
    OWNER_UNKNOWN   /* it cannot be seen from this node or container */
};

struct owner_name {
    char text[401];
};

/* This process's record, to be freed. No two calls give the same record. */
char *owner_record(void);

/* These accept any text. The name gives host, process, job and start. */
struct owner_name owner_name(const char *record);
enum owner_state owner_judge(const char *record);
/* Ends the process at once, if it is alive and can be seen from here. */
void owner_kill(const char *record);

#endif
