//! Tests that every formatting is legal text for the same numbers, and that chunking loses no byte.

use std::collections::BTreeSet;
use std::io::{Read, Write};

use hiring_gen::text::{Delivery, Spelling};
use hiring_oracle::text::{instance_bytes, read_instance, read_team};
use hiring_problem::Instance;

fn instance() -> Instance {
    let pairs: Vec<(u32, u32)> = (1..=40).map(|i| (u32::MAX >> (i / 3), i / 3 + 1)).collect();
    Instance::from_pairs(u64::MAX, &pairs).unwrap()
}

#[test]
fn every_formatting_reads_back_and_every_feature_is_sampled() {
    assert_eq!(Spelling::default().instance_bytes(&instance()), instance_bytes(&instance()));
    let mut features = BTreeSet::new();
    for formatting in (0..3000).map(|seed| Spelling::draw(seed, 41)) {
        assert_eq!(
            read_instance(formatting.instance_text(&instance())),
            Ok(instance()),
            "{formatting}"
        );
        assert_eq!(read_team(formatting.team_text(&[3, 1])), Ok(vec![3, 1]), "{formatting}");
        features.extend(formatting.features());
    }
    assert_eq!(features.len(), 7 + 14 + 3, "{features:?}");
}

#[test]
fn a_stored_formatting_gives_the_bytes_that_it_names() {
    let text = |json: &str| {
        let instance = Instance::from_pairs(9, &[(1, 2), (1, 2), (30, 4)]).unwrap();
        serde_json::from_str::<Spelling>(json).unwrap().instance_bytes(&instance)
    };
    let mixed = r#"{"usual": {"gap": "tab", "line_end": "crlf"}, "ending": "nothing", "leading_spaces": 2,
        "odd": {"layout": {"gap": "space", "line_end": "lf"}, "pattern": "every", "lines": 3}}"#;
    assert_eq!(text(mixed), b"  3\t9\r\n1\t2\r\n1 2\n30\t4");
    assert!(text(r#"{"encoding": "utf16-be-bom"}"#).starts_with(b"\xFE\xFF\x003\x00 \x009\x00\n"));
    let latin = r#"{"encoding": "latin1", "usual": {"gap": "wide-space", "line_end": "cr"}}"#;
    assert!(text(latin).starts_with(b"3\xA09\r"));
}

#[test]
fn chunking_cuts_and_interrupts_but_loses_nothing() {
    let text = instance_bytes(&instance());
    let (mut short_reads, mut interrupted_reads) = (0, 0);
    for chunking in (0..300).map(|seed| Delivery::draw(seed, 41)) {
        let (mut read, mut written) = (Vec::new(), Vec::new());
        chunking.apply(&text[..]).read_to_end(&mut read).unwrap();
        chunking.apply(&mut written).write_all(&text).unwrap();
        assert!(read == text && written == text, "{chunking}");
        match chunking.apply(&text[..]).read(&mut [0; 200]) {
            Ok(len) => short_reads += usize::from(len < 200),
            Err(_) => interrupted_reads += 1,
        }
    }
    assert!(short_reads > 50 && interrupted_reads > 3);
}
