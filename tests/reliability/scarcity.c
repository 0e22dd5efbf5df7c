#include "tests/reliability/scarcity.h"

#include "tests/reliability/program.h"

#include <pthread.h>

enum { MAX_LOANS = 4096 };

static struct {
    pthread_mutex_t mutex;
    bool in_force;
    struct scarcity scarcity;
    pthread_t program_thread;
    uint64_t request_count;
    struct refusals refusals;
    const void *loans[MAX_LOANS];
    size_t loan_count;
} books = {.mutex = PTHREAD_MUTEX_INITIALIZER};

void scarcity_set(const struct scarcity *scarcity)
{
    books.in_force = scarcity;
    if (scarcity)
        books.scarcity = *scarcity;
    books.program_thread = pthread_self();
}

bool scarcity_refuses(enum requester requester)
{
    if (!books.in_force || requester == BY_LINKER)
        return false;
    pthread_mutex_lock(&books.mutex);
    books.request_count += requester == books.scarcity.requester;
    bool has_refused = books.refusals.on_program_thread || books.refusals.on_driver_thread;
    bool refuses = has_refused ? books.scarcity.lasts : books.request_count > books.scarcity.granted;
    if (refuses && pthread_equal(pthread_self(), books.program_thread))
        books.refusals.on_program_thread = true;
    else if (refuses)
        books.refusals.on_driver_thread = true;
    pthread_mutex_unlock(&books.mutex);
    return refuses;
}

struct refusals scarcity_refusals(void)
{
    pthread_mutex_lock(&books.mutex);
    struct refusals refusals = books.refusals;
    pthread_mutex_unlock(&books.mutex);
    return refusals;
}

void scarcity_lend(const void *data)
{
    if (!books.in_force || !data)
        return;
    pthread_mutex_lock(&books.mutex);
    bool fits = books.loan_count < MAX_LOANS;
    if (fits)
        books.loans[books.loan_count++] = data;
    pthread_mutex_unlock(&books.mutex);
    require(fits, "the driver holds too many blocks");
}

void scarcity_take_back(const void *data)
{
    pthread_mutex_lock(&books.mutex);
    for (size_t i = books.loan_count; i--;) {
        if (books.loans[i] == data) {
            books.loans[i] = books.loans[--books.loan_count];
            break;
        }
    }
    pthread_mutex_unlock(&books.mutex);
}

size_t scarcity_loan_count(void)
{
    return books.loan_count;
}
