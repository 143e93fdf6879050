// Two small modules: json, for dumps() alone, and cpu.
#include "py/objstr.h"
#include "py/runtime.h"

#include "processor.h"

static mp_obj_t dumps(mp_obj_t value) {
    vstr_t text;
    mp_print_t printer;
    vstr_init_print(&text, 64, &printer);
    mp_obj_print_helper(&printer, value, PRINT_JSON);
    return mp_obj_new_str_from_vstr(&text);
}
static MP_DEFINE_CONST_FUN_OBJ_1(dumps_function, dumps);

static const mp_rom_map_elem_t json_table[] = {
    {MP_ROM_QSTR(MP_QSTR_dumps), MP_ROM_PTR(&dumps_function)},
};
static MP_DEFINE_CONST_DICT(json_globals, json_table);
const mp_obj_module_t json_module = {{&mp_type_module}, (mp_obj_dict_t *)&json_globals};
MP_REGISTER_MODULE(MP_QSTR_json, json_module);

static mp_obj_t forbid_unaligned(void) {
    processor_forbid_unaligned();
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_0(forbid_unaligned_function, forbid_unaligned);

static const mp_rom_map_elem_t cpu_table[] = {
    {MP_ROM_QSTR(MP_QSTR_forbid_unaligned), MP_ROM_PTR(&forbid_unaligned_function)},
};
static MP_DEFINE_CONST_DICT(cpu_globals, cpu_table);
const mp_obj_module_t cpu_module = {{&mp_type_module}, (mp_obj_dict_t *)&cpu_globals};
MP_REGISTER_MODULE(MP_QSTR_cpu, cpu_module);
