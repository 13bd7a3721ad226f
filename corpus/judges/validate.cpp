// Input validator: the exact layout and the contest's limits. Exits 42 to accept, 43 to reject.
// `--max-workers N` lowers the limit of N, for a group of tests.
#include <cstdio>
#include <cstdlib>
#include <cstring>

static long line = 1;

[[noreturn]] static void reject(const char *cause) {
    std::fprintf(stderr, "line %ld: %s\n", line, cause);
    std::exit(43);
}

static long long number(long long most, char separator) {
    int next = std::getchar();
    if (next < '1' || next > '9') reject("expected a positive number without a leading zero");
    long long value = 0;
    for (; next >= '0' && next <= '9'; next = std::getchar()) {
        value = value * 10 + (next - '0');
        if (value > most) reject("a number is above its limit");
    }
    if (next != separator) reject("expected two numbers, one space between, and a line feed");
    if (separator == '\n') line++;
    return value;
}

int main(int argc, char **argv) {
    bool is_lowered = argc > 2 && std::strcmp(argv[1], "--max-workers") == 0;
    long long workers = number(is_lowered ? std::atoll(argv[2]) : 500000, ' ');
    number(10000000000LL, '\n');
    while (workers-- > 0) {
        number(20000, ' ');
        number(20000, '\n');
    }
    if (std::getchar() != EOF) reject("text after the last worker");
    return 42;
}
