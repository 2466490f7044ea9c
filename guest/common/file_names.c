// What a file's name means: one of CP/M's devices, or [user/][drive:]name[.type].
#include "io.h"

#define DRIVE_COUNT 16
#define USER_COUNT 32
#define STEM_SIZE 8

static const struct device {
    char name[sizeof "con:"];
    byte function;
} devices[] = {
    {"con:", BDOS_CONSOLE_OUT}, {"lst:", BDOS_LIST_OUT},  {"prn:", BDOS_LIST_OUT},
    {"pun:", BDOS_PUNCH_OUT},   {"rdr:", BDOS_READER_IN}, {"", 0},
};

static char upper_case(char c)
{
    return c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c;
}

// The letters must be all small or all capitals.
static bool is_spelt(text at, const char *name)
{
    bool in_capitals = *at != *name;
    for (; *name; name++, at = text_next(at)) {
        if (*at != (in_capitals ? upper_case(*name) : *name)) {
            return false;
        }
    }
    return !*at;
}

static byte device_named(text at)
{
    const struct device *device = devices;
    while (device->function && !is_spelt(at, device->name)) {
        device++;
    }
    return device->function;
}

#if XLISP12
// Returns what follows any blanks and user number.
static text take_user(struct file *file, text start)
{
    while (*start == ' ') {
        start = text_next(start);
    }
    text at = start;
    byte user = 0;
    for (; *at >= '0' && *at <= '9' && user < USER_COUNT / 2; at = text_next(at)) {
        user = user * 10 + (*at - '0');
    }
    if (at == start || *at != '/' || user >= USER_COUNT) {
        return start;
    }
    file->user = user + 1;
    return text_next(at);
}
#endif

// Cuts the name to eight and three characters. Returns whether it has a wildcard.
static bool fill_name(char *name, text at)
{
    bool has_wildcard = false;
    byte used = 0, end = STEM_SIZE;
    while (used != FILE_NAME_SIZE) {
        name[used++] = ' ';
    }
    for (used = 0; *at; at = text_next(at)) {
        char c = upper_case(*at & 0x7f);
        if (c == '.' && end == STEM_SIZE) {
            used = STEM_SIZE;
            end = FILE_NAME_SIZE;
#if XLISP12
        } else if (c == '*') {
            for (; used != end; has_wildcard = true) {
                name[used++] = '?';
            }
#endif
        } else if (used != end) {
            has_wildcard |= c == '?';
            name[used++] = c;
        }
    }
    return has_wildcard;
}

bool name_file(struct file *file, value name)
{
    text at = TEXT_OF(name);
    bool writes = file->mode != FILE_READ;
    byte device = device_named(at);
    if (device) {
        file->device = device;
        return device == BDOS_CONSOLE_OUT || writes != (device == BDOS_READER_IN);
    }
#if XLISP12
    at = take_user(file, at);
#endif
    if (*at && *text_next(at) == ':') {
        byte drive = upper_case(*at) - 'A';
        if (drive >= DRIVE_COUNT) {
            return false;
        }
        file->fcb.drive = drive + 1;
        at = text_skip(at, 2);
    }
    // Creating a file with a wildcard in its name would delete all that it matches.
    return !fill_name(file->fcb.name, at) || !writes;
}
