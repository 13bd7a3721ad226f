/* What the sanitizer build adds to a program: a check for unset variables, the self-tests, and the
   means to get every report into the log. `mod.rs` beside this file explains how.

   It is compiled with the program, as C or as C++, and a program may define `write`, `getenv` or
   `malloc` for itself. So this file calls only functions whose names are reserved. */
#line 1 "hiring-runtime"

/* UNTRACED keeps the hooks from recursing at their own comparisons. POISON fills unset locals. */
#ifdef __clang__
#define UNTRACED __attribute__((no_sanitize("coverage", "address", "undefined")))
#define POISON 0xAAAAAAAAAAAAAAAAull
#else
#define UNTRACED __attribute__((no_sanitize_coverage, no_sanitize("address", "undefined")))
#define POISON 0xFEFEFEFEFEFEFEFEull
#endif
/* Allows a small distance from the poison value, to catch `best + 1` and `best - 1` too. */
#define IS_NEAR(value, poison) ((value) - (poison) + 2 <= 4)

#ifdef __cplusplus
#include <new>

/* A program may replace only the plain `new` and `delete`, since the standard has the other forms
   call those. AddressSanitizer's forms do not, and would free memory that it never handed out. */
#define WEAK __attribute__((weak))
WEAK void *operator new[](std::size_t size) { return operator new(size); }
WEAK void operator delete[](void *block) throw() { operator delete(block); }
WEAK void operator delete(void *block, std::size_t) throw() { operator delete(block); }
WEAK void operator delete[](void *block, std::size_t) throw() { operator delete[](block); }
/* AddressSanitizer ends a program that runs out of memory, so there is no exception to catch. */
WEAK void *operator new(std::size_t size, const std::nothrow_t &) throw() { return operator new(size); }
WEAK void *operator new[](std::size_t size, const std::nothrow_t &) throw() { return operator new[](size); }
#if __cpp_aligned_new
typedef std::align_val_t Align;
WEAK void *operator new[](std::size_t size, Align to) { return operator new(size, to); }
WEAK void operator delete[](void *block, Align to) throw() { operator delete(block, to); }
WEAK void operator delete(void *block, std::size_t, Align to) throw() { operator delete(block, to); }
WEAK void operator delete[](void *block, std::size_t, Align to) throw() { operator delete[](block, to); }
#endif

extern "C" {
#endif

/* The first two write to AddressSanitizer's log. */
void __sanitizer_report_error_summary(const char *line);
void __sanitizer_print_stack_trace(void);
void __ubsan_get_current_report_data(const char **kind, const char **message, const char **file,
                                     unsigned *line, unsigned *column, char **address);

static int is_off;

/* The self-tests: one bug of each kind that this build claims to detect. Unlike all else here, they
   are compiled just as the program is. */
static volatile int one = 1;

__attribute__((noinline)) static int read_past_the_end(void) {
    static char byte[1] = {1};
    volatile char *volatile bytes = byte;
    return bytes[one];
}

__attribute__((noinline)) static int overflow(void) {
    return one + __INT_MAX__;
}

__attribute__((noinline)) static int compare_an_unset_variable(void) {
    int unset;
    return unset < one;
}

UNTRACED static int starts_with(const char *text, const char *start) {
    while (*start && *text == *start) text++, start++;
    return !*start;
}

UNTRACED __attribute__((constructor(101))) static void start(int count, char **words, char **variables) {
    while (*variables && !starts_with(*variables, "HIRING_RUNTIME=")) variables++;
    if (!*variables) return;
    is_off = starts_with(*variables, "HIRING_RUNTIME=off");
    if (is_off) return;
    if (starts_with(*variables, "HIRING_RUNTIME=access")) one = read_past_the_end();
    if (starts_with(*variables, "HIRING_RUNTIME=overflow")) one = overflow();
    if (starts_with(*variables, "HIRING_RUNTIME=unset")) one = compare_an_unset_variable();
    __builtin__Exit(0);
}

UNTRACED __attribute__((noinline)) static void stop(const char *line) {
    __sanitizer_report_error_summary(line);
    __sanitizer_print_stack_trace();
    __builtin__Exit(1);
}

UNTRACED static void report(void) {
    if (!is_off) stop("unset:1: runtime error: a variable is used before it is set");
}

static char heading[2048];
static unsigned heading_length;

UNTRACED static void append(char letter) {
    if (heading_length + 1 < sizeof heading) heading[heading_length++] = letter;
}

UNTRACED static void append_text(const char *text) {
    while (*text) append(*text++);
}

UNTRACED static void append_number(unsigned number) {
    if (number >= 10) append_number(number / 10);
    append('0' + number % 10);
}

/* UndefinedBehaviorSanitizer calls this before it prints. Beside AddressSanitizer, gcc's ignores
   `log_path` and prints to standard error, so its first line is written here instead. */
UNTRACED __attribute__((visibility("default"))) void __ubsan_on_report(void) {
    const char *kind, *message, *file;
    unsigned line, column;
    char *address;
    __ubsan_get_current_report_data(&kind, &message, &file, &line, &column, &address);
    append_text(file);
    append(':');
    append_number(line);
    append(':');
    append_number(column);
    append_text(": runtime error: ");
    /* The message comes with a capital that the sanitizer itself does not print. */
    if (*message >= 'A' && *message <= 'Z') append(*message++ - 'A' + 'a');
    append_text(message);
    stop(heading);
}

#define CHECK_32(value) \
    if (IS_NEAR(value, (unsigned)POISON)) report()
/* An unset `int` may have been widened, with or without its sign. */
#define CHECK_64(value)                                                                   \
    if (IS_NEAR(value, POISON) || IS_NEAR(value, (unsigned long long)(unsigned)POISON) || \
        IS_NEAR(value, (unsigned long long)(int)POISON))                                  \
    report()

typedef __UINT64_TYPE__ u64;

UNTRACED void __sanitizer_cov_trace_cmp4(unsigned left, unsigned right) {
    CHECK_32(left);
    CHECK_32(right);
}

UNTRACED void __sanitizer_cov_trace_cmp8(u64 left, u64 right) {
    CHECK_64(left);
    CHECK_64(right);
}

UNTRACED void __sanitizer_cov_trace_const_cmp4(unsigned constant, unsigned value) {
    CHECK_32(value);
}

UNTRACED void __sanitizer_cov_trace_const_cmp8(u64 constant, u64 value) {
    CHECK_64(value);
}

UNTRACED void __sanitizer_cov_trace_cmpf(float left, float right) {
    union { float numbers[2]; unsigned bits[2]; } both = {{left, right}};
    __sanitizer_cov_trace_cmp4(both.bits[0], both.bits[1]);
}

UNTRACED void __sanitizer_cov_trace_cmpd(double left, double right) {
    union { double numbers[2]; u64 bits[2]; } both = {{left, right}};
    __sanitizer_cov_trace_cmp8(both.bits[0], both.bits[1]);
}

/* Narrower operands match the poison value too often by chance, so they go to the empty default hooks. */

#ifdef __cplusplus
}
#endif
