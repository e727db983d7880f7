// A C++ model that leaves its code early on request, while it holds objects with destructors.
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "ramify.hpp"

namespace
{

enum { ACT, PLACE };

const ramify_parameter parameters[] = {
    {"act", RAMIFY_TEXT, "nothing", 0, 0, "how to leave"},
    {"in", RAMIFY_TEXT, "event", 0, 0, "setup, links, init, event, early or finish"},
    {}};

std::string act, place;
int made, destroyed;

struct counted {
    counted()
    {
        made++;
    }

    ~counted()
    {
        destroyed++;
    }
};

struct tick {
};

struct cargo {
    double tons[4];
};

struct surcharge {
    short tons;
};

struct unhandled {
};

using events = ramify::events<tick, cargo, surcharge, unhandled>;

void carry_on(ramify_lp *lp)
{
    ramify_log(lp, "carried on");
    ramify_metric(lp, "carried-on", ramify_decide(lp, 0));
    ramify_alloc(lp, 100);
}

// Its destructor uses a payload that was handed out before the failure.
struct tidy {
    ramify_lp *lp;
    cargo *sent;

    ~tidy()
    {
        *sent = cargo{{1, 2, 3, 4}};
        carry_on(lp);
    }
};

void fail_despite_noexcept(ramify_lp *lp) noexcept
{
    ramify_fail(lp, "the cause");
}

void swallow(ramify_lp *lp)
{
    try {
        counted inner;
        ramify_fail(lp, "the cause");
    } catch (...) {
    }
}

void misuse_a_loan(ramify_lp *lp)
{
    ramify_handle block = ramify_alloc(lp, 3);
    static_cast<char *>(ramify_write(lp, block, 0, 3))[3] = 1;
    ramify_free(lp, block);
}

void leave(ramify_lp *lp, const char *here)
{
    if (place != here)
        return;
    counted held;
    ramify_log(lp, "before");
    if (act == "fail")
        ramify_fail(lp, "the cause");
    if (act == "drop")
        ramify_drop(lp);
    if (act == "misuse")
        ramify::queue<int>().pop(lp);
    if (act == "loan")
        misuse_a_loan(lp);
    if (act == "throw")
        throw std::runtime_error("100%s the cause");
    if (act == "abort")
        std::abort();
    if (act == "throw-int")
        throw 1;
    if (act == "noexcept")
        fail_despite_noexcept(lp);
    if (act == "nested")
        ramify::protect(lp, [=] { swallow(lp); });
    if (act == "unhandled")
        events::send(lp, 0, 1, unhandled{});
    if (act == "short")
        ramify_send(lp, 0, 1, events::number<cargo>, 8);
    if (act == "tidy") {
        [[maybe_unused]] tidy last{lp, static_cast<cargo *>(ramify_send(
                                           lp, 0, 1, events::number<cargo>, events::size<cargo>))};
        ramify_fail(lp, "the cause");
    }
    if (act == "swallow" || act == "replace") {
        swallow(lp);
        carry_on(lp);
        events::send(lp, 0, 1, cargo{});
    }
    if (act == "replace")
        throw std::runtime_error("a later cause");
    while (act == "retry")
        swallow(lp);
}

void leave(ramify_setup *setup, const char *here)
{
    if (place != here)
        return;
    counted held;
    if (act == "refuse")
        ramify_refuse(setup, "the cause");
    if (act == "misuse")
        ramify_link(setup, 99, 1);
    if (act == "folder")
        ramify_text_open(setup, ".");
    if (act == "throw")
        throw std::runtime_error("the cause");
    if (act == "swallow") {
        try {
            ramify_refuse(setup, "the cause");
        } catch (...) {
        }
        try {
            ramify_text_open(setup, ".");
        } catch (...) {
        }
    }
}

// LP 0 sends LP 1 a cargo for time 2. It is slow to do so, and LP 1's tick at time 3 may run first.
struct quay {
    ramify::vector<cargo> stored;
    ramify::queue<ramify_id> senders;
    double tons = 0.5;

    void init(ramify_lp *lp)
    {
        events::send_ticks(lp, ramify_self(lp), ramify_ticks(lp, ramify_self(lp) ? 3 : 1), 0,
                           tick{});
        if (ramify_self(lp))
            leave(lp, "init");
    }

    void on(ramify_lp *lp, const tick &)
    {
        if (!ramify_self(lp)) {
            for (volatile int i = 0; place == "early" && i < 100000000;)
                i = i + 1;
            events::send(lp, 1, 1, cargo{{1, 2, 3, 4}});
        } else {
            leave(lp, stored.empty() ? "early" : "event");
        }
    }

    void on(ramify_lp *lp, const cargo &load, const ramify_event &event)
    {
        senders.push(lp, event.sender + 10);
        stored.push(lp, load);
        for (int i = 0; i < 9; i++)
            stored.push(lp, stored.get(lp, 0));
        stored.edit(lp, 9).tons[3] += senders.pop(lp);
        tons += stored.pop(lp).tons[3];
        events::set_timer(lp, 0, 0.5, surcharge{100});
    }

    void on(ramify_lp *, const surcharge &more)
    {
        tons += more.tons;
    }

    void finish(ramify_lp *lp) const
    {
        ramify_metric(lp, "tons", tons);
        ramify_metric(lp, "stored", static_cast<double>(stored.size()));
        if (ramify_self(lp))
            leave(lp, "finish");
    }
};

const ramify_type types[] = {ramify::type<quay, events>("quay", RAMIFY_DECIDES), {}};

void set_up(ramify_setup *setup)
{
    act = ramify_setup_text(setup, ACT);
    place = ramify_setup_text(setup, PLACE);
    ramify_set_lps(setup, 2);
    ramify_add_decision(setup, "berth", 2, nullptr);
    leave(setup, "setup");
}

void link(ramify_setup *setup, const void *, ramify_id id)
{
    ramify_link(setup, 1 - id, 1);
    leave(setup, "links");
}

} // namespace

int main(int argc, char **argv)
{
    ramify_model model{};
    model.name = "leaver";
    model.summary = "Leaves early on request.";
    model.parameters = parameters;
    model.types = types;
    model.setup = ramify::setup<set_up>;
    model.links = ramify::links<link>;
    int status = ramify_main(&model, argc, argv);
    std::printf("made %d, destroyed %d\n", made, destroyed);
    return status;
}
