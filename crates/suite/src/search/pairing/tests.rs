//! Each step of the pairing, on files that are only a name and a kind of content.

use super::Content::{Answer, Input, Numbers, Other, Scant};
use super::*;

/// Each test as its input and its answers, and each file that is left out as what it may be.
fn paired(files: &[(&str, Content)]) -> Vec<String> {
    let listed = files.iter().map(|&(path, content)| Listed {
        path: path.into(),
        tokens: Tokens::of(path.as_ref()),
        content,
        is_outside: false,
    });
    let (tests, left_out) = pair(listed.collect());
    let mut lines = Vec::new();
    for test in tests {
        let paths = [&test.path].into_iter().chain(&test.answer).chain(&test.other_answers);
        let mut words: Vec<&str> = paths.map(|path| path.to_str().unwrap()).collect();
        words.extend(test.lacks_answer.then_some("lacks its answer"));
        words.extend(test.is_stray.then_some("is stray"));
        lines.push(words.join(" "));
    }
    lines.extend(left_out.iter().map(|it| format!("{} may be {:?}", it.path.display(), it.may_be)));
    lines
}

#[test]
fn the_example_of_the_module_pairs_as_it_says() {
    let files = [
        ("1.dat", Input),
        ("1.res", Answer),
        ("2.dat", Input),
        ("2.res", Answer),
        ("3.dat", Input),
        ("3.res", Scant),
        ("big.dat", Input),
        ("big.res", Scant),
        ("notes.txt", Other),
        ("odd.dat", Other),
        ("odd.res", Answer),
    ];
    let pairs = ["1", "2", "3", "big", "odd"].map(|name| format!("{name}.dat {name}.res"));
    assert_eq!(paired(&files), [&pairs[..], &["notes.txt may be None".into()]].concat());
}

#[test]
fn an_answer_goes_by_its_folder_where_the_names_are_the_same() {
    let files = [("in/a/1", Input), ("in/b/1", Input), ("out/b/1", Answer), ("out/a/1", Answer)];
    assert_eq!(paired(&files), ["in/a/1 out/a/1", "in/b/1 out/b/1"]);
}

#[test]
fn an_answer_whose_input_is_lost_goes_to_no_other() {
    let files = [("big.in", Input), ("big.out", Answer), ("small.out", Answer)];
    assert_eq!(paired(&files), ["big.in big.out", "small.out may be Some(Answer)"]);
}

#[test]
fn an_input_may_have_two_answers_and_lacks_one_only_if_its_like_have_theirs() {
    let files = [("1.in", Input), ("1.ans", Answer), ("1.out", Answer), ("2.in", Input)];
    assert_eq!(paired(&files), ["1.in 1.ans 1.out", "2.in lacks its answer"]);
    assert_eq!(paired(&[("1.in", Input), ("2.in", Input)]), ["1.in", "2.in"]);
}

#[test]
fn a_damaged_input_with_no_ending_is_found_from_its_answer() {
    let files = [("one", Input), ("one.a", Answer), ("two", Other), ("two.a", Answer)];
    assert_eq!(paired(&files), ["one one.a", "two two.a"]);
}

#[test]
fn a_damaged_answer_is_found_though_no_sound_pair_shows_the_renaming() {
    assert_eq!(paired(&[("x.dat", Input), ("x.res", Numbers)]), ["x.dat x.res"]);
    assert_eq!(paired(&[("x.dat", Input), ("x.out", Other)]), ["x.dat x.out"]);
    assert_eq!(paired(&[("x.dat", Input), ("x.cpp", Other)]), ["x.dat", "x.cpp may be None"]);
}

#[test]
fn an_answer_file_that_holds_a_copy_of_its_input_is_no_test_of_its_own() {
    let files = [("a.dat", Input), ("a.res", Answer), ("b.dat", Input), ("b.res", Input)];
    assert_eq!(paired(&files), ["a.dat a.res", "b.dat b.res"]);
}

#[test]
fn prose_above_the_tests_is_stray_though_it_is_named_as_an_input() {
    let files = [("t/1.in", Input), ("t/1.out", Answer), ("makefile.in", Other)];
    assert!(paired(&files)[1].ends_with("is stray"));
}
