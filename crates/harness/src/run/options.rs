//! How long a run lasts, and how it is divided among threads and shards.

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use hiring_gen::space::scramble;
use serde::{Deserialize, Serialize};

/// When a run stops, and how it is parallelised. Without `cases` or `time` it continues until
/// interrupted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many cases may run at once.
    pub jobs: NonZeroUsize,
    /// How many cases the whole run has, over all shards.
    pub cases: Option<u64>,
    /// No case starts once this much time has passed.
    pub time: Option<Duration>,
    /// Finish the initial cases even after `time`, unless there is a finding already.
    pub finish_opening: bool,
    /// The part of the run to do here.
    pub shard: Shard,
    /// Continue after a finding, and report each cause once.
    pub keep_going: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            cases: None,
            time: None,
            finish_opening: false,
            shard: Shard { number: 1, of: 1 },
            keep_going: false,
        }
    }
}

/// One of several disjoint parts of a run, written `I/N` and counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    number: u64,
    of: u64,
}

impl Shard {
    /// Whether this shard runs the case at `index`. Each group of N cases is dealt out from a
    /// different start, so that shards get equal shares and no shard gets all the large cases.
    pub(super) fn holds(self, index: u64) -> bool {
        self.of == 1
            || (index % self.of + scramble(index / self.of) % self.of) % self.of == self.number - 1
    }

    pub(super) fn is_first(self) -> bool {
        self.number == 1
    }

    pub(super) fn share_of(self, cases: u64) -> u64 {
        cases.div_ceil(self.of)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| part.parse::<u32>().ok().map(u64::from);
        let parts = text.split_once('/').and_then(|(i, n)| Some((number(i)?, number(n)?)));
        match parts {
            Some((number, of)) if (1..=of).contains(&number) => Ok(Self { number, of }),
            _ => Err("a shard is I/N with I from 1 to N, such as 2/4".to_owned()),
        }
    }
}
