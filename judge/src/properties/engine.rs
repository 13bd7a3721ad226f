//! The body of a fuzz target, and what it says to the campaign that reads its log.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hiring_gen::space::Grid;
use hiring_problem::Instance;

use super::{Target, Violation, check_ways, relations};
use crate::{HarnessError, Way};

/// Names causes, one a line, that [`fuzz`] lets pass, so that a campaign gets beyond a known fault.
pub const KNOWN_CAUSES_VARIABLE: &str = "HIRING_FUZZ_KNOWN_CAUSES";
/// Comes before the cause in the message with which [`fuzz`] panics.
pub const CAUSE_MARK: &str = "hiring cause: ";
/// Comes before the message with which [`fuzz`] panics if the harness itself is at fault.
pub const BROKEN_MARK: &str = "hiring harness failed: ";
/// Comes before a [`Grid`] of the cases since the last one, which a campaign's targets print.
pub const CELLS_MARK: &str = "hiring cells: ";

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
    let outcome = match target.encoding().filter(|_| !is_first) {
        Some(encoding) => check_a_share(target, &encoding.decode(bytes), luck_of(bytes)),
        None => target.check(bytes),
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

fn luck_of(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    hasher.finish()
}

/// Every input meets the plain solver, and some one other way or relation too. Under
/// instrumentation, more inputs find more than more calls on each.
fn check_a_share(
    target: Target,
    instance: &Instance,
    luck: u64,
) -> Result<Option<Violation>, HarnessError> {
    if KNOWN.is_some() {
        count_cell(instance);
    }
    let ways: &[Way] = match luck % 32 {
        0..=2 => &[Way::Plain, Way::Shelves],
        3..=4 => &[Way::Plain, Way::SortedBuckets],
        5..=6 => &[Way::Plain, Way::SplitBuckets],
        7 => &[Way::Plain, Way::Heap],
        8 => &[Way::AfterOtherCalls],
        9..=12 => &[Way::Text],
        // Its grid costs as much for one worker as for thousands.
        13 if luck % 128 == 13 => &[Way::Plain, Way::Window],
        _ => &[Way::Plain],
    };
    let found = check_ways(ways, instance)?;
    let relation = relations::ALL.get((luck % 32) as usize..).filter(|_| target == Target::Large);
    match (found, relation) {
        (None, Some([relation, ..])) => relations::check(&[*relation], instance),
        (found, _) => Ok(found),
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
