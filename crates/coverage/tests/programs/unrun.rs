//! Tests that every kind of unrun branch is reported as missed, unless it is exempt.
//!
//! In each test program, exactly the lines that end in `// missed` must be reported. A line that
//! ends in `// exempt: WORDS` must be listed as exempt, with those words in the reason.

use crate::program::{CoverageReport, Program, file};

/// In `marked`, lines that begin with `=` are unchanged, lines with `-` are deleted, and the rest
/// are new.
#[track_caller]
fn check(marked: &str, arguments: &[usize]) -> CoverageReport {
    let text = |marks: &[char], has_unmarked: bool| -> String {
        let kept = marked.lines().filter_map(|line| match line.chars().next() {
            Some(mark @ ('=' | '-')) => marks.contains(&mark).then(|| &line[1..]),
            _ => has_unmarked.then_some(line),
        });
        kept.map(|line| format!("{line}\n")).collect()
    };
    let source = text(&['='], true);
    let report =
        Program::new(&source).report(&[file("lib.rs", &text(&['=', '-'], false))], arguments);
    let lines = || (1..).zip(source.lines());
    let expected: Vec<usize> =
        lines().filter(|it| it.1.ends_with("// missed")).map(|it| it.0).collect();
    assert_eq!(report.missed_lines(), expected, "{:#?}", report.line_ranges);
    for (number, line) in lines() {
        let Some((_, words)) = line.split_once("// exempt: ") else { continue };
        let mut on_it =
            report.line_ranges.iter().filter(|it| (it.first_line..=it.last_line).contains(&number));
        let is_listed = on_it.any(|it| it.exempt.as_ref().is_some_and(|why| why.contains(words)));
        assert!(is_listed, "line {number}: {:#?}", report.line_ranges);
    }
    report
}

const PLAIN: &str = "pub fn run(n: usize) -> Option<usize> {
    let mut sum = 0;
    match n {
        1 => {} // missed
        2 => (), // missed
        3 if sum > 0 => sum += 1, // missed
        _ => sum += 2,
    }
    if n != 4 {
        sum += 1;
    } // missed
    if n == 5 {} else { sum += 1 } // missed
    sum += (n == 6).then_some(n).map_or(0, |it| it); // missed
    sum += usize::from(n == 7 && sum > 0); // missed
    sum += n.checked_sub(9)?; // missed
    let Some(half) = n.checked_sub(10) else { return None }; // missed
    for _ in n..12 {} // missed
    Some(sum + half + usize::from(matches!(n, 13 if sum > 0))) // missed
}";

/// Wraps the body of `function` in a macro, so that the same branches come from an expansion.
fn in_a_macro(function: &str) -> String {
    let body = function.split_once('\n').unwrap().1;
    let rule = format!("macro_rules! body {{ ($n:expr) => {{{{ let n = $n;\n{body}}} }}");
    rule + "\npub fn run(n: usize) -> Option<usize> { body!(n) }"
}

#[test]
fn a_branch_is_missed_however_little_it_holds() {
    check(PLAIN, &[100]);
}

#[test]
fn a_branch_is_missed_within_a_macro_too() {
    check(&in_a_macro(PLAIN), &[100]);
}

#[test]
fn no_branch_is_missed_once_it_has_run() {
    let source = PLAIN.replace("sum > 0 =>", "sum == 0 =>").replace(" // missed", "");
    for source in [in_a_macro(&source), source] {
        check(&source, &(0..15).collect::<Vec<_>>());
    }
}

#[test]
fn macros_of_any_shape_are_counted_or_missed() {
    check(
        "macro_rules! first_of {
    ($n:ident, $($limit:literal => $body:block)*) => {$(
        if $n < $limit $body
    )*};
}
macro_rules! leave {
    ($n:expr) => { if $n > 0 { return 1; } else { } }; // missed
}
macro_rules! twice {
    ($n:expr) => {
        leave!($n);
        return 2; // missed
    };
}
macro_rules! unparsed {
    ($n:ident $operator:tt) => { if $n $operator 7 { 1 } else { 2 } }; // missed
}
macro_rules! function {
    ($visibility:vis $name:ident) => {
        $visibility fn $name(n: usize) -> usize {
            if n == 77 { 0 } else { n } // missed
        }
    };
}
function!(pub same);
pub fn run(mut n: usize) -> usize {
    first_of!(n, 50 => { n += 1; }); // missed
    n = same(n) + unparsed!(n >);
    twice!(n);
}",
        &[1, 100],
    );
}

#[test]
fn only_the_failure_of_an_assertion_is_exempt_for_its_panic() {
    check(
        r#"pub fn run(n: usize) -> usize {
    assert!(n < 1000, "{} is too large", n + 1); // exempt: assertion
    debug_assert!(n < 1000 || n % 2 == 0); // exempt: debug assertion
    if n == 500 { fail(n); } // exempt: assertion
    let n = Some(n).filter(|&n| n != 501).unwrap_or_else(|| unreachable!()); // exempt: assertion
    if n == 502 { todo!("later") } // missed
    if n == 503 { unimplemented!() } // missed
    if n == 504 { assert!(n > 0); return 3; } // missed
    if n == 505 { abort(n); } // missed
    if n == 506 { leave(); } // missed
    if n == 507 { panic!("{}", return 4); } // missed
    assert!(n != 508, "{}", { return 5; 0 }); // missed
    if n < 900 { return n; }
    unreachable!() // exempt: assertion
}
fn fail(n: usize) -> ! { panic!("{n}") } // exempt: assertion
fn abort(n: usize) { std::hint::black_box(n); } // missed
fn leave() -> ! { std::process::exit(0) } // missed"#,
        &[1],
    );
    check(
        "macro_rules! unreachable { () => { 0 } }
pub fn run(n: usize) -> usize {
    if n == 500 { unreachable!() } else { n } // missed
}",
        &[1],
    );
}

#[test]
fn code_for_another_platform_is_exempt() {
    check(
        r#"pub fn run(n: usize) -> usize {
    #[cfg(target_os = "haiku")] let n = n + 4; // exempt: cfg(target_os="haiku")
    #[cfg(debug_assertions)] assert!(n > 0); // exempt: not built
    #[cfg(not(debug_assertions))] let n = n + 5; // missed
    #[cfg(any(windows, not(any(debug_assertions, test))))] let n = n + 6; // missed
    if cfg!(target_os = "haiku") && n > 0 { return 6; } // exempt: rules it out
    if cfg!(unix) && n == 504 { return 7; } // missed
    if cfg!(windows) || n == 505 { return 8; } // missed
    let n = if cfg!(unix) && n != 506 { n } else { 0 }; // missed
    let n = if !cfg!(windows) { n } else { 0 }; // exempt: rules it out
    let n = if cfg!(debug_assertions) { n } else { 0 }; // missed
    if cfg!(debug_assertions) { std::hint::black_box(n); }
    if cfg!(unix) { return n + usize::from(IS_CHECKED); }
    9 // exempt: rules it out
}
const IS_CHECKED: bool = cfg!(debug_assertions); // missed
#[cfg(test)]
mod tests { fn only_here() {} }"#,
        &[1],
    );
}

#[cfg(target_arch = "x86_64")]
#[test]
fn code_for_another_processor_is_exempt() {
    check(
        r#"pub fn run(n: usize) -> usize {
    let n = if is_x86_feature_detected!("sse2") { n } else { 0 }; // exempt: rules it out
    if n == 501 && is_x86_feature_detected!("tsc") { return 0; } // missed
    if is_x86_feature_detected!("sse2") && n != 500 { n } else { 0 } // missed
}"#,
        &[1],
    );
}

#[test]
fn what_only_the_compiler_runs_or_nothing_links_is_listed() {
    check(
        r#"pub fn run(n: usize) -> usize { Table([0; size()]).0.len() + LEAST + STEP(n) }
const STEP: fn(usize) -> usize = step();
const fn step() -> fn(usize) -> usize { |n| n + 1 } // exempt: no entry point links it
const LEAST: usize = if size() > 2 { 1 } else { 2 };
struct Table([u8; size()]);
const fn size() -> usize { 8 } // exempt: no entry point links it
pub fn helper<T>(it: T) -> T { it } // exempt: no entry point links it
impl std::fmt::Display for Table {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result { out.write_str("") } // exempt: links
}"#,
        &[1],
    );
}

#[test]
fn a_function_that_the_compiler_does_not_count_is_missed() {
    check(
        "struct Wrapper(usize);
#[automatically_derived]
impl Wrapper { fn get(&self) -> usize { self.0 } } // missed
pub fn run(n: usize) -> usize { Wrapper(n).get() }",
        &[1],
    );
}

#[test]
fn a_comment_covers_one_branch_and_is_stale_on_code_that_ran() {
    let report = check(
        "pub fn run(n: usize) -> usize {
    if n == 501 {
        // unreachable: first.
        let helped = n / 2; // exempt: first
        return if helped > 3 { 1 } else { 2 }; // exempt: first
    }
    if n == 502 {
        // unreachable:
        return 2; // missed
    }
=    // unreachable: old.
    let Some(n) = n.checked_sub(1) else { return 0 }; // exempt: old
    // unreachable: two branches.
    let Some(n) = (if n == 503 { None } else { Some(n) }) else { return 0 }; // missed
    // unreachable: a whole statement.
    let n = if n == 504 {
        0 // missed
    } else {
        n
    };
    if n == 505 {
        std::hint::black_box(n); // missed
        if n > 600 { return 4; } // missed
        // unreachable: from here on.
        return 3; // exempt: from here on
    }
    let n = match n {
        // unreachable: an arm.
        506 => {
            0 // exempt: an arm
        }
        507 => 1, // missed
        _ => n,
    };
    if n < 900 { return trimmed(n); }
    // unreachable: the rest.
    0 // exempt: the rest
}
// unreachable: nothing calls this.
fn trimmed(n: usize) -> usize {
    if n == 508 { 0 } else { n } // missed
}",
        &[1],
    );
    let reasons = |is_wanted: fn(&hiring_coverage::UnreachableComment) -> bool| -> Vec<&str> {
        report.comments.iter().filter(|it| is_wanted(it)).map(|it| &*it.reason).collect()
    };
    assert_eq!(
        reasons(|it| it.is_stale),
        ["two branches.", "a whole statement.", "nothing calls this."]
    );
    assert!(reasons(|it| it.is_added).len() == 7 && !reasons(|_| true).contains(&"old."));
}

#[test]
fn an_old_branch_must_run_under_a_new_condition_and_an_old_guard_need_not_fail() {
    check(
        "=pub fn run(n: usize) -> usize {
=    let mut sum = 0;
-    if n == 0 {
    if n == 500 {
=        sum += 1; // missed
=    }
-    if n < usize::MAX {
    if usize::MAX > n {
=        sum += 2;
=    }
-    sum += 5;
=    if n < 1000 { sum += 4; }
=    if n >= LIMIT { sum += 3; } // missed
=    sum
=}
-const LIMIT: usize = 1;
const LIMIT: usize = 600;",
        &[1],
    );
}

#[test]
fn traced_operands_change_no_result() {
    let source = "pub fn run(n: usize) -> usize {
    let (left, right) = (n, 7);
    assert_eq!([left.min(right), 2.max(left.min(9)), std::cmp::max(left, right)], [3, 3, 7]);
    assert!(left.cmp(&right).is_lt() && [left].iter().all(|it| it.cmp(&right).is_lt()));
    n
}";
    let probed = hiring_coverage::ProbedSource::of(source, &|_| true).text;
    assert_eq!(probed.matches("black_box").count(), 6);
    assert!(
        check(source, &[3]).line_ranges.iter().any(|it| it.last_line == 5 && it.runs.cases == 1)
    );
}

#[test]
fn each_expansion_of_a_macro_has_branches_of_its_own() {
    let marked = "=macro_rules! leave_if { ($it:expr) => { if $it
={ return 0; } // missed
=} }
=pub fn run(n: usize) -> usize {
=    leave_if!(n == 1);
    leave_if!(n == 500);
=    n
=}";
    check(marked, &[1, 2]);
    check(&marked.replace(" // missed", ""), &[1, 2, 500]);
    check(
        &marked.replace("return 0; } // missed", "// unreachable: not always.\n=return 0; }"),
        &[1, 2],
    );
}

#[test]
fn code_is_missed_wherever_a_macro_or_an_attribute_holds_it() {
    check(
        r#"macro_rules! same { ($it:item) => { $it } }
struct Unit;
impl Unit { same! { fn get(n: usize) -> usize {
    if n == 500 { 0 } else { n } // missed
} } }
trait Get { same! { fn other(n: usize) -> usize {
    if n == 501 { 0 } else { n } // missed
} } }
impl Get for Unit {}
macro_rules! checked { ($n:expr) => {
    assert!($n != 502, "{}", { return 0; 1 }) // missed
} }
#[cfg_attr(any(), error("{}", if self.0 == 503 { 0 } else { 1 }))] // missed
struct Shown(usize);
pub fn run(n: usize) -> usize { checked!(n); Unit::get(n) + Unit::other(n) }"#,
        &[1],
    );
}

#[test]
fn a_file_that_only_the_compiler_can_read_is_missed() {
    check("#!/bin/run ( // missed\npub fn run(n: usize) -> usize { n } // missed", &[1]);
}

#[test]
fn a_loop_with_a_break_must_also_end_by_itself() {
    let marked = "pub fn run(n: usize) -> usize {
    let mut sum = 0;
    while n != 500 {
        sum += 1;
        break;
    } // missed
    'outer: for step in n..501 {
        loop { if step > 0 { break 'outer } else { break } }
    } // missed
    sum
}";
    check(marked, &[0]);
    check(&marked.replace(" // missed", ""), &[0, 500, 501]);
    check(&in_a_macro(marked).replace("Option<usize>", "usize"), &[0]);
}

#[test]
fn old_code_must_run_after_a_new_statement_that_may_leave() {
    check(
        "=pub fn run(n: usize) -> usize {
    let true = n == 500 else { return 0 }; // missed
=    std::hint::black_box(n) // missed
=}",
        &[1],
    );
}

#[test]
fn a_shared_name_a_misread_condition_or_the_wrong_build_gives_no_exemption() {
    check(
        "mod other { pub fn drop() -> ! { panic!() } }
fn clear() -> ! { panic!() }
pub fn run(n: usize) -> usize {
    let mut list = vec![n > 0];
    if cfg!(windows) && list[0] || n == 500 { return 0; } // missed
    if n == 501 { Vec::clear(&mut list); } // missed
    if n == 502 { drop(list.pop()); } // missed
    const SHIPPED: fn(usize) -> usize = shipped;
    let mut call = SHIPPED;
    if cfg!(debug_assertions) { call = std::hint::black_box; }
    call(list.len())
}
fn shipped(n: usize) -> usize { n + 1 } // missed",
        &[1],
    );
}

#[test]
fn no_exemption_rests_on_a_word_that_only_looks_like_a_panic() {
    check(
        r#"macro_rules! r#unreachable { () => { 0 } }
pub fn run(mut n: usize) -> usize {
    if n == 500 { n = { let _: fn(usize) -> usize = run; 1 }; if n == 0 { panic!() } } // missed
    n += 'debug_assert: { break 'debug_assert !(if n == 501 { 0 } else { usize::MAX }) }; // missed
    if n == 502 { unreachable!() } else { n } // missed
}"#,
        &[1],
    );
    check(
        "pub fn run(n: usize) -> usize {
    std::panic::catch_unwind(|| if n == 500 { panic!() } else { n }).unwrap_or(0) // missed
}",
        &[1],
    );
}

#[test]
fn in_a_macro_a_question_mark_and_an_operator_argument_are_branches() {
    check(
        "macro_rules! halve { ($n:expr) => {
    Some(($n == 500).then_some($n)? / 2) // missed
} }
macro_rules! both { ($operator:tt $test:expr) => { $test $operator run(0).is_some() } } // missed
pub fn run(n: usize) -> Option<usize> { let _ = both!(&& n == 501); halve!(n) } // missed",
        &[1],
    );
}

#[test]
fn an_old_if_with_a_new_name_in_its_condition_must_also_fall_through() {
    let marked = "=pub fn run(n: usize) -> usize {
=    let mut sum = 0;
-    if n < 9 {
    // Here.
    if n.pow(2) != 900 {
=        sum += 1;
=    } // missed
=    sum
=}";
    check(marked, &[1]);
    check(
        &marked.replace("// missed", "// exempt: why").replace("Here.", "unreachable: why"),
        &[1],
    );
}

#[test]
fn a_loop_or_a_let_else_that_is_always_left_early_is_missed_however_it_is_left() {
    let marked = "macro_rules! leave { () => { break } }
pub fn run(n: usize) -> usize {
    while n != 500 { leave!(); } // missed
    'block: { for _ in n..501 { break 'block; } } // missed
    'other: { let 502 = n else { break 'other }; } // missed
    n
}";
    check(marked, &[1]);
    check(&marked.replace(" // missed", ""), &[1, 500, 501, 502]);
}

#[test]
fn a_macro_hides_no_branch_in_an_expansion_a_constant_or_a_repetition() {
    check(
        r#"macro_rules! need { ($it:expr) => { ($it).then_some(())? } } // missed
macro_rules! each { ($($it:expr)*) => { $($it)*? } } // missed
macro_rules! later { ($it:expr) => { || $it } }
const LATER: fn() -> usize = later!(if std::env::args().count() == 9 { 0 } else { 1 }); // missed
macro_rules! glue { ([$($a:tt)*] [$($b:tt)*]) => { $($a)* $($b)* } } // missed
macro_rules! rest { ($n:expr) => {{
    if $n != 502 { return Some(1); } // missed
    #[cfg(windows)] let _ = 0; // missed
    Some(2) // missed
}} }
pub fn run(n: usize) -> Option<usize> {
    need!(n != 2);
    need!(n != 500);
    each!(Some(LATER()));
    let _ = glue!([n == 501] [&& n > 0]); // missed
    rest!(n)
}"#,
        &[1, 2],
    );
}

#[test]
fn an_exemption_reaches_no_further_than_its_own_code() {
    check(
        "async fn never(_: usize) { panic!() }
pub fn run(mut n: usize) -> usize {
    if n != 500 { n += 1; } // missed
    if n == 0 { panic!() }
    if n == 501 { drop(never(n)) } // missed
    if !cfg!(r#true) && n == 502 { n = 0; } // missed
    if cfg!(unix) { return inner(n); }
    fn inner(n: usize) -> usize { if n == 503 { 0 } else { n } } // missed
    0
}",
        &[1],
    );
}
