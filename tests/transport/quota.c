#include "kernel/transport/quota.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/suite.h"

static char root[64];

static void make_root(void)
{
    snprintf(root, sizeof root, "quota-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(root));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_root(void)
{
    nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    fclose(file);
}

START_TEST(without_limits_the_node_is_the_limit)
{
    put("proc/self/cgroup", "4:memory:/\n1:cpu:/\n0::/\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/cpu.max", "max 100000\n");
    struct quota quota = quota_read(root);
    ck_assert_uint_eq(quota.memory, (uint64_t)sysconf(_SC_PHYS_PAGES) * getpagesize());
    ck_assert(isinf(quota.cpus));
}
END_TEST

START_TEST(the_tightest_ancestor_holds_in_version_2)
{
    put("proc/self/cgroup", "0::/job/step/task\n");
    put("sys/fs/cgroup/job/step/task/memory.max", "max\n");
    put("sys/fs/cgroup/job/step/memory.max", "3000000\n");
    put("sys/fs/cgroup/job/memory.max", "2000000\n");
    put("sys/fs/cgroup/other/memory.max", "1000000\n");
    put("sys/fs/cgroup/cpu.max", "150000 100000\n");
    struct quota quota = quota_read(root);
    ck_assert_uint_eq(quota.memory, 2000000);
    ck_assert_double_eq(quota.cpus, 1.5);
}
END_TEST

START_TEST(each_controller_has_its_own_group_in_version_1)
{
    put("proc/self/cgroup", "nonsense\n4:memory:/a\n2:cpu,cpuacct:/b\n");
    put("sys/fs/cgroup/memory/a/memory.limit_in_bytes", "5000000\n");
    put("sys/fs/cgroup/memory/b/memory.limit_in_bytes", "1000000\n");
    put("sys/fs/cgroup/cpu,cpuacct/b/cpu.cfs_quota_us", "200000\n");
    put("sys/fs/cgroup/cpu,cpuacct/b/cpu.cfs_period_us", "50000\n");
    struct quota quota = quota_read(root);
    ck_assert_uint_eq(quota.memory, 5000000);
    ck_assert_double_eq(quota.cpus, 4);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("quota");
    TCase *cases = tcase_create("quota");
    tcase_add_checked_fixture(cases, make_root, remove_root);
    tcase_add_test(cases, without_limits_the_node_is_the_limit);
    tcase_add_test(cases, the_tightest_ancestor_holds_in_version_2);
    tcase_add_test(cases, each_controller_has_its_own_group_in_version_1);
    suite_add_tcase(suite, cases);
    return suite;
}
