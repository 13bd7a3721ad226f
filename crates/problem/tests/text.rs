//! Tests that the readers accept files as people save them, and locate and explain errors.

use std::io::{self, Read};

use hiring_problem::text::*;
use hiring_problem::{Cost, Instance, InstanceError, Limits, Worker};

/// Long enough for several buffers, with numbers of every length.
fn long_instance(max_digits: u32) -> Instance {
    let value = |i: u32| {
        (i.wrapping_mul(2_654_435_761) >> (i % 32)) % 10u32.pow(max_digits).saturating_mul(4) + 1
    };
    Instance::new(77, (0..30_000).map(|i| Worker::new(value(i), value(i / 3 + 7))).collect())
        .unwrap()
}

fn plain_text(instance: &Instance) -> String {
    let lines = instance.workers().iter().map(|w| format!("{} {}\n", w.salary, w.qualification));
    format!("{} {}\n{}", instance.workers().len(), instance.budget(), lines.collect::<String>())
}

fn error_of(text: impl AsRef<[u8]>) -> String {
    read_instance(text.as_ref()).unwrap_err().to_string()
}

#[test]
fn every_way_of_saving_a_file_reads_the_same() {
    for instance in [
        long_instance(4),
        long_instance(7),
        long_instance(9),
        Instance::from_pairs(0, &[]).unwrap(),
    ] {
        let text = plain_text(&instance);
        assert_eq!(instance_bytes(&instance), text.as_bytes());
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let swaps = [
            ("\n", "\n"),
            ("\n", "\r\n"),
            ("\n", "\r"),
            (" ", "\t"),
            (" ", "   "),
            (" ", "\u{A0}"),
            (" ", "\u{202F}"),
            ("\n", "\n\n"),
            ("\n", " "),
            ("\n", " \n "),
            ("7\n", "7\r\n"),
        ];
        let mut variants: Vec<Vec<u8>> =
            swaps.map(|(old, new)| text.replace(old, new).into_bytes()).into();
        variants.extend([
            text.trim_end().into(),
            marked.clone().into(),
            text.bytes().map(|b| if b == b' ' { 0xA0 } else { b }).collect(),
        ]);
        variants.extend(
            [&marked, &text]
                .into_iter()
                .flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]),
        );
        for (index, variant) in variants.iter().enumerate() {
            assert!(read_instance(&variant[..]).unwrap() == instance, "variant {index}");
        }
    }
}

#[test]
fn bad_input_names_line_column_and_cause() {
    for (text, expected) in [
        ("", "1:1: the input is empty"),
        (" \n\n", "3:1: the input is empty"),
        ("2", "1:2: the budget W is missing"),
        (
            "2 9\n1 1\n",
            "3:1: too few workers: N is 2, but the input ends before the salary of worker 2",
        ),
        ("1 9\n1 1\n2 2\n", "3:1: too many workers"),
        ("1 9\r\n1 0\r\n", "2:3: the qualification of worker 1 is \"0\": zero is not allowed"),
        ("1 9\r-4 1\r", "2:1: the salary of worker 1 is \"-4\": negative"),
        ("1 9\n1.5 1\n", "2:1: the salary of worker 1 is \"1.5\": decimal"),
        ("1 1e10\n1 1\n", "1:3: the budget W is \"1e10\": decimal"),
        ("1 1,000\n1 1\n", "1:3: the budget W is \"1,000\": write whole numbers without thousands"),
        ("1 1 000\n1\n", "1:5: the salary of worker 1 is \"000\": it has a leading zero"),
        (
            "1,9\n1,1\n",
            "1:1: the number of workers N is \"1,9\": write whole numbers, separated by spaces",
        ),
        (
            "1 9\n1\u{A0}4294967296\n",
            "2:3: the qualification of worker 1 is \"4294967296\": too large",
        ),
        ("0 18446744073709551616", "1:3: the budget W is \"18446744073709551616\": too large"),
        ("10000001 5\n", "1:1: the number of workers N is \"10000001\": too large"),
        ("10000000 5\n1 1\n", "3:1: too few workers"),
        (
            "Hiring test\n1 9\n1 1\n",
            "1:1: the number of workers N is \"Hiring\": expected a whole number",
        ),
        ("1 9\n1 \x1b[0m\n", "2:3: the qualification of worker 1 is \"\\u{1b}[0m\""),
    ] {
        assert!(error_of(text).starts_with(expected), "{text:?} gave {}", error_of(text));
    }
    assert!(error_of(b"\xFF\xFE0\0 \x001\0\n").contains('\u{FFFD}'), "half a UTF-16 unit");
}

#[test]
fn a_bad_line_is_found_wherever_it_lies_among_good_ones() {
    let bad_lines = [
        "0 5",
        "5 0",
        "05 5",
        "5 05",
        "5x 5",
        "5 5:",
        "5/ 5",
        "4294967296 1",
        "1 12345678901",
        "5 ±5",
    ];
    for (bad, ending) in bad_lines.into_iter().flat_map(|bad| [(bad, "\n"), (bad, "\r\n")]) {
        for place in (0..9).chain(5950..5970) {
            let mut lines = vec!["12345 6789"; 6100];
            lines[place] = bad;
            let error = read_instance(format!("6100 9{ending}{}", lines.join(ending)).as_bytes());
            assert_eq!(error.unwrap_err().line, place as u64 + 2, "{bad:?}");
        }
    }
}

#[test]
fn an_endless_word_is_refused() {
    for byte in [b'1', b'0', b'x', 0] {
        assert_eq!(read_instance(b"1 5\n".chain(io::repeat(byte))).unwrap_err().line, 2);
        assert_eq!(read_team(b"1 \n".chain(io::repeat(byte))).unwrap_err().error.line, 2);
        assert_eq!(validate(b"1 5\n".chain(io::repeat(byte)), Limits::Wide).unwrap_err().line, 2);
    }
}

#[test]
fn a_malformed_team_keeps_its_count() {
    let fault =
        |text: &str| read_team(text.as_bytes()).map_err(|fault| (fault.count, fault.to_string()));
    assert_eq!(fault("2\r\n3 1"), Ok(vec![3, 1]));
    assert_eq!(fault(""), Err((None, "1:1: the output is empty".into())));
    assert_eq!(fault("2\n3\n"), Err((Some(2), "3:1: the count is 2, but the list has 1".into())));
    assert_eq!(
        fault("0\n3\n"),
        Err((Some(0), "2:1: the count is 0, but \"3\" follows the list".into()))
    );
    assert_eq!(
        team_bytes(&[0, 9, 10_000, 99_999_999, u32::MAX]),
        b"5\n0\n9\n10000\n99999999\n4294967295\n"
    );
}

#[test]
fn the_validator_accepts_only_the_strict_layout_and_limits() {
    let place = |text: &str| {
        validate(text.as_bytes(), Limits::Contest).map_err(|error| (error.line, error.column))
    };
    assert_eq!(place("1 10000000000\n20000 20000\n"), Ok(()));
    for (text, expected) in [
        ("1 10000000001\n1 1\n", (1, 3)),
        ("1 0\n1 1\n", (1, 3)),
        ("0 5\n", (1, 1)),
        ("500001 5\n", (1, 1)),
        ("1 5\n1 20001\n", (2, 3)),
        ("1 5\r\n1 1\r\n", (1, 4)),
        ("1 5\n1  1\n", (2, 3)),
        ("1 5\n1\t1\n", (2, 2)),
        ("1 5\n1 1", (2, 4)),
        ("1 5\n1 1\n\n", (3, 1)),
        ("1 5\n01 1\n", (2, 1)),
        ("\u{FEFF}1 5\n1 1\n", (1, 1)),
    ] {
        assert_eq!(place(text), Err(expected), "{text:?}");
    }
}

#[test]
fn instances_are_validated_when_built() {
    assert_eq!(Instance::from_pairs(1, &[(1, 1), (1, 0)]), Err(InstanceError::ZeroValue(2)));
    assert_eq!(Instance::from_pairs(1, &[(0, u32::MAX)]), Err(InstanceError::ZeroValue(1)));
    assert_eq!(
        Instance::new(1, vec![Worker::new(1, 1); 10_000_001]),
        Err(InstanceError::TooManyWorkers(10_000_001))
    );
    assert_eq!(Instance::from_pairs(1, &[(3, u32::MAX)]).unwrap().max_value(), u32::MAX);
    assert_eq!(Instance::from_pairs(1, &[(20_000, 1)]).unwrap().limits(), Limits::Contest);
    assert_eq!(Instance::from_pairs(1, &[(20_001, 1)]).unwrap().limits(), Limits::Wide);
}

#[test]
fn costs_print_and_compare_in_lowest_terms() {
    let cost = |numerator, denominator| Cost::new(numerator, denominator).unwrap();
    assert_eq!(format!("{0} {0:#} {1} {2:#}", cost(6, 3), cost(0, 7), cost(6, 4)), "2/1 2 0/1 3/2");
    assert_eq!(cost(6, 4), cost(9, 6));
    assert_ne!(cost(6, 4), cost(6, 5));
    assert!(Cost::new(1, 0).is_none());
}
