//! Counts a solution's steps, so that "too slow" means the same on every machine.

/// A solver has taken more steps than fit in a contest's time limit.
pub(crate) struct TooSlow;

/// A budget of steps. One step is a comparison, or a move of sixteen numbers: a nanosecond or two.
pub(crate) enum Steps {
    /// No limit. Slow work is really done.
    Uncounted,
    /// This many steps remain. Where possible, slow work is counted and not done.
    Left(u64),
}

impl Steps {
    pub const OF_A_CONTEST: Self = Self::Left(1_000_000_000);

    pub fn are_counted(&self) -> bool {
        matches!(self, Self::Left(_))
    }

    pub fn compare(&mut self, times: usize) -> Result<(), TooSlow> {
        if let Self::Left(left) = self {
            *left = left.checked_sub(times as u64).ok_or(TooSlow)?;
        }
        Ok(())
    }

    pub fn shift(&mut self, numbers: usize) -> Result<(), TooSlow> {
        self.compare(numbers / 16)
    }
}
