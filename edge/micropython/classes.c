#include "classes.h"

void add_class(class_t *class, qstr name, mp_make_new_fun_t make_new) {
    class->methods.base.type = mp_fun_table.type_dict;
    class->methods.map.all_keys_are_qstrs = 1;
    class->methods.map.is_fixed = 1;
    class->methods.map.is_ordered = 1;
    class->methods.map.table = class->table;
    class->type.base.type = &mp_type_type;
    class->type.name = (uint16_t)name;
    MP_OBJ_TYPE_SET_SLOT(&class->type, make_new, make_new, 0);
    MP_OBJ_TYPE_SET_SLOT(&class->type, locals_dict, &class->methods, 1);
    mp_store_global(name, MP_OBJ_FROM_PTR(&class->type));
}

void add_method(class_t *class, qstr name, const void *method) {
    mp_map_elem_t *entry = &class->table[class->methods.map.alloc++];
    class->methods.map.used++;
    entry->key = MP_OBJ_NEW_QSTR(name);
    entry->value = MP_OBJ_FROM_PTR(method);
}

void add_number(qstr name, mp_int_t value) {
    mp_store_global(name, MP_OBJ_NEW_SMALL_INT(value));
}

void *as_instance(mp_obj_t object, const class_t *class) {
    if ((const void *)mp_obj_get_type(object) != &class->type) {
        mp_raise_TypeError("wrong type of self");
    }
    return MP_OBJ_TO_PTR(object);
}

// Zeroed, which not every build of MicroPython does by itself.
void *new_instance(const mp_obj_type_t *type, size_t bytes) {
    mp_obj_base_t *instance = m_malloc(bytes);
    if (instance == NULL) {
        mp_raise_msg(mp_load_global(MP_QSTR_MemoryError), "no room for the arena");
    }
    for (size_t i = 0; i < bytes; i++) {
        ((volatile uint8_t *)instance)[i] = 0;
    }
    instance->type = type;
    return instance;
}
