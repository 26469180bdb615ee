#include "support/interner.h"

#include <string.h>

enum { FEWEST_BUCKETS = 64 };

static uint64_t hash_of(const int32_t *words, int length) {
    uint64_t hash = (uint64_t)length;
    for (int i = 0; i < length; i++) {
        hash = (hash ^ (uint32_t)words[i]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return hash;
}

/* The bucket that holds the list, or the empty one where it belongs. */
static int *bucket_of(const Interner *interner, const int32_t *words, int length) {
    for (size_t at = hash_of(words, length);; at++) {
        int *bucket = &interner->buckets[at & (interner->bucket_count - 1)];
        if (!*bucket || (interned_length(interner, *bucket - 1) == length &&
                         !memcmp(interned(interner, *bucket - 1), words, length * sizeof *words)))
            return bucket;
    }
}

static void add_buckets(Interner *interner) {
    size_t count = interner->bucket_count ? 2 * interner->bucket_count : FEWEST_BUCKETS;
    interner->starts = scope_grow(interner->scope, interner->starts, (size_t)interner->count + 1,
                                  count / 2 + 1, sizeof(size_t));
    interner->buckets = scope_grow(interner->scope, interner->buckets, 0, count, sizeof(int));
    interner->bucket_count = count;
    for (int id = 0; id < interner->count; id++)
        *bucket_of(interner, interned(interner, id), interned_length(interner, id)) = id + 1;
}

int intern(Interner *interner, const int32_t *words, int length) {
    if (2 * (size_t)interner->count >= interner->bucket_count)
        add_buckets(interner);
    int *bucket = bucket_of(interner, words, length);
    if (*bucket)
        return *bucket - 1;
    size_t used = interner->starts[interner->count];
    if (used + length >= interner->word_capacity) {
        interner->word_capacity = 2 * (used + length) + FEWEST_BUCKETS;
        interner->words = scope_grow(interner->scope, interner->words, used,
                                     interner->word_capacity, sizeof *words);
    }
    memcpy(interner->words + used, words, length * sizeof *words);
    interner->starts[interner->count + 1] = used + length;
    *bucket = ++interner->count;
    return interner->count - 1;
}

void interner_release(Interner *interner) {
    scope_free(interner->scope, interner->words);
    scope_free(interner->scope, interner->starts);
    scope_free(interner->scope, interner->buckets);
    *interner = (Interner){.scope = interner->scope};
}
