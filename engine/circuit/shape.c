#include "circuit/shape.h"

static State reverse(State state) {
    return state == UP ? DOWN : state == DOWN ? UP : VACANT;
}

static void claim(Shape *shape, State first, State second, bool reversed) {
    if (shape->slot[first][second] >= 0)
        return;
    shape->slot[first][second] = shape->slots;
    shape->reversed[first][second] = reversed;
    if (shape->symmetry & MIRRORED)
        claim(shape, second, first, reversed);
    if (shape->symmetry & ZERO_FIELD)
        claim(shape, reverse(first), reverse(second), !reversed);
}

Shape shape_with(unsigned symmetry) {
    Shape shape = {.symmetry = symmetry, .slot = {{-1, -1, -1}, {-1, -1, -1}, {-1, -1, -1}}};
    State end = symmetry & NO_VACANCIES ? VACANT : STATES;
    for (State first = UP; first < end; first++) {
        for (State second = UP; second < end; second++) {
            if (shape.slot[first][second] >= 0)
                continue;
            claim(&shape, first, second, false);
            shape.first[shape.slots] = first;
            shape.second[shape.slots++] = second;
        }
    }
    return shape;
}
