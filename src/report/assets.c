/* The files under page/, as strings. */
#include "report/report.h"

#define EMBED(file) ".incbin \"" VM_ASSETS file "\"\n"
#define STRING(name, content)                                                                      \
    __asm__(".pushsection .rodata\n.globl " name "\n.hidden " name "\n" name ":\n" content         \
            ".byte 0\n.popsection")

STRING("vm_page_style", EMBED("style.css"));
STRING("vm_page_script",
       EMBED("elements.js") EMBED("plots.js") EMBED("viewer.js") EMBED("report.js"));
