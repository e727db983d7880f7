#include "kernel/transport/inbox.h"

#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "tests/support/suite.h"

enum { WRITERS = 3, LETTERS = 20000 };

static struct inbox inbox;

static void empty_inbox(void)
{
    memset(&inbox, 0, sizeof inbox);
}

static size_t size_of(unsigned number)
{
    static const size_t sizes[] = {1, 55, 56, 57, 120, 121, 700, 4000, TRANSPORT_MESSAGE_BYTES};
    return number % 5 ? number * 37 % 300 + 1 : sizes[number / 5 % 9];
}

/* No byte is zero, so any that is left over would pass for a header. */
static bool put(int from, unsigned number)
{
    unsigned char bytes[TRANSPORT_MESSAGE_BYTES];
    memset(bytes, (int)(number % 255 + 1), size_of(number));
    return inbox_put(&inbox, from, bytes, size_of(number));
}

static bool is_letter(const struct message *message, unsigned number)
{
    const unsigned char *bytes = message->data;
    return message->size == size_of(number) && (uintptr_t)bytes % 8 == 0 &&
           bytes[0] == number % 255 + 1 && memcmp(bytes, bytes + 1, message->size - 1) == 0;
}

START_TEST(messages_arrive_whole_and_old_bytes_never_do)
{
    unsigned start = _i ? UINT_MAX - 1000 : 0;
    inbox.freed = inbox.written = inbox.freed_seen = inbox.read = start;
    struct message message;
    for (unsigned number = 0; number < 2000; number++) {
        ck_assert(put(7, number));
        ck_assert(inbox_take(&inbox, &message) && message.from == 7 && is_letter(&message, number));
        ck_assert(!inbox_take(&inbox, &message));
    }
}
END_TEST

START_TEST(a_full_inbox_refuses_and_spares_the_message_being_read)
{
    unsigned sent = 0;
    ck_assert(put(0, sent++));
    for (unsigned number = 0; number < 2000; number++) {
        struct message message;
        ck_assert(inbox_take(&inbox, &message));
        while (sent - number < INBOX_BYTES && put(0, sent))
            sent++;
        ck_assert_uint_lt(sent - number, INBOX_BYTES / INBOX_LINE);
        ck_assert(is_letter(&message, number));
    }
}
END_TEST

static void *write_letters(void *writer)
{
    for (unsigned number = 0; number < LETTERS; number++)
        while (!put(*(int *)writer, number))
            sched_yield();
    return NULL;
}

START_TEST(each_of_several_writers_keeps_its_order)
{
    pthread_t threads[WRITERS];
    int writers[WRITERS];
    unsigned next[WRITERS] = {0}, wrong = 0;
    for (int i = 0; i < WRITERS; i++) {
        writers[i] = i;
        ck_assert_int_eq(pthread_create(&threads[i], NULL, write_letters, &writers[i]), 0);
    }
    for (int i = 0; i < WRITERS * LETTERS; i++) {
        struct message message;
        while (!inbox_take(&inbox, &message))
            sched_yield();
        wrong += !is_letter(&message, next[message.from]++);
    }
    for (int i = 0; i < WRITERS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_uint_eq(next[i], LETTERS);
    }
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("inbox");
    TCase *cases = tcase_create("inbox");
    tcase_add_checked_fixture(cases, empty_inbox, NULL);
    tcase_add_loop_test(cases, messages_arrive_whole_and_old_bytes_never_do, 0, 2);
    tcase_add_test(cases, a_full_inbox_refuses_and_spares_the_message_being_read);
    tcase_add_test(cases, each_of_several_writers_keeps_its_order);
    suite_add_tcase(suite, cases);
    return suite;
}
