/* Sizes past which input is refused before anything is allocated; docs/formats.md lists them. */
#ifndef VM_LIMITS_H
#define VM_LIMITS_H

enum {
    VM_MAX_POINTS = 2000000000,
    VM_MAX_MODES = 4000,
    VM_MAX_LINES = 10000000, /* frequency lines, and rows of a table */
    VM_MAX_INPUTS = 64,
    VM_MAX_EVENTS = 256,
    VM_MAX_MATERIALS = 256,
    VM_MAX_CASES = 10000000,
    VM_MAX_HISTORIES = 1000000,
    VM_MAX_SAMPLES = 1000000, /* of a reliability analysis */
    VM_MAX_PLATE_ELEMENTS = 40000,
    VM_MAX_THREADS = 1024,
    VM_MAX_LINE_LENGTH = 65536,
    VM_MAX_TEXT_BYTES = 256 << 20, /* of a table */
    VM_MAX_JOB_BYTES = 16 << 20,
    VM_MAX_YAML_DEPTH = 32,
    VM_MAX_YAML_NODES = 1000000, /* with aliases expanded */
    VM_MAX_YAML_KEYS = 1024      /* in one mapping */
};

#endif
