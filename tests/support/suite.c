#include "tests/support/suite.h"

#include <stdlib.h>

int main(void)
{
    /* The limit only catches hangs. Check's own four seconds would fail on a busy machine. */
    setenv("CK_DEFAULT_TIMEOUT", "300", 0);
    /* A sanitized build would otherwise never take the fast paths. Runs with --check are guarded.
     */
    setenv("RAMIFY_GUARDS", "no", 0);
    SRunner *runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
