/* What this process holds of the system's. A case must give back all that it took. */
#ifndef TESTS_DIFFERENTIAL_HOLDINGS_H
#define TESTS_DIFFERENTIAL_HOLDINGS_H

#include <stdint.h>

/* Only jemalloc counts memory exactly. A build without it leaves that to LeakSanitizer. */
struct holdings {
    uint64_t allocated_bytes, mapped_pages, files;
};

struct holdings holdings_now(void);
/* The name of something that the process has more of than before; NULL if there is none. */
const char *holdings_growth(struct holdings before);

#endif
