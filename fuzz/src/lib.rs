//! The libFuzzer glue that all fuzz targets share: entry points, custom mutator and crossover. The
//! properties that the targets check are in `hiring_judge::properties`.

#![doc(hidden)]

mod seeds;
mod stack;
mod thresholds;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::OnceLock;

use hiring_gen::encoding::EditedRecipe;
use hiring_gen::mutation::resize_recipe;
pub use hiring_judge::properties::{Assertions, Target};
use hiring_judge::properties::{
    CURRENT_INPUT_VARIABLE, CurrentInput, fuzz_asserting, is_in_a_campaign,
};
use libfuzzer_sys::{Corpus, fuzzer_mutate};

pub use crate::stack::survive_overflow;

/// One in this many mutations tries a threshold: a constant that the code compares against.
const THRESHOLD_ONE_IN: u32 = 8;
/// In the `recipe` target, whose bytes encode a generator's arguments, one in this many of the
/// remaining mutations sets N to a value that may make some comparison's operands equal.
const SIZE_ONE_IN: u32 = 11;
/// How many times a list of thresholds is used. Making one takes longer than running a small input.
const THRESHOLD_LIST_USES: u32 = 64;

/// Declares a whole target: its property, its mutator and crossover, and how its inputs are shown.
/// The second argument is the target's own [`Assertions`], or `None`.
#[macro_export]
macro_rules! target {
    ($target:expr) => {
        $crate::target!($target, None);
    };
    ($target:expr, $assertions:expr) => {
        #[cfg(not(fuzzing))]
        fn main() -> Result<(), String> {
            let _: Option<$crate::Assertions> = $assertions;
            Err(format!("this is built without libFuzzer: use `cargo fuzz run {}`", $target))
        }

        #[cfg(fuzzing)]
        $crate::entry_points!($target, $assertions);
    };
}

#[macro_export]
macro_rules! entry_points {
    ($target:expr, $assertions:expr) => {
        use libfuzzer_sys::arbitrary::{Arbitrary, Result, Unstructured};

        /// The fuzzer's bytes, unchanged. The type exists only for its `Debug` output.
        struct Input<'a>(&'a [u8]);

        impl<'a> Arbitrary<'a> for Input<'a> {
            fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
                bytes.bytes(bytes.len()).map(Self)
            }
        }

        impl std::fmt::Debug for Input<'_> {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::show($target, self.0, out)
            }
        }

        libfuzzer_sys::fuzz_target!(init: $crate::start($target), |input: Input<'_>| -> libfuzzer_sys::Corpus {
            $crate::run($target, input.0, $assertions)
        });

        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate($target, data, size, max_size, seed)
        });

        libfuzzer_sys::fuzz_crossover!(|first: &[u8], second: &[u8], out: &mut [u8], seed: u32| {
            $crate::cross_over($target, [first, second], out, seed)
        });
    };
}

/// Called once, before the first input.
pub fn start(target: Target) {
    if !cfg!(through_instrument) {
        eprintln!(
            "WARNING: this was built without fuzz/instrument, so the oracles are instrumented too \
             and it runs far more slowly. Unset RUSTC_WRAPPER and run `cargo clean`, or use \
             `hiring fuzz`."
        );
    }
    survive_overflow();
    // `hiring fuzz` decides for itself whether to use the committed seeds.
    if !is_in_a_campaign()
        && let Err(error) = seeds::fill_empty_corpus(target)
    {
        eprintln!("WARNING: the seeds in fuzz/seeds/{target} could not be copied: {error}");
    }
}

/// Checks the property, and panics if it does not hold.
pub fn run(target: Target, bytes: &[u8], assertions: Option<Assertions>) -> Corpus {
    static CURRENT_INPUT: OnceLock<Option<CurrentInput>> = OnceLock::new();
    let current_input = CURRENT_INPUT.get_or_init(|| {
        CurrentInput::create(std::env::var_os(CURRENT_INPUT_VARIABLE)?.as_ref(), target.max_len())
            .ok()
    });
    // Only the `recipe` target has N as a parameter, with more values than a fuzzing run can try.
    let size = (target == Target::Recipe).then(|| EditedRecipe::decode(bytes).recipe.n());
    let check = || fuzz_asserting(target, bytes, assertions);
    let is_worth_keeping = thresholds::learn_from(size, || match current_input {
        Some(current_input) => current_input.during(bytes, check),
        None => check(),
    });
    if is_worth_keeping { Corpus::Keep } else { Corpus::Reject }
}

/// Prints an input, for a crash report and for `cargo fuzz fmt`.
pub fn show(target: Target, bytes: &[u8], out: &mut fmt::Formatter<'_>) -> fmt::Result {
    out.write_str(&target.describe(bytes))
}

/// Copies `bytes` into `room` and returns their length. `None` if they are absent or do not fit.
fn put(bytes: Option<Vec<u8>>, room: &mut [u8]) -> Option<usize> {
    let bytes = bytes?;
    room.get_mut(..bytes.len())?.copy_from_slice(&bytes);
    Some(bytes.len())
}

/// The custom mutator. It respects the target's maximum input length, so `-max_len` is not needed.
pub fn mutate(target: Target, data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let room = max_size.min(target.max_len());
    let size = size.min(room);
    let edited = if seed.is_multiple_of(THRESHOLD_ONE_IN) {
        aim_at_threshold(target, &data[..size], seed)
    } else if target == Target::Recipe && seed.is_multiple_of(SIZE_ONE_IN) {
        resize_recipe(&data[..size], &thresholds::sizes(), seed.into())
    } else {
        target.mutate(&data[..size], seed.into())
    };
    put(edited, &mut data[..room]).unwrap_or_else(|| fuzzer_mutate(data, size, room))
}

fn aim_at_threshold(target: Target, bytes: &[u8], seed: u32) -> Option<Vec<u8>> {
    thread_local! {
        static THRESHOLDS: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
        static USES: Cell<u32> = const { Cell::new(0) };
    }
    let encoding = target.encoding()?;
    if USES.replace((USES.get() + 1) % THRESHOLD_LIST_USES) == 0 {
        THRESHOLDS.set(thresholds::thresholds());
    }
    THRESHOLDS.with_borrow(|thresholds| encoding.aim_at(bytes, thresholds, seed.into()))
}

/// The custom crossover. If the target's encoding cannot join the inputs, it splices their bytes.
pub fn cross_over(target: Target, [first, second]: [&[u8]; 2], out: &mut [u8], seed: u32) -> usize {
    let room = out.len().min(target.max_len());
    let joined =
        target.encoding().and_then(|encoding| encoding.cross_over(first, second, seed.into()));
    put(joined, &mut out[..room]).unwrap_or_else(|| {
        let cut = seed as usize % (first.len().min(second.len()) + 1);
        let spliced = first[..cut].iter().chain(&second[cut..]);
        out[..room].iter_mut().zip(spliced).map(|(slot, &byte)| *slot = byte).count()
    })
}
