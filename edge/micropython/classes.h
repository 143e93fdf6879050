// Builds a type with methods at import, since a native module may have no initialised variable.
#ifndef CLASSES_H
#define CLASSES_H

#include "py/dynruntime.h"

enum { MOST_METHODS = 14 };

typedef struct {
    mp_obj_full_type_t type;
    mp_obj_dict_t methods;
    mp_map_elem_t table[MOST_METHODS];
} class_t;

void add_class(class_t *class, qstr name, mp_make_new_fun_t make_new);
void add_method(class_t *class, qstr name, const void *method);
void add_number(qstr name, mp_int_t value);

// Raises for an object of another type.
void *as_instance(mp_obj_t object, const class_t *class);

// Raises if the heap has no room.
void *new_instance(const mp_obj_type_t *type, size_t bytes);

#endif
