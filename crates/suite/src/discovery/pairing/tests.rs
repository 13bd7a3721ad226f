//! Tests each step of the pairing on fake files, which have only a path and a kind of content.

use super::Content::{Answer, Input, Numbers, Other, Trivial};
use super::*;

/// Pairs the files. Returns one line for each test, then one line for each file that is left out.
fn paired(files: &[(&str, Content)]) -> Vec<String> {
    let listed = files.iter().map(|&(path, content)| ListedFile {
        path: path.into(),
        tokens: PathTokens::of(path.as_ref()),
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
        ("3.res", Trivial),
        ("big.dat", Input),
        ("big.res", Trivial),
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
fn an_input_may_have_two_answers_and_lacks_one_only_if_similar_inputs_have_answers() {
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
fn a_damaged_answer_is_found_though_no_valid_pair_shows_the_renaming() {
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

/// `@` stands for a test's name, which has no digit.
const NAMINGS: [(&str, &str); 9] = [
    ("t/@.in", "t/@.out"),
    ("t/@", "t/@.a"),
    ("in/@.dat", "keys/@.res"),
    ("t/in@.txt", "t/out@.txt"),
    ("t/@in", "t/@out"),
    ("t/@/data.txt", "t/@/key.txt"),
    ("in/@/input.txt", "out/@/output.txt"),
    ("tasks/@/data.txt", "keys/@/key.txt"),
    ("day1/@-7.in", "out/@-7.out"),
];

fn lettered(number: usize, separator: &str) -> String {
    [100, 10, 1]
        .map(|unit| char::from(b'b' + (number / unit % 10) as u8).to_string())
        .join(separator)
}

#[test]
fn many_tests_pair_however_they_are_named() {
    for (input, answer) in NAMINGS {
        for separator in ["", "-", "/"] {
            let names = (0..300).map(|number| lettered(number, separator));
            let pairs: Vec<[String; 2]> =
                names.map(|name| [input, answer].map(|path| path.replace('@', &name))).collect();
            let files: Vec<(&str, Content)> = pairs
                .iter()
                .flat_map(|[input, answer]| [(&**input, Input), (answer, Answer)])
                .collect();
            let lines = paired(&files);
            let wrong = pairs.iter().zip(&lines).find(|(pair, line)| pair.join(" ") != **line);
            assert_eq!((wrong, lines.len()), (None, pairs.len()));
        }
    }
}

#[test]
fn an_answer_is_compared_with_a_few_inputs_however_many_there_are() {
    for (input, answer) in NAMINGS {
        let path = |pattern: &str, number| {
            PathTokens::of(pattern.replace('@', &lettered(number, "")).as_ref())
        };
        let inputs: Vec<PathTokens> = (0..1000).map(|number| path(input, number)).collect();
        let answer = path(answer, 567);
        let near = PathIndex::of(inputs.iter().enumerate()).inputs_for(&answer);
        assert!(near.len() <= 20 && near.contains(&567), "{input}: {near:?}");
    }
}

#[test]
fn many_tests_pair_where_several_namings_are_mixed() {
    let pair = |number: usize| {
        let (input, answer) = NAMINGS[[0, 1, 2, 5, 6, 7][number % 6]];
        [input, answer].map(|path| path.replace('@', &lettered(number, "")))
    };
    let pairs: Vec<[String; 2]> = (0..900).map(pair).collect();
    let files: Vec<(&str, Content)> =
        pairs.iter().flat_map(|[input, answer]| [(&**input, Input), (answer, Answer)]).collect();
    assert_eq!(paired(&files), pairs.iter().map(|pair| pair.join(" ")).collect::<Vec<_>>());
}
