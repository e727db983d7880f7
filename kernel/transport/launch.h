/* What the environment says about how this process was started, and how it should run. */
#ifndef KERNEL_TRANSPORT_LAUNCH_H
#define KERNEL_TRANSPORT_LAUNCH_H

#include <stdbool.h>

/* Whether a launcher may have started this process. In doubt it says yes. */
bool launch_detected(void);
/* How many processes the launcher says that it started, or 0 if it does not say. */
long launch_size(void);
/* Whether the launcher can be relied on to end all ranks when one dies. */
bool launch_ends_job_on_crash(void);
bool launch_allows_shared_memory(void);
bool launch_allows_binding(void);

#endif
