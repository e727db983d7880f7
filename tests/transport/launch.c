#include "kernel/transport/launch.h"

#include <unistd.h>

#include "tests/support/suite.h"

static const struct {
    char *environment[4];
    bool detected;
    long size;
} launches[] = {
    {{"HOME=/home/FRANK", "OMPI_MCA_pml=ob1", "PMIX_MCA_gds=hash"}, false, 0},
    {{"OMPI_COMM_WORLD_SIZE=4"}, true, 4},
    {{"PMI_SIZE=3", "PMI_FD=6"}, true, 3},
    {{"PMI_PORT=node:1"}, true, 0},
    {{"PMIX_NAMESPACE=job"}, true, 0},
    {{"UNHEARD_OF_RANK=0"}, true, 0},
    {{"SLURM_JOB_ID=9", "SLURM_NTASKS=8"}, false, 0},
    {{"SLURM_STEP_NUM_TASKS=1"}, false, 1},
    {{"SLURM_STEP_NUM_TASKS=8"}, true, 8},
    {{"SLURM_STEP_NUM_TASKS=8", "OMPI_COMM_WORLD_SIZE=1"}, true, 1},
    {{"SLURM_STEP_NUM_TASKS=8", "RAMIFY_MPI=0"}, false, 8},
    {{"RAMIFY_MPI=1"}, true, 0},
};

static const struct {
    char *environment[3];
    bool shared;
} routes[] = {
    {{NULL}, true},
    {{"RAMIFY_SHARED_MEMORY=0"}, false},
    {{"OMPI_MCA_btl=tcp,self"}, false},
    {{"OMPI_MCA_btl=^vader"}, false},
    {{"OMPI_MCA_btl=^openib"}, true},
    {{"OMPI_MCA_btl=^openib,smcuda"}, true},
    {{"OMPI_MCA_btl=^tcp,sm"}, false},
    {{"OMPI_MCA_btl=self,smcuda"}, true},
    {{"OMPI_MCA_btl=self,sm"}, true},
    {{"OMPI_MCA_btl=self", "RAMIFY_SHARED_MEMORY=1"}, true},
};

START_TEST(the_environment_tells_a_launch_from_a_lone_run)
{
    char **real = environ;
    environ = (char **)launches[_i].environment;
    bool detected = launch_detected();
    long size = launch_size();
    environ = real;
    ck_assert_int_eq(detected, launches[_i].detected);
    ck_assert_int_eq(size, launches[_i].size);
}
END_TEST

START_TEST(shared_memory_is_used_unless_the_user_rules_it_out)
{
    char **real = environ;
    environ = (char **)routes[_i].environment;
    bool shared = launch_allows_shared_memory();
    environ = real;
    ck_assert_int_eq(shared, routes[_i].shared);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("launch");
    TCase *cases = tcase_create("launch");
    tcase_add_loop_test(cases, the_environment_tells_a_launch_from_a_lone_run, 0,
                        sizeof launches / sizeof *launches);
    tcase_add_loop_test(cases, shared_memory_is_used_unless_the_user_rules_it_out, 0,
                        sizeof routes / sizeof *routes);
    suite_add_tcase(suite, cases);
    return suite;
}
