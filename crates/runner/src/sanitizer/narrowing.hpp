// Watches assignments that may lose digits. `narrowing.rs` beside this file explains how.
// It includes nothing, since the program's own pragmas and macros may have to come first.
namespace hiring_narrowing {

// Reports go to the file HIRING_LOG, since the program may have redirected standard error.
extern "C" void *hiring_open(const char *, const char *) __asm__("fopen");
extern "C" int hiring_put(int, void *) __asm__("fputc");
extern "C" int hiring_close(void *) __asm__("fclose");

// Each watched assignment has a letter, and reports once.
template <class To, class From> To narrowed(From exact, char letter) {
    static bool has_reported[128];
    const To kept = static_cast<To>(exact);
    if (static_cast<From>(kept) != exact && !has_reported[int(letter)]) {
        has_reported[int(letter)] = true;
        if (void *log = hiring_open(HIRING_LOG, "a")) {
            hiring_put(letter, log);
            hiring_close(log);
        }
    }
    return kept;
}

template <class From> struct Value {
    From exact;
    char letter;
    template <class To> operator To() const { return narrowed<To>(exact, letter); }
};

struct Watch {
    char letter;
    template <class From> Value<From> operator=(From exact) const { return {exact, letter}; }
};

template <class To, class From> To &operator+=(To &left, Value<From> right) {
    return left = narrowed<To>(left + right.exact, right.letter);
}

template <class To, class From> To &operator-=(To &left, Value<From> right) {
    return left = narrowed<To>(left - right.exact, right.letter);
}

template <class To, class From> To &operator*=(To &left, Value<From> right) {
    return left = narrowed<To>(left * right.exact, right.letter);
}

}  // namespace hiring_narrowing
