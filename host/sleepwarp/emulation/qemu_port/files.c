// open() and import, on the files of the folder that QEMU runs in. Files are binary.
#include <string.h>

#include "py/builtin.h"
#include "py/lexer.h"
#include "py/mperrno.h"
#include "py/reader.h"
#include "py/runtime.h"
#include "py/stream.h"

#include "semihosting.h"

typedef struct {
    mp_obj_base_t base;
    intptr_t handle;
    intptr_t position; // the host does not tell it
} file_t;

enum { CLOSED = -1 };

static intptr_t open_on_host(const char *path, uintptr_t mode) {
    const uintptr_t arguments[] = {(uintptr_t)path, mode, strlen(path)};
    return ask_host(HOST_OPEN, arguments);
}

static void close_file(void *object) {
    file_t *file = object;
    if (file->handle != CLOSED) {
        (void)ask_host(HOST_CLOSE, &file->handle);
    }
    file->handle = CLOSED;
}

static mp_uint_t transfer(file_t *file, host_request_t request, const void *buffer, size_t size) {
    const uintptr_t arguments[] = {(uintptr_t)file->handle, (uintptr_t)buffer, size};
    const size_t done = size - (size_t)ask_host(request, arguments);
    file->position += (intptr_t)done;
    return done;
}

static mp_uint_t file_read(mp_obj_t self, void *buffer, mp_uint_t size, int *error) {
    file_t *file = MP_OBJ_TO_PTR(self);
    *error = file->handle == CLOSED ? MP_EBADF : 0;
    return *error ? MP_STREAM_ERROR : transfer(file, HOST_READ, buffer, size);
}

static mp_uint_t file_write(mp_obj_t self, const void *buffer, mp_uint_t size, int *error) {
    *error = transfer(MP_OBJ_TO_PTR(self), HOST_WRITE, buffer, size) == size ? 0 : MP_EIO;
    return *error ? MP_STREAM_ERROR : size;
}

static bool seek(file_t *file, struct mp_stream_seek_t *to) {
    to->offset += to->whence == MP_SEEK_END   ? ask_host(HOST_SIZE, &file->handle)
                  : to->whence == MP_SEEK_CUR ? file->position
                                              : 0;
    const intptr_t arguments[] = {file->handle, to->offset};
    if (to->offset < 0 || ask_host(HOST_SEEK, arguments) != 0) {
        return false;
    }
    file->position = to->offset;
    return true;
}

static mp_uint_t file_ioctl(mp_obj_t self, mp_uint_t request, uintptr_t argument, int *error) {
    if (request == MP_STREAM_CLOSE) {
        close_file(MP_OBJ_TO_PTR(self));
    } else if (request != MP_STREAM_SEEK || !seek(MP_OBJ_TO_PTR(self), (void *)argument)) {
        *error = MP_EINVAL;
        return MP_STREAM_ERROR;
    }
    return 0;
}

static const mp_stream_p_t file_stream = {
    .read = file_read, .write = file_write, .ioctl = file_ioctl};

static const mp_rom_map_elem_t file_table[] = {
    {MP_ROM_QSTR(MP_QSTR_read), MP_ROM_PTR(&mp_stream_read_obj)},
    {MP_ROM_QSTR(MP_QSTR_write), MP_ROM_PTR(&mp_stream_write_obj)},
    {MP_ROM_QSTR(MP_QSTR_seek), MP_ROM_PTR(&mp_stream_seek_obj)},
    {MP_ROM_QSTR(MP_QSTR_close), MP_ROM_PTR(&mp_stream_close_obj)},
    {MP_ROM_QSTR(MP_QSTR___enter__), MP_ROM_PTR(&mp_identity_obj)},
    {MP_ROM_QSTR(MP_QSTR___exit__), MP_ROM_PTR(&mp_stream___exit___obj)},
};
static MP_DEFINE_CONST_DICT(file_methods, file_table);
static MP_DEFINE_CONST_OBJ_TYPE(file_type, MP_QSTR_FileIO, MP_TYPE_FLAG_NONE, protocol,
                                &file_stream, locals_dict, &file_methods);

static file_t *open_file(const char *path, uintptr_t mode) {
    file_t *file = mp_obj_malloc(file_t, &file_type);
    file->position = 0;
    file->handle = open_on_host(path, mode);
    if (file->handle == CLOSED) {
        mp_raise_OSError(ask_host(HOST_ERRNO, NULL));
    }
    return file;
}

mp_obj_t mp_builtin_open(size_t count, const mp_obj_t *arguments, mp_map_t *keywords) {
    const char *mode = count == 2 && keywords->used == 0 ? mp_obj_str_get_str(arguments[1]) : "";
    if (strcmp(mode, "rb") != 0 && strcmp(mode, "wb") != 0) {
        mp_raise_ValueError(MP_ERROR_TEXT("the mode must be rb or wb"));
    }
    const uintptr_t host_mode = mode[0] == 'r' ? HOST_MODE_RB : HOST_MODE_WB;
    return MP_OBJ_FROM_PTR(open_file(mp_obj_str_get_str(arguments[0]), host_mode));
}
MP_DEFINE_CONST_FUN_OBJ_KW(mp_builtin_open_obj, 1, mp_builtin_open);

static bool exists(const char *path) {
    const intptr_t handle = open_on_host(path, HOST_MODE_RB);
    return handle != CLOSED && ask_host(HOST_CLOSE, &handle) == 0;
}

// Semihosting has no stat, but only a folder contains ".".
mp_import_stat_t mp_import_stat(const char *path) {
    if (!exists(path)) {
        return MP_IMPORT_STAT_NO_EXIST;
    }
    vstr_t inside;
    vstr_init(&inside, strlen(path) + sizeof "/.");
    vstr_printf(&inside, "%s/.", path);
    const bool is_folder = exists(vstr_null_terminated_str(&inside));
    vstr_clear(&inside);
    return is_folder ? MP_IMPORT_STAT_DIR : MP_IMPORT_STAT_FILE;
}

static mp_uint_t read_byte(void *file) {
    uint8_t next = 0;
    return transfer(file, HOST_READ, &next, 1) == 1 ? next : MP_READER_EOF;
}

void mp_reader_new_file(mp_reader_t *reader, qstr path) {
    reader->data = open_file(qstr_str(path), HOST_MODE_RB);
    reader->readbyte = read_byte;
    reader->close = close_file;
}

mp_lexer_t *mp_lexer_new_from_file(qstr path) {
    mp_reader_t reader;
    mp_reader_new_file(&reader, path);
    return mp_lexer_new(path, reader);
}
