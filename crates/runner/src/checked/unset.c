/* Stops a program that compares an unset variable, and proves that the checks work. `mod.rs`
   beside this file explains how. It is compiled with the program, as C or as C++. */
#line 1 "hiring-runtime"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These functions must not call themselves at their own comparisons. */
#ifdef __clang__
#define UNTRACED __attribute__((no_sanitize("coverage", "address", "undefined")))
#define MARK 0xAAAAAAAAAAAAAAAAull
#else
#define UNTRACED __attribute__((no_sanitize_coverage, no_sanitize("address", "undefined")))
#define MARK 0xFEFEFEFEFEFEFEFEull
#endif
/* So that `best + 1` and `best - 1` show too. */
#define IS_NEAR(value, mark) ((value) - (mark) + 2 <= 4)

void __sanitizer_print_stack_trace(void);

static int is_off;

/* The canaries: one fault of each kind that this build is said to show. Unlike all else here, they
   are compiled just as the program is. */
static volatile int one = 1;

__attribute__((noinline)) static int read_past_the_end(void) {
    volatile char *volatile bytes = (char *)calloc(1, 1);
    return bytes[one];
}

__attribute__((noinline)) static int overflow(void) {
    return one + __INT_MAX__;
}

__attribute__((noinline)) static int compare_an_unset_variable(void) {
    int unset;
    return unset < one;
}

UNTRACED __attribute__((constructor(101))) static void start(void) {
    const char *mode = getenv("HIRING_RUNTIME");
    if (!mode) return;
    is_off = strcmp(mode, "off") == 0;
    if (is_off) return;
    if (strcmp(mode, "access") == 0) one = read_past_the_end();
    if (strcmp(mode, "overflow") == 0) one = overflow();
    if (strcmp(mode, "unset") == 0) one = compare_an_unset_variable();
    _exit(0);
}

UNTRACED __attribute__((noinline)) static void report(void) {
    static const char text[] = "\nunset:1: runtime error: a variable is used before it is set\n";
    if (is_off || write(2, text, sizeof text - 1) < 0) return;
    __sanitizer_print_stack_trace();
    _exit(1);
}

#define CHECK_32(value) \
    if (IS_NEAR(value, (unsigned)MARK)) report()
/* An unset `int` may have been widened, with or without its sign. */
#define CHECK_64(value)                                                               \
    if (IS_NEAR(value, MARK) || IS_NEAR(value, (unsigned long long)(unsigned)MARK) || \
        IS_NEAR(value, (unsigned long long)(int)MARK))                                \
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

/* Narrower values equal the mark too often by chance. The sanitizers' library ignores those. */

#ifdef __cplusplus
}
#endif
