//! The body of a fuzz target, and what it says to the campaign that reads its log.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hiring_gen::space::Grid;
use hiring_problem::Instance;

use super::{Target, Violation, check_drawn_ways, relations};
use crate::{HarnessError, Way};

/// Names causes, one a line, that [`fuzz`] lets pass, so that a campaign gets beyond a known fault.
pub const KNOWN_CAUSES_VARIABLE: &str = "HIRING_FUZZ_KNOWN_CAUSES";
/// Names a file in which a target keeps the input that it is running: its length plus one in four
/// bytes, little-endian, and then the input. Between inputs the four bytes are zero.
#[doc(hidden)]
pub const IN_HAND_VARIABLE: &str = "HIRING_FUZZ_IN_HAND";
/// Comes before the cause in the message with which [`fuzz`] panics.
pub const CAUSE_MARK: &str = "hiring cause: ";
/// Comes before the message with which [`fuzz`] panics if the harness itself is at fault.
pub const BROKEN_MARK: &str = "hiring harness failed: ";
/// Comes before a [`Grid`] of the cases since the last one, which a campaign's targets print.
pub const CELLS_MARK: &str = "hiring cells: ";

/// One input of `large` in so many meets each relation.
const RELATION_PERIOD: u8 = 32;
const CELLS_PERIOD: Duration = Duration::from_millis(500);

/// Set, though maybe empty, by a campaign alone.
static KNOWN: LazyLock<Option<String>> =
    LazyLock::new(|| std::env::var(KNOWN_CAUSES_VARIABLE).ok());

/// The body of a fuzz target. Returns whether the bytes are worth keeping.
///
/// # Panics
///
/// On a violation whose cause is not known, which is how a fuzz engine is told.
pub fn fuzz(target: Target, bytes: &[u8]) -> bool {
    // A crash that is run again by itself meets the whole property, as it does in `hiring replay`.
    static RUNS: AtomicU64 = AtomicU64::new(0);
    let is_first = RUNS.fetch_add(1, Relaxed) == 0;
    let outcome = match target.encoding() {
        Some(encoding) if !is_first => check_a_share(target, bytes, &encoding.decode(bytes)),
        _ => target.check(bytes),
    };
    let is_known = |cause: &str| KNOWN.iter().flat_map(|known| known.lines()).any(|it| it == cause);
    match outcome {
        Ok(None) => true,
        Ok(Some(violation)) if is_known(&violation.cause) => false,
        Ok(Some(Violation { verdict, cause, .. })) => {
            // This is how libFuzzer names a crash, and where cargo-fuzz has it put.
            let artifact = format!("crash-{}", sha1_smol::Sha1::from(bytes).digest());
            let replay = format!("hiring replay fuzz/artifacts/{target}/{artifact}");
            let input = target.describe(bytes);
            panic!("{verdict}\n{CAUSE_MARK}{cause}\n{input}\nto explain it: {replay}")
        }
        Err(error) => panic!("{BROKEN_MARK}{error}"),
    }
}

/// Every input meets the plain solver and the one way that it chooses. Under instrumentation, more
/// inputs find more than more calls on each.
fn check_a_share(
    target: Target,
    bytes: &[u8],
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    if KNOWN.is_some() {
        count_cell(instance);
    }
    let seed = target.call_seed(bytes);
    let mut ways = vec![Way::Plain, Way::chosen_by(seed)];
    ways.dedup();
    if let Some(violation) = check_drawn_ways(&ways, seed, instance)? {
        return Ok(Some(violation));
    }
    if target != Target::Large {
        return Ok(None);
    }
    // A relation reaches no new code, so the fuzzer would never keep an input for choosing one.
    let hash = sha1_smol::Sha1::from(bytes).digest().bytes()[0];
    match relations::ALL.get(usize::from(hash % RELATION_PERIOD)) {
        Some(&relation) => relations::check(&[relation], instance),
        None => Ok(None),
    }
}

struct Reached {
    unreported: Grid,
    reported_at: Instant,
}

fn count_cell(instance: &Instance) {
    static REACHED: LazyLock<Mutex<Reached>> = LazyLock::new(|| {
        Reached { unreported: Grid::default(), reported_at: Instant::now() }.into()
    });
    let mut reached = REACHED.lock().unwrap_or_else(PoisonError::into_inner);
    reached.unreported.count(instance);
    if reached.reported_at.elapsed() >= CELLS_PERIOD {
        reached.reported_at = Instant::now();
        let grid = serde_json::to_string(&std::mem::take(&mut reached.unreported));
        eprintln!("{CELLS_MARK}{}", grid.unwrap_or_default());
    }
}
