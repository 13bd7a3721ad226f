//! Reports to the campaign how much this process has tested, through lines on standard error.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hiring_gen::space::Grid;
use hiring_problem::Instance;

/// Prefix of a log line with a [`Grid`]: how many instances were judged since the previous such
/// line, by size and largest value.
pub const CELLS_MARK: &str = "hiring cells: ";
/// Prefix of a log line with the number of extra budgets (other than each input's own) that were
/// tried since the previous such line.
pub const BUDGETS_MARK: &str = "hiring further budgets: ";

/// How often the counts are printed. A fuzzer exits without warning, so the last period is lost.
const PRINT_PERIOD: Duration = Duration::from_millis(250);

struct Unprinted {
    grid: Grid,
    further_budgets: u64,
    since: Instant,
}

impl Unprinted {
    fn new() -> Self {
        Self { grid: Grid::default(), further_budgets: 0, since: Instant::now() }
    }

    fn lock() -> MutexGuard<'static, Self> {
        static UNPRINTED: LazyLock<Mutex<Unprinted>> = LazyLock::new(|| Unprinted::new().into());
        UNPRINTED.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn print(&mut self) {
        let Self { grid, further_budgets, .. } = std::mem::replace(self, Self::new());
        eprintln!("{CELLS_MARK}{}", serde_json::to_string(&grid).unwrap_or_default());
        eprintln!("{BUDGETS_MARK}{further_budgets}");
    }
}

/// Counts one list of workers as judged under its own budget and `further_budgets` others.
pub(super) fn count(instance: &Instance, further_budgets: usize) {
    let mut unprinted = Unprinted::lock();
    unprinted.grid.count_budgets(instance, 1 + further_budgets as u64);
    unprinted.further_budgets += further_budgets as u64;
    if unprinted.since.elapsed() >= PRINT_PERIOD {
        unprinted.print();
    }
}

/// Prints what has been counted, without waiting for the period to end.
pub(super) fn print_now() {
    Unprinted::lock().print();
}
