/* Just enough of MSVC's start-up code for Rust's standard library. */
#include <windows.h>

#define IN_SECTION(name) __attribute__((section(name), used))
typedef void (*function)(void);

/* The linker sorts these sections by name, so each pair brackets a table. */
IN_SECTION(".CRT$XCA") function first_constructor = 0;
IN_SECTION(".CRT$XCZ") function last_constructor = 0;
IN_SECTION(".CRT$XLA") function first_callback = 0;
IN_SECTION(".CRT$XLZ") function last_callback = 0;
IN_SECTION(".tls") char tls_start = 0;
IN_SECTION(".tls$ZZZ") char tls_end = 0;

ULONG _tls_index;
int _fltused = 1;
const IMAGE_TLS_DIRECTORY64 _tls_used = {
    (ULONGLONG)&tls_start, (ULONGLONG)&tls_end, (ULONGLONG)&_tls_index,
    (ULONGLONG)(&first_callback + 1), 0, 0};

void run_constructors(void) {
  for (function *volatile each = &first_constructor; each < &last_constructor; each++)
    if (*each) (*each)();
}

BOOL WINAPI _DllMainCRTStartup(HANDLE module, DWORD reason, void *reserved) {
  if (reason == DLL_PROCESS_ATTACH) run_constructors();
  return TRUE;
}

/* The table of C++'s type_info, which a panic's exception refers to. */
__asm__(".data\n.globl \"??_7type_info@@6B@\"\n\"??_7type_info@@6B@\": .quad 0\n.text");
