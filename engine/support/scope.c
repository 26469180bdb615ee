#include "support/scope.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Lies just before the memory that was asked for. */
struct Allocation {
    void *start;
    Allocation *older, *newer;
};

FirnStatus attempt(Escape *escape, void (*work)(void *context), void *context) {
    switch (setjmp(escape->jump)) {
    case FIRN_OK:
        work(context);
        return FIRN_OK;
    case FIRN_NO_MEMORY:
        return FIRN_NO_MEMORY;
    default:
        return FIRN_STOPPED;
    }
}

_Noreturn void abandon(Escape *escape, FirnStatus status) {
    longjmp(escape->jump, (int)status);
}

bool is_interrupted(const Escape *escape) {
    const FirnWatch *watch = escape->watch;
    return watch && watch->interrupted && watch->interrupted(watch->context);
}

void abandon_if_interrupted(Escape *escape) {
    if (is_interrupted(escape))
        abandon(escape, FIRN_STOPPED);
}

void *scope_allocate(Scope *scope, size_t count, size_t size) {
    const size_t margin = sizeof(Allocation) + ALIGNMENT;
    /* calloc, unlike aligned_alloc and memset, leaves pages untouched until they are used. */
    char *start = count <= (SIZE_MAX - margin) / size ? calloc(1, count * size + margin) : NULL;
    if (!start)
        abandon(scope->escape, FIRN_NO_MEMORY);
    char *memory = start + margin - (uintptr_t)(start + margin) % ALIGNMENT;
    Allocation *allocation = (Allocation *)memory - 1;
    *allocation = (Allocation){.start = start, .older = scope->newest};
    if (scope->newest)
        scope->newest->newer = allocation;
    scope->newest = allocation;
    return memory;
}

void *scope_grow(Scope *scope, void *memory, size_t used, size_t count, size_t size) {
    void *larger = scope_allocate(scope, count, size);
    if (memory)
        memcpy(larger, memory, used * size);
    scope_free(scope, memory);
    return larger;
}

void scope_free(Scope *scope, void *memory) {
    if (!memory)
        return;
    Allocation *allocation = (Allocation *)memory - 1;
    if (allocation->older)
        allocation->older->newer = allocation->newer;
    if (allocation->newer)
        allocation->newer->older = allocation->older;
    else
        scope->newest = allocation->older;
    free(allocation->start);
}

void scope_release(Scope *scope) {
    while (scope->newest) {
        Allocation *allocation = scope->newest;
        scope->newest = allocation->older;
        free(allocation->start);
    }
}
