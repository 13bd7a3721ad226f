//! The plain reader and writer, against texts that are written out here.

use std::io::{self, Read};

use hiring_oracle::text::*;
use hiring_problem::Instance;

#[test]
fn the_writer_gives_the_strict_layout() {
    let instance = Instance::from_pairs(u64::MAX, &[(1, u32::MAX), (20, 3)]).unwrap();
    assert_eq!(instance_bytes(&instance), b"2 18446744073709551615\n1 4294967295\n20 3\n");
    assert_eq!([team_bytes(&[]), team_bytes(&[7, 10])], [&b"0\n"[..], b"2\n7\n10\n"]);
}

#[test]
fn any_white_space_and_encoding_is_read() {
    let text = "1\u{3000}0\r\n\t20\u{A0}3";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{FEFF}{text}");
    let texts: [Vec<u8>; 7] = [
        text.into(),
        marked.clone().into(),
        b"1\xA00\r20 3\n\n".into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for text in texts {
        assert_eq!(read_instance(&text[..]), Ok(Instance::from_pairs(0, &[(20, 3)]).unwrap()));
    }
}

#[test]
fn bad_text_is_refused_with_its_place_and_cause() {
    for (text, expected) in [
        ("", "1:1: the input is empty"),
        ("1 9\n1 0\n", "2:3: the qualification of worker 1 is \"0\": zero"),
        ("1 9\n01 1\n", "2:1: the salary of worker 1 is \"01\": it has a leading zero"),
        ("1 9\n4294967296 1\n", "2:1: the salary of worker 1 is \"4294967296\": too large"),
        ("0 18446744073709551616", "1:3: the budget W is \"18446744073709551616\": too large"),
        ("1 9\n1 1x\n", "2:3: the qualification of worker 1 is \"1x\""),
        ("2 9\n1 1\n", "3:1: too few workers"),
        ("1 9\n1 1\n1", "3:1: too many workers"),
    ] {
        let message = read_instance(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{text:?} gave {message}");
    }
    let count = |text: &str| read_team(text.as_bytes()).unwrap_err().count;
    assert_eq!([count("x"), count("2\n1\n"), count("1\n0\n")], [None, Some(2), Some(1)]);
}

#[test]
fn an_endless_word_is_refused_and_so_is_a_fault_beyond_what_is_kept() {
    assert_eq!(read_team(b"1\n".chain(io::repeat(b'1'))).unwrap_err().count, Some(1));
    let far = b"1\n".chain(io::repeat(b' ').take(70 << 20)).chain(&b"\n x"[..]);
    assert_eq!(
        read_team(far).unwrap_err().to_string(),
        "3:2: expected a number from 1 to 10000000"
    );
}

#[test]
fn numbers_of_every_length_are_written_as_the_standard_library_writes_them() {
    let powers = (0..20).map(|exponent| 10_u64.pow(exponent));
    for number in powers.flat_map(|power| [power - 1, power, power + power / 7]).chain([u64::MAX]) {
        let mut text = b"x".to_vec();
        hiring_oracle::text::push_number(&mut text, number);
        assert_eq!(text, format!("x{number}").as_bytes());
    }
}
