//! The `differential` property on the zoo solver that `FAULT` names. With `RAW_BUDGET` set, the
//! encoding's aimed budgets are switched off, which shows what they are worth.
#![no_main]

use std::env;
use std::sync::{Arc, LazyLock};

use hiring_gen::encoding::decode_small;
use hiring_harness::fuzzing::check_instance;
use hiring_harness::{Function, Instance, Subject};
use hiring_problem::Limits;

static RAW_BUDGET: LazyLock<bool> = LazyLock::new(|| env::var_os("RAW_BUDGET").is_some());
static SUBJECT: LazyLock<[Arc<dyn Subject>; 1]> = LazyLock::new(|| {
    let name = env::var("FAULT").expect("FAULT names a solver of the zoo");
    let solve =
        move |instance: &Instance| hiring_zoo::solve(&name, instance).expect("no such solver");
    [Arc::new(Function::new("the canary", solve))]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if let Some(aim) = bytes.get_mut(1).filter(|_| *RAW_BUDGET) {
        *aim = 0;
    }
    let instance = decode_small(&bytes);
    if instance.is_within(Limits::Contest) {
        let violation = check_instance(&*SUBJECT, &instance).expect("the oracles agree");
        assert!(violation.is_none(), "{violation:?}");
    }
});
