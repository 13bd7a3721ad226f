//! The committed seeds load, and pass their target.

use std::fs;
use std::path::Path;

use hiring_judge::properties::Target;

#[test]
fn every_target_has_seeds_and_holds_on_them() {
    let crate_folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz");
    for target in Target::all() {
        assert!(crate_folder.join(format!("fuzz_targets/{target}.rs")).exists());
        let seeds = fs::read_dir(crate_folder.join(format!("seeds/{target}"))).unwrap();
        let seeds: Vec<_> = seeds.map(|entry| entry.unwrap().path()).collect();
        assert!((1..=40).contains(&seeds.len()), "{target} has {} seeds", seeds.len());
        for seed in seeds {
            let violation = target.check(&fs::read(&seed).unwrap()).unwrap();
            assert!(violation.is_none(), "{}: {violation:?}", seed.display());
        }
    }
}
