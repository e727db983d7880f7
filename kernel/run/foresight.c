#include "kernel/run/foresight.h"

#include "kernel/run/settings.h"

static struct foresight parse_on_trial(struct model *model, int argc, char **argv)
{
    struct settings settings;
    struct options options = {model->setup, model->declared, .ranks = 0};
    if (setjmp(model->setup->escape))
        return (struct foresight){0};
    model_check(model);
    if (!settings_parse(&settings, &options, argc, argv, NULL))
        return (struct foresight){0};
    return (struct foresight){settings_saves_in(&settings),
                              settings.survive ? settings.silence : 0};
}

struct foresight rank_foresee(const ramify_model *model, int argc, char **argv)
{
    struct model checked = {.declared = model};
    ramify_setup setup = {.model = &checked};
    checked.setup = &setup;
    struct foresight foresight = parse_on_trial(&checked, argc, argv);
    setup_release(&setup);
    return foresight;
}
