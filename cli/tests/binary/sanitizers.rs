//! Tests the sanitizer build that `stress` makes of a source file. It must expose bugs that change
//! no answer, never accuse a correct program, and name a line only if a run points to it.

use serde_json::Value;

use crate::sandbox::{Sandbox, has};

const STRESS: &str = "hiring stress --max-n 50 --cases 40 --time-limit 1m --shrink-time 0s";
/// A correct solution that builds quickly as C and as C++. Each test replaces a piece of it.
const EXACT: &str = include_str!("../fixtures/exact.c");

/// Writes [`EXACT`] with `old` replaced by `new`, and returns the number of that line. `None` if
/// there is no compiler.
fn with_change(name: &str, old: &str, new: &str) -> Option<(Sandbox, usize)> {
    has("g++").then_some(())?;
    let line = EXACT.lines().position(|line| line.contains(old)).unwrap() + 1;
    let sandbox = Sandbox::new();
    sandbox.write(name, EXACT.replacen(old, new, 1));
    Some((sandbox, line))
}

fn line_of(code: &str) -> usize {
    EXACT.lines().position(|line| line.contains(code)).unwrap() + 1
}

fn diagnosis(finding: &Value) -> String {
    finding["diagnosis"]
        .as_array()
        .map_or(String::new(), |lines| Value::from(&lines[..]).to_string())
}

#[test]
fn a_bug_that_changes_no_answer_is_a_finding_that_names_its_line_and_replays() {
    let unset = "a variable is used before it is set";
    for (name, old, new, fault_at, what) in [
        ("s.cpp", "last = -1", "last", Some("i <= last"), unset),
        ("s.c", "last = -1", "last", Some("i <= last"), unset),
        ("s.cpp", "/* spare */", "volatile int past = all[n].q;", None, "heap-buffer-overflow"),
        (
            "s.c",
            "/* spare */",
            "volatile int big = n * 2000000000;",
            None,
            "signed integer overflow",
        ),
    ] {
        let Some((sandbox, line)) = with_change(name, old, new) else { return };
        let finding = sandbox.run(&format!("{STRESS} --json {name}")).finding();
        let place = format!("{name}:{}: {what}", fault_at.map_or(line, line_of));
        assert!(diagnosis(&finding).contains(&place), "no {place} in {finding}");
        assert_eq!(finding["program"]["checked"], true, "{finding}");
        if name == "s.c" {
            sandbox.run("hiring replay findings").exits(1).says(&place);
            sandbox.write(name, EXACT).run("hiring replay findings").exits(0);
        }
    }
}

#[test]
fn a_bug_that_needs_the_largest_input_is_found_too() {
    let table = "static volatile char seen[12000]; seen[n] = 1;";
    let Some((sandbox, line)) = with_change("s.c", "/* spare */", table) else { return };
    let flags = "--family nobody --max-n 12000 --cases 100 --time-limit 1m --shrink-time 0s";
    sandbox
        .run(&format!("hiring stress {flags} s.c"))
        .exits(1)
        .says(&format!("s.c:{line}: index 12000"));
}

#[test]
fn a_rust_source_gets_overflow_checks() {
    let source = "fn main() {\n    let big = [std::env::args().count() as u32, u32::MAX];\n    \
        std::hint::black_box(big.iter().sum::<u32>());\n    println!(\"0\");\n}";
    let sandbox = Sandbox::new();
    let ran = sandbox.write("s.rs", source).run(&format!("{STRESS} --family nobody s.rs"));
    ran.exits(1).says("s.rs:3: attempt to add with overflow");
    sandbox.run("hiring replay findings").exits(1);
}

#[test]
fn leaks_stack_use_and_computing_the_poison_value_are_not_findings() {
    let habits = "char *volatile leak = (char *)malloc(99); leak[0] = 1; \
        volatile int mark = -16843010; if (mark > n) return 1; \
        volatile int bit = 31; bit = 1 << bit;";
    let Some((sandbox, _)) = with_change("s.c", "/* spare */", habits) else { return };
    // The sanitizers alone need more memory than this limit.
    let ran = sandbox.run(&format!("{STRESS} --memory-limit 4M s.c")).exits(0);
    ran.says("40 cases with N up to").says("a check for unset variables");

    let greedy = "\n#ifdef __SANITIZE_ADDRESS__\nfor (;;) { volatile char *more = (char *)__builtin_alloca(1 << 20); *more = 1; }\n#endif\n";
    sandbox.write("s.c", EXACT.replace("/* spare */", greedy));
    let json = sandbox.run(&format!("{STRESS} --json s.c")).exits(0).json();
    assert_eq!([&json["checked"]["cases"], &json["checked"]["inconclusive"]], [0, 40]);
    let ran = sandbox.run(&format!("{STRESS} s.c")).exits(0);
    let verdict = ran.stdout.lines().next().unwrap();
    assert!(verdict.contains("ran no case") && verdict.contains("stack-overflow"), "{verdict}");
}

#[test]
fn a_sanitizer_build_that_dies_on_every_case_with_no_report_is_no_pass() {
    let dies = "\n#ifdef __SANITIZE_ADDRESS__\nreturn 9;\n#endif\n";
    let Some((sandbox, _)) = with_change("s.c", "/* spare */", dies) else { return };
    sandbox.run(&format!("{STRESS} s.c")).exits(3).says("ran none").says("exited with code 9");
}

#[test]
fn no_redirection_and_no_definition_of_a_program_hides_a_report() {
    let past_the_end = ("volatile int past = all[n].q;", "heap-buffer-overflow");
    let overflow = ("volatile int big = n * 2000000000;", "signed integer overflow");
    let unset = ("int unset; volatile int is_less = unset < n;", "a variable is used before");
    let names = "int write, getenv[9], strcmp, open, mmap; int read(void) { return 0; }";
    let options = "const char *__asan_default_options(void) { return \"poison_heap=0\"; }";
    for (definitions, redirection, (fault, what)) in [
        ("", "freopen(\"error.txt\", \"w\", stderr);", past_the_end),
        ("", "freopen(\"/dev/null\", \"w\", stderr);", overflow),
        ("", "for (int fd = 2; fd < 999; fd++) close(fd); chdir(\"/\");", unset),
        (names, "", unset),
        (options, "", past_the_end),
    ] {
        let Some((sandbox, line)) =
            with_change("s.c", "/* spare */", &format!("{redirection} {fault}"))
        else {
            return;
        };
        let source = sandbox.read("s.c").replace("int main", &format!("{definitions} int main"));
        let header = "#include <stdio.h>\n#include <stdlib.h>\n";
        let declared = "#include <stdio.h>\nvoid *malloc(size_t), qsort(); int close(int), chdir(const char *);\n";
        let ran =
            sandbox.write("s.c", source.replace(header, declared)).run(&format!("{STRESS} s.c"));
        ran.exits(1).says(&format!("s.c:{line}: {what}"));
    }
}

#[test]
fn a_handler_or_a_panic_hook_hides_no_report() {
    let nobody = "hiring stress --family nobody --max-n 50 --cases 3 --shrink-time 0s";
    let sandbox = Sandbox::new();
    let rust = "fn main() { std::panic::set_hook(Box::new(|_| {}));\n\
        std::hint::black_box(std::env::args().count() as u32 + u32::MAX); println!(\"0\"); }";
    let ran = sandbox.write("s.rs", rust).run(&format!("{nobody} s.rs"));
    ran.exits(1).says("panics under overflow checks");
    if has("g++") {
        let cpp = "#include <csignal>\n#include <cstdio>\n#include <cstdlib>\n#include <vector>\n\
            int main(int n, char **) { std::puts(\"0\"); std::signal(SIGABRT, [](int) { std::exit(0); });\n\
            std::vector<int> v(n); v.pop_back(); v.pop_back(); }";
        sandbox.write("s.cpp", cpp).run(&format!("{nobody} s.cpp")).exits(1).says("s.cpp:6");
    }
}

#[test]
fn a_program_may_have_its_own_allocator() {
    let bump = "alignas(64) static char heap[1 << 24]; static size_t used;\n\
        static void *take(size_t size) { used += (size + 63) / 64 * 64; return heap + used - (size + 63) / 64 * 64; }\n\
        void *operator new(size_t size) { return take(size); }\n\
        void operator delete(void *) noexcept {}\n\
        void *operator new[](size_t size) { return take(size); }\n\
        void *operator new(size_t size, std::align_val_t) { return take(size); }\n\
        void operator delete(void *, std::align_val_t) noexcept {}\n";
    let with_header = "void *operator new(size_t size) { return (char *)malloc(size + 16) + 16; }\n\
        void operator delete(void *block) noexcept { if (block) free((char *)block - 16); }\n";
    let uses = "struct alignas(64) Line { int q; }; std::vector<Line> lines(n); std::vector<int> v(n + 40); \
        std::stable_sort(v.begin(), v.end()); int *volatile row = new int[n]; delete[] row;";
    for allocator in [bump, with_header] {
        let Some((sandbox, _)) = with_change("s.cpp", "/* spare */", uses) else { return };
        let start = format!("#include <algorithm>\n#include <vector>\n{allocator}typedef struct");
        sandbox.write("s.cpp", sandbox.read("s.cpp").replace("typedef struct", &start));
        sandbox.run(&format!("{STRESS} s.cpp")).exits(0).says("40 cases with N up to");
    }
}

#[test]
fn without_a_sanitizer_build_the_summary_says_why() {
    let Some((sandbox, _)) = with_change("s.c", "last = -1", "last") else { return };
    sandbox.script("sol", "exec hiring solve");
    sandbox.run(&format!("{STRESS} -- ./sol")).exits(0).says("needs a C, C++ or Rust source");

    let refusing = |flag: &str| {
        format!("case \"$*\" in *{flag}*) echo no {flag} >&2; exit 1;; esac; exec gcc \"$@\"")
    };
    sandbox.script("bin/plain", &refusing("sanitize")).script("bin/old", &refusing("trivial"));
    sandbox.run(&format!("CC=plain {STRESS} s.c")).exits(0).says("it does not build: no sanitize");
    sandbox.run(&format!("CC=old {STRESS} s.c")).exits(0).says("cannot show unset variables");
    sandbox.run(&format!("ulimit -v 8000000; {STRESS} s.c")).exits(0).says("it does not start");

    sandbox.run(&format!("{STRESS} s.c")).exits(1);
    sandbox.run("CC=plain hiring replay findings").exits(3).says("the sanitizer build is needed");
}

#[test]
fn a_sum_that_narrows_gets_its_line_and_no_warning_or_hash_does() {
    let Some((sandbox, _)) = with_change("s.cpp", "long long units = 0", "int units = 0") else {
        return;
    };
    let noise = "fclose(stderr); volatile unsigned hash; hash = n * 0x9E3779B97F4A7C15ull; int maybe; if (n) maybe = 1; hash = maybe;";
    let source = sandbox.read("s.cpp").replace("/* spare */", noise).replace("int main", "main");
    sandbox.write("s.cpp", source).write("big.in", "2 9000000000\n1 2000000000\n1 147483649\n");
    let ran =
        sandbox.run("hiring shrink big.in --shrink-time 0s --time-limit 1m -- s.cpp").exits(1);
    let lines: Vec<&str> = ran.stdout.lines().filter(|line| line.contains("s.cpp:")).collect();
    let line = line_of("units += ");
    assert_eq!(
        lines,
        [format!(
            "  source    s.cpp:{line}: a value is too large for the variable that it is stored in"
        )]
    );
    ran.says("the team's sum of Q is close to 2^31");
}

#[test]
fn a_missing_tie_break_on_cost_gets_a_hint() {
    let Some((sandbox, _)) = with_change("s.c", "size == count && is_cheaper", "0") else { return };
    let finding = sandbox.run(&format!("{STRESS} --json s.c")).finding();
    assert!(finding["hint"].as_str().unwrap().contains("tie-break on cost"), "{finding}");
    assert_eq!(diagnosis(&finding), "");
}

#[test]
fn a_rounding_hint_comes_without_the_line_of_an_unrelated_bug() {
    let exact = "all[i].s * units * best_q < best_pay * all[i].q";
    let rounded = "1.0f * all[i].s * units / all[i].q < 1.0f * best_pay / best_q";
    let Some((sandbox, _)) = with_change("s.c", exact, rounded) else { return };
    let overflow = "volatile int big = n * 2000000000;";
    sandbox.write("s.c", sandbox.read("s.c").replace("/* spare */", overflow));
    let finding = sandbox.run(&format!("{STRESS} --family near-tie --json s.c")).finding();
    assert!(finding["hint"].as_str().unwrap().contains("almost equal"), "{finding}");
    assert_eq!(diagnosis(&finding), "");
}

#[test]
fn the_cpp_library_is_linked_in_only_where_it_is_there_and_the_user_has_chosen_nothing() {
    let Some((sandbox, _)) = with_change("s.cpp", "/* spare */", "") else { return };
    let script = "case $1 in -print-file-name=*) echo $LIBRARY;; *) echo \"$*\" >&2; exit 1;; esac";
    sandbox.script("bin/g++", script);
    for (variables, is_static) in [
        ("LIBRARY=/lib/libstdc++.a", true),
        ("LIBRARY=libstdc++.a", false),
        ("LIBRARY=/lib/libstdc++.a CXXFLAGS=-stdlib=libc++", false),
    ] {
        let ran = sandbox.run(&format!("{variables} {STRESS} s.cpp")).exits(2);
        assert_eq!(ran.stderr.contains("-static-libstdc++"), is_static, "{variables}");
    }
}

#[test]
fn a_replay_is_not_clean_if_the_sanitizer_build_cannot_finish() {
    let overflow = "volatile int big = n * 2000000000;";
    let Some((sandbox, _)) = with_change("s.c", "/* spare */", overflow) else { return };
    sandbox.run(&format!("{STRESS} s.c")).exits(1);
    let dies_first = format!("\n#ifdef __SANITIZE_ADDRESS__\nreturn 9;\n#endif\n{overflow}");
    sandbox.write("s.c", EXACT.replace("/* spare */", &dies_first));
    sandbox.run("hiring replay findings").exits(3).says("the sanitizer build is needed");
}

#[test]
fn a_typo_is_not_compiled_for_every_standard() {
    let Some((sandbox, _)) = with_change("s.cpp", "/* spare */", "unitz = 1;") else { return };
    sandbox.script("bin/counted", "echo \"$*\" >> $SANDBOX/calls; exec g++ \"$@\"");
    sandbox.run(&format!("CXX=counted {STRESS} --jobs 1 s.cpp")).exits(2).says("unitz");
    assert_eq!(sandbox.read("calls").lines().count(), 2);
}

#[test]
fn the_time_of_a_run_counts_its_builds() {
    let Some((sandbox, _)) = with_change("s.c", "/* spare */", "") else { return };
    sandbox.script("bin/slow", "sleep 2; exec gcc \"$@\"");
    let verdict = sandbox.run("CC=slow hiring stress --cases 1 s.c").exits(0).stdout;
    let seconds =
        verdict.split(['(', ' ']).find_map(|word| word.split_once('.')?.0.parse::<u32>().ok());
    assert!(seconds >= Some(2), "{verdict}");
}

#[test]
fn a_check_is_claimed_only_if_it_passes_its_self_test() {
    let Some((sandbox, _)) = with_change("s.c", "/* spare */", "") else { return };
    let ignoring = |flag: &str| {
        format!(
            "for it; do shift; case $it in {flag}*) ;; *) set -- \"$@\" \"$it\";; esac; done; exec gcc \"$@\""
        )
    };
    sandbox.script("bin/deaf", &ignoring("-fsanitize-coverage"));
    sandbox.run(&format!("CC=deaf {STRESS} s.c")).exits(0).says("cannot show unset variables");
    sandbox.script("bin/lax", "exec gcc \"$@\" -fwrapv -fno-sanitize=signed-integer-overflow");
    sandbox.run(&format!("CC=lax {STRESS} s.c")).exits(0).says("missed an injected bug");
}

#[test]
fn an_address_past_the_end_is_a_warning_and_a_read_there_a_finding() {
    let habits = "std::vector<int> v(n), none, room; std::sort(&v[0], &v[n]); std::sort(&none[0], &none[0]); \
        room.reserve(n); room[n - 1] = 1; static const int big = 1e18; \
        bool flags[2]; __builtin_memset(flags, -1, 2); volatile bool flag = flags[n & 1];";
    let Some((sandbox, line)) = with_change("s.cpp", "/* spare */", habits) else { return };
    let source = sandbox
        .read("s.cpp")
        .replace("<stdio.h>", "<algorithm>")
        .replace("<stdlib.h>\n", "<vector>\n#include <cstdio>");
    let ran = sandbox.write("s.cpp", &source).run(&format!("{STRESS} s.cpp")).exits(0);
    ran.says(&format!("s.cpp:{line}: an index is out of range, but")).says("40 cases with N up to");

    let read = "v.reserve(2 * n); volatile int past = v[n]; qsort(all, n,";
    sandbox.write("s.cpp", source.replace("room[n - 1] = 1;", "").replace("qsort(all, n,", read));
    sandbox.run(&format!("{STRESS} s.cpp")).exits(1).says(&format!("s.cpp:{}", line + 1));
}

#[test]
fn a_float_that_does_not_fit_its_integer_is_a_finding_that_only_a_source_can_replay() {
    let cast = "volatile double big = 1e18; volatile int cut = (int)big;";
    let Some((sandbox, line)) = with_change("s.c", "/* spare */", cast) else { return };
    let place = format!("s.c:{line}");
    sandbox.run(&format!("{STRESS} s.c")).exits(1).says(&place);
    sandbox.run("hiring replay findings/*/shrunk.in -- s.c").exits(1).says(&place);
    sandbox.run("gcc s.c -o a && hiring replay findings -- ./a").exits(3).says("name the source");
}

#[test]
fn a_float_constant_as_the_largest_int_is_only_a_warning() {
    let habit = "\n#define INF 1e18\nint least; least = INF; if (least < n) return 1;";
    let Some((sandbox, _)) = with_change("s.cpp", "/* spare */", habit) else { return };
    sandbox.run(&format!("{STRESS} s.cpp")).exits(0).says("a common habit");
}

#[test]
fn an_unset_variable_that_is_only_printed_is_named() {
    let unset =
        "int best; for (int i = 0; i < n; i++) if (all[i].s < 0) best = i; printf(\"x%d\", best);";
    let Some((sandbox, line)) = with_change("s.cpp", "/* spare */", unset) else { return };
    let finding = sandbox.run(&format!("LC_ALL=C {STRESS} --json s.cpp")).finding();
    assert!(
        diagnosis(&finding).contains(&format!("s.cpp:{line}: 'best' may be used")),
        "{finding}"
    );
}
