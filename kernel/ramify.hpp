/* Ramify for C++17: typed states, events and containers, and handlers that may hold objects with
 * destructors. Every call of ramify.h works as it does in C.
 *
 * When the kernel leaves a handler or set-up early, it throws ramify::leaving, so destructors run.
 * The failure, drop or refusal stands even if the model catches that, and nothing that the model
 * sends, reports or decides after it counts. Any other exception that escapes a handler is a model
 * error, and one that escapes set-up is a refusal. This holds in all code that the kernel reaches
 * through ramify::type(), ramify::setup, ramify::links or ramify::protect().
 */
#ifndef RAMIFY_HPP
#define RAMIFY_HPP

#if __cplusplus < 201703L
#error "ramify.hpp needs C++17; compile with -std=c++17 or later"
#endif
#ifndef __cpp_exceptions
#error "ramify.hpp needs exceptions; leave out -fno-exceptions, or use ramify.h alone"
#endif

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <new>
#include <type_traits>
#include <utility>

#include "ramify.h"

namespace ramify
{

/* ---- Types that can be copied as bytes ------------------------------------------------------ */

/* States, payloads and items must be trivially copyable and aligned to at most 8 bytes, and must
 * hold no addresses and no padding. The compiler cannot vouch for the last two in a type that has a
 * union or is very large. Specialise this as true for such a type, and try it with `--check`. */
template <class T> inline constexpr bool trusted = false;

namespace detail
{

inline constexpr std::size_t alignment = 8;
/* In bytes. The compiler holds a value for every field of a type that it examines. */
inline constexpr std::size_t largest_examined = 256 << 10;

#ifdef __has_builtin
#if __has_builtin(__builtin_bit_cast)
#define RAMIFY_EXAMINES_TYPES
#endif
#endif

#ifdef RAMIFY_EXAMINES_TYPES
/* A bit cast is no constant expression if a type holds an address or a union, or if a byte of
 * padding would become a number. That reaches private fields, bases and arrays too. */
template <class T> struct boxed {
    T value;
};

template <class T> struct bytes {
    signed char values[sizeof(T)];
};

template <class T> constexpr boxed<T> zeroed()
{
    return __builtin_bit_cast(boxed<T>, bytes<T>{});
}

template <class T, class = void> inline constexpr bool holds_only_numbers = false;
template <class T>
inline constexpr bool holds_only_numbers<T, std::enable_if_t<(void(zeroed<T>()), true)>> = true;

template <class T, class = void> inline constexpr bool has_no_padding = false;
template <class T>
inline constexpr bool
    has_no_padding<T, std::enable_if_t<!__builtin_bit_cast(bytes<T>, zeroed<T>()).values[0]>> =
        true;
#else
template <class T> inline constexpr bool holds_only_numbers = !std::is_pointer_v<T>;
template <class T> inline constexpr bool has_no_padding = true;
#endif

/* Some releases of GCC let a bit cast through an array of pointers. So an aggregate's first fields
 * and items are also initialised one by one, from a value that becomes anything but a pointer. */
inline constexpr std::size_t most_initialisers = 1024;

template <bool pointers> struct anything {
    template <class T, class = std::enable_if_t<!std::is_aggregate_v<T> &&
                                                (pointers || !std::is_pointer_v<T>)>>
    operator T() const;
};

template <class T, bool pointers, std::size_t... each>
auto initialise(std::index_sequence<each...>)
    -> decltype(T{(void(each), anything<pointers>{})...}, std::true_type{});
template <class T, bool pointers> std::false_type initialise(...);

template <class T, bool pointers, std::size_t count>
inline constexpr bool takes =
    decltype(initialise<T, pointers>(std::make_index_sequence<count>{}))::value;

/* A binary search for the number of initialisers, which is at least `low` and below `high`. */
template <class T, std::size_t low = 0,
          std::size_t high = 1 + (sizeof(T) < most_initialisers ? sizeof(T) : most_initialisers)>
constexpr bool lists_a_pointer()
{
    constexpr std::size_t middle = (low + high) / 2;
    if constexpr (middle == low || !std::is_aggregate_v<T>)
        return std::is_aggregate_v<T> && takes<T, true, low> && !takes<T, false, low>;
    else if constexpr (takes<T, true, middle>)
        return lists_a_pointer<T, middle, high>();
    else
        return lists_a_pointer<T, low, middle>();
}

/* The bytes that a value takes in the kernel. A type that does not suit fails to compile here. */
template <class T> constexpr std::size_t checked_size()
{
    static_assert(std::is_trivially_copyable_v<T>,
                  "ramify: the kernel copies this type as bytes, so it must be trivially copyable; "
                  "use ramify::vector, ramify::queue or std::array in place of other containers "
                  "and strings, and no virtual functions");
    static_assert(alignof(T) <= alignment,
                  "ramify: the kernel aligns this type to 8 bytes only; remove alignas, long "
                  "double, __int128 and vector types");
    static_assert(sizeof(T) <= RAMIFY_MAX_BYTES, "ramify: this type is over 1 GiB; split it");
    if constexpr (std::is_empty_v<T> || trusted<T> || !std::is_trivially_copyable_v<T> ||
                  alignof(T) > alignment) {
        return std::is_empty_v<T> ? 0 : sizeof(T);
    } else if constexpr (sizeof(T) > largest_examined) {
        static_assert(trusted<T>, "ramify: this type is too large to examine; keep large arrays "
                                  "in a ramify::vector, or specialise ramify::trusted");
    } else if constexpr (!holds_only_numbers<T> || lists_a_pointer<T>()) {
        static_assert(trusted<T>,
                      "ramify: this type holds a pointer or a reference, which means nothing once "
                      "the LP has moved; keep an index or a handle. If it only has a union, a "
                      "bit-field or no constexpr constructor, specialise ramify::trusted");
    } else {
        static_assert(has_no_padding<T>,
                      "ramify: this type has padding, whose stray bytes would change the digest; "
                      "put the widest fields first, and fill what is left with a named field");
    }
    return sizeof(T);
}

template <class T> inline constexpr std::size_t size_of = checked_size<T>();

} // namespace detail

/* ---- Leaving early -------------------------------------------------------------------------- */

/* What the kernel throws. It is no std::exception, so only `catch (...)` meets it by accident. */
struct leaving {
};

namespace detail
{

inline std::terminate_handler earlier_terminate_handler;

/* The exception has met a noexcept function, such as a destructor, and can go no further. */
[[noreturn]] inline void on_terminate()
{
    ramify_end_unwinding();
    if (earlier_terminate_handler)
        earlier_terminate_handler();
    std::abort();
}

[[noreturn]] inline void unwind()
{
    if (std::get_terminate() != on_terminate)
        earlier_terminate_handler = std::set_terminate(on_terminate);
    throw leaving{};
}

/* Runs `body`, and lets nothing escape. `reject` is ramify_fail() or ramify_refuse(). */
template <auto reject, class Owner, class Body> void catch_all(Owner *owner, Body &body)
{
    try {
        try {
            body();
        } catch (const std::exception &error) {
            reject(owner, "uncaught exception: %s", error.what());
        } catch (...) {
            /* If the kernel threw this, its first reason for leaving stands. */
            reject(owner, "uncaught exception of a type that is no std::exception");
        }
    } catch (const leaving &) {
    }
}

template <auto call, auto reject, class Owner, class Body> void protect(Owner *owner, Body &body)
{
    auto whole = [owner, body]() mutable { catch_all<reject>(owner, body); };
    call(
        owner, [](void *context) { (*static_cast<decltype(whole) *>(context))(); }, &whole, unwind);
}

} // namespace detail

/* These run `body()` with the rules at the top of this file. They are for a handler or a callback
 * that has a signature of ramify.h. */
template <class Body> void protect(ramify_lp *lp, Body body)
{
    detail::protect<ramify_call_in_handler, ramify_fail>(lp, body);
}

template <class Body> void protect(ramify_setup *setup, Body body)
{
    detail::protect<ramify_call_in_setup, ramify_refuse>(setup, body);
}

/* ---- Events --------------------------------------------------------------------------------- */

/* A model's event types, numbered from 0. Each is the type of its payload, which may be empty. */
template <class... Payloads> class events
{
    template <class Payload> static constexpr int find()
    {
        static_assert((std::is_same_v<Payload, Payloads> + ... + 0) == 1,
                      "ramify: list this payload's type once in ramify::events<...>");
        static_assert(sizeof...(Payloads) <= RAMIFY_MAX_TYPES, "ramify: too many event types");
        int before = 0;
        static_cast<void>(((std::is_same_v<Payload, Payloads> || !++before) || ...));
        return before;
    }

    template <class Payload> static void fill(void *place, const Payload &payload)
    {
        std::memcpy(place, &payload, size<Payload>);
    }

  public:
    /* The `type` and the `size` that the calls of ramify.h take for this payload. */
    template <class Payload> static constexpr int number = find<Payload>();
    template <class Payload> static constexpr std::size_t size = detail::size_of<Payload>;

    /* These are the calls of ramify.h, with a copy of `payload`. */
    template <class Payload>
    static void send(ramify_lp *lp, ramify_id to, double delay, const Payload &payload)
    {
        fill(ramify_send(lp, to, delay, number<Payload>, size<Payload>), payload);
    }

    template <class Payload>
    static void send_ticks(ramify_lp *lp, ramify_id to, ramify_time delay, int priority,
                           const Payload &payload)
    {
        fill(ramify_send_ticks(lp, to, delay, priority, number<Payload>, size<Payload>), payload);
    }

    template <class Payload>
    static void set_timer(ramify_lp *lp, std::uint32_t timer, double delay, const Payload &payload)
    {
        std::uint64_t value = 0;
        static_assert(size<Payload> <= sizeof value,
                      "ramify: a timer's payload has at most 8 bytes; keep the rest in the state");
        fill(&value, payload);
        ramify_set_timer(lp, timer, delay, number<Payload>, value);
    }

    template <class Payload>
    static void publish(ramify_lp *lp, const ramify_box *region, double delay,
                        const Payload &payload)
    {
        fill(ramify_publish(lp, region, delay, number<Payload>, size<Payload>), payload);
    }

    template <class Payload>
    static void publish_to(ramify_lp *lp, ramify_id to, const ramify_box *region, double delay,
                           const Payload &payload)
    {
        fill(ramify_publish_to(lp, to, region, delay, number<Payload>, size<Payload>), payload);
    }
};

/* ---- LP types ------------------------------------------------------------------------------- */

namespace detail
{

template <class Void, template <class...> class Use, class... Types>
inline constexpr bool detect = false;
template <template <class...> class Use, class... Types>
inline constexpr bool detect<std::void_t<Use<Types...>>, Use, Types...> = true;

/* These go by the name alone, so that a wrong signature is an error and not silently passed by. */
template <class State> using init_of = decltype(&State::init);
template <class State> using finish_of = decltype(&State::finish);
template <class State, class... More>
using on_of = decltype(std::declval<State &>().on(std::declval<ramify_lp *>(),
                                                  std::declval<const More &>()...));

template <class State, class Payload>
inline constexpr bool wants_event = detect<void, on_of, State, Payload, ramify_event>;
template <class State, class Payload>
inline constexpr bool handles = wants_event<State, Payload> || detect<void, on_of, State, Payload>;

template <class State, class Events> struct handlers;

template <class State, class... Payloads> struct handlers<State, events<Payloads...>> {
    static_assert(!sizeof...(Payloads) || (handles<State, Payloads> || ...),
                  "ramify: this state handles none of the events; give it a public member "
                  "on(ramify_lp *, const Payload &)");

    static void init(ramify_lp *lp, void *state)
    {
        ramify::protect(lp, [=] {
            if constexpr (size_of<State> != 0)
                new (state) State();
            if constexpr (detect<void, init_of, State>)
                static_cast<State *>(state)->init(lp);
        });
    }

    /* Returns false if the event is of another type, or the state has no handler for it. */
    template <class Payload>
    static bool deliver(ramify_lp *lp, State &state, const ramify_event &event)
    {
        if constexpr (handles<State, Payload>) {
            if (event.type != events<Payloads...>::template number<Payload>)
                return false;
            /* A timer's payload is always a whole word. */
            std::size_t size = size_of<Payload>, word = sizeof(std::uint64_t);
            if (event.size != size && (event.size != word || word < size))
                ramify_fail(lp,
                            "the payload has %zu bytes, but its C++ type has %zu; send it with "
                            "ramify::events<...>::send()",
                            event.size, size);
            if constexpr (wants_event<State, Payload>)
                state.on(lp, *static_cast<const Payload *>(event.payload), event);
            else
                state.on(lp, *static_cast<const Payload *>(event.payload));
        }
        return handles<State, Payload>;
    }

    static void event(ramify_lp *lp, [[maybe_unused]] void *state,
                      [[maybe_unused]] const ramify_event *event)
    {
        ramify::protect(lp, [=] {
            if (!(deliver<Payloads>(lp, *static_cast<State *>(state), *event) || ...))
                ramify_fail(lp, "its state has no on(ramify_lp *, const Payload &) for this type "
                                "of event; add one, or send the event to another LP");
        });
    }

    static void finish(ramify_lp *lp, const void *state)
    {
        ramify::protect(lp, [=] { static_cast<const State *>(state)->finish(lp); });
    }
};

} // namespace detail

/* An LP type whose state starts as `State()`, and whose handlers are its public members:
 *
 *     void init(ramify_lp *);                    optional
 *     void on(ramify_lp *, const Payload &);     for each of the `Events` that it can receive
 *     void finish(ramify_lp *) const;            optional
 *
 * To learn the sender, on() may take a `const ramify_event &` as well. */
template <class State, class Events>
constexpr ramify_type type(const char *name, unsigned flags = 0)
{
    using handlers = detail::handlers<State, Events>;
    ramify_type made{name, detail::size_of<State>, handlers::init, handlers::event, nullptr, flags};
    if constexpr (detail::detect<void, detail::finish_of, State>)
        made.finish = handlers::finish;
    return made;
}

/* ---- Set-up --------------------------------------------------------------------------------- */

/* For a ramify_model's fields of these names, as in `model.setup = ramify::setup<set_up>`. Its
 * `type_of` and `on_save` must not throw. */
template <auto callback> void setup(ramify_setup *setup)
{
    protect(setup, [=] { callback(setup); });
}

template <auto callback> void links(ramify_setup *setup, const void *data, ramify_id id)
{
    protect(setup, [=] { callback(setup, data, id); });
}

/* ---- Containers on the LP's heap ------------------------------------------------------------ */

namespace detail
{

/* It is a handle: a copy refers to the same items, so keep only one. A reference to an item lasts
 * until the next push, pop or clear. */
template <class T, class Plain, auto plain_push, auto plain_get, auto plain_edit, auto plain_pop,
          auto plain_clear>
class container
{
    Plain plain{};

  public:
    std::size_t size() const
    {
        return plain.count;
    }

    bool empty() const
    {
        return !plain.count;
    }

    /* The item is taken by value, since it may be one that the push moves. */
    void push(ramify_lp *lp, T item)
    {
        std::memcpy(plain_push(lp, &plain, size_of<T>), &item, size_of<T>);
    }

    const T &get(ramify_lp *lp, std::size_t index) const
    {
        return *static_cast<const T *>(plain_get(lp, &plain, index));
    }

    T &edit(ramify_lp *lp, std::size_t index)
    {
        return *static_cast<T *>(plain_edit(lp, &plain, index));
    }

    T pop(ramify_lp *lp)
    {
        alignas(T) unsigned char item[sizeof(T)];
        plain_pop(lp, &plain, item);
        return *std::launder(reinterpret_cast<T *>(item));
    }

    void clear(ramify_lp *lp)
    {
        plain_clear(lp, &plain);
    }
};

} // namespace detail

/* pop() takes the last item. */
template <class T>
class vector : public detail::container<T, ramify_vector, ramify_vector_push, ramify_vector_get,
                                        ramify_vector_edit, ramify_vector_pop, ramify_vector_clear>
{
    /* With this it takes 16 bytes, and so leaves no padding before a double. */
    [[maybe_unused]] std::uint32_t unused = 0;
};

/* Index 0 is the oldest item, which pop() takes. */
template <class T>
class queue : public detail::container<T, ramify_queue, ramify_queue_push, ramify_queue_get,
                                       ramify_queue_edit, ramify_queue_pop, ramify_queue_clear>
{
};

} // namespace ramify

#endif
