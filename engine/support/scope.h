/* Memory that is released all at once, and a way out of deep work when it runs short. */
#ifndef FIRN_SCOPE_H
#define FIRN_SCOPE_H

#include <setjmp.h>

#include "firn.h"

typedef struct Allocation Allocation;

/* Where work goes when it cannot go on. Only the thread that called `attempt` may leave by it. */
typedef struct {
    jmp_buf jump;
    const FirnWatch *watch;
} Escape;

typedef struct {
    Escape *escape;
    Allocation *newest;
} Scope;

/* Runs `work`, and returns FIRN_OK or the status that it was abandoned with. */
FirnStatus attempt(Escape *escape, void (*work)(void *context), void *context);
_Noreturn void abandon(Escape *escape, FirnStatus status);

/* Whether the watch wants the work stopped. Any thread may ask. */
bool is_interrupted(const Escape *escape);
void abandon_if_interrupted(Escape *escape);

/* Zeroed, and aligned for any vector. Abandons the work if there is no memory. */
void *scope_allocate(Scope *scope, size_t count, size_t size);
#define NEW(scope, count, type) ((type *)scope_allocate(scope, count, sizeof(type)))

/* A larger copy of `memory`, which is released. It may be NULL if `used` is 0. */
void *scope_grow(Scope *scope, void *memory, size_t used, size_t count, size_t size);

/* Releases one allocation early. */
void scope_free(Scope *scope, void *memory);
void scope_release(Scope *scope);

#endif
