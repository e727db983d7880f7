#include "kernel/run/features.h"

#include "clone/clone.h"
#include "kernel/checkpoint/checkpoint.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/debug/debugging.h"
#include "kernel/migration/migration.h"
#include "kernel/steering/steering.h"
#include "patim/patim.h"
#include "replica/replica.h"

/* clang-format off */
const struct feature_type *const FEATURES[] = {
    &checkpoint_feature,
    &clone_feature,
    &steering_feature,
    &migration_feature,
    &space_feature, &patim_feature,
    &replica_feature,
    &debug_feature,
    NULL};
/* clang-format on */

static const struct sync_mode sequential = {"sequential", .alone = true};
static const struct sync_mode cmb = {"cmb", "conservative", .nulls = NULLS_ALWAYS};
static const struct sync_mode window = {.name = "window"};
static const struct sync_mode timewarp = {"timewarp", "optimistic", .ignores_lookahead = true,
                                          .speculates = true};
static const struct sync_mode hybrid = {"hybrid", .nulls = NULLS_WITH_FEW_NEIGHBOURS,
                                        .speculates = true, .cautious = true};

const struct sync_mode *const MODES[] = {&sequential, &cmb, &window, &timewarp, &hybrid, NULL};
const char MODES_HELP[] =
    "How ranks keep time: sequential, cmb (or conservative), window, timewarp (or optimistic), "
    "hybrid or replica (default: hybrid, or sequential on one rank)";

const struct sync_mode *mode_by_default(int ranks)
{
    return ranks == 1 ? &sequential : &hybrid;
}

bool features_can_resume(const char *folder)
{
    struct checkpoint_numbers numbers;
    return checkpoints_list(folder, &numbers) && numbers.count;
}
