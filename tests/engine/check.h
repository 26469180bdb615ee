/* A test is a program that returns `failures != 0`. */
#ifndef FIRN_CHECK_H
#define FIRN_CHECK_H

#include <stdbool.h>
#include <stdio.h>

static int failures;

static inline void check_at(bool holds, const char *claim, const char *file, int line) {
    if (!holds && failures++ < 20)
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, claim);
}

#define CHECK(claim) check_at(claim, #claim, __FILE__, __LINE__)

#endif
