/* Numbers distinct lists of words 0, 1, 2, ... in the order that they are first seen. */
#ifndef FIRN_INTERNER_H
#define FIRN_INTERNER_H

#include "support/scope.h"

/* Starts as {.scope = scope}. */
typedef struct {
    Scope *scope;
    int count;
    int32_t *words;
    size_t word_capacity;
    size_t *starts; /* list i is words[starts[i]] up to words[starts[i + 1]] */
    int *buckets;   /* a list's number plus 1, or 0 */
    size_t bucket_count;
} Interner;

int intern(Interner *interner, const int32_t *words, int length);
void interner_release(Interner *interner);

/* Valid until the next call of `intern`. */
static inline const int32_t *interned(const Interner *interner, int id) {
    return interner->words + interner->starts[id];
}

static inline int interned_length(const Interner *interner, int id) {
    return (int)(interner->starts[id + 1] - interner->starts[id]);
}

#endif
