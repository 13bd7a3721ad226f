//! Runs a plan on many threads, with results that do not depend on how many.
//!
//! A [`Plan`] turns each index into a case, by the seed alone. So any thread, shard or later process
//! can build case 4,711 without having seen the others, and all of the following rests on that.
//! Each case goes to one or more *subjects*: a program, a function, or one way to call our solver.
//! A *tick* is 20 ms.
//!
//! ```text
//!  hiring verify (gate.rs)             hiring work
//! +-------------------------+         +------------------------------------------------+
//! | starts the child,       | request | collector.rs   takes batches in order of index |
//! | shows its progress,     |-------->|   ^    | once a tick                           |
//! | limits its memory       |         |   |    v                                       |
//! |                         | progress|   |  watchdog.rs   has a job stood still?      |
//! | if the child dies:      |<--------|   |    | reads                                 |
//! | tries the cases that    | result, |   |    v                                       |
//! | were in hand, each in   | so-far, |   |  statuses      the case that each job has  |
//! | a process of its own    | status  |   |    ^ writes                                |
//! +-------------------------+         |   |    |                                       |
//!       all through files in          | job.rs, one thread each: claim, run, judge     |
//!       a folder: journal.rs          +------------------------------------------------+
//! ```
//!
//! [`Session::run`](crate::Session::run) is the right half alone. That is enough for an outside
//! program, which has a process and a time limit of its own. The left half is for our solver, which
//! is called as a function for speed, and so can take its whole process down.
//!
//! # The same result on any number of threads
//!
//! A *job* claims the next range of indices, judges those cases and sends the *collector* a batch of
//! counts and failures. Batches arrive in any order, and the collector holds each back until all
//! before it are in. Say that job A has case 5 and job B fails on case 6. B lowers the shared end of
//! the run to 7, which calls off later cases and lets case 5 finish. If that fails too, it is the
//! finding, just as on one thread. With `keep_going` the end stays where it is, and the earliest
//! failure of each cause is a finding.
//!
//! A hang or a crash ends any run, and is the exception: the batches in hand are lost with it, so
//! the counts, and whether an earlier case has failed too, may depend on the threads.
//!
//! # A hang
//!
//! Each job has a *status* of two words of memory. The first is the work in hand: the job writes the
//! case and the subject there before a call, and clears it after. The *watchdog* is a step of the
//! collector's loop, and reads every status once a tick. If one stays the same for longer than its
//! subject is allowed, the watchdog builds that case and tries it on a fresh thread.
//!
//! - If that hangs too, or fails in any other way, it is a finding.
//! - If it passes, the first call may only have been held up. Should that still be stuck at five
//!   times its limit, it is a `flaky` finding.
//!
//! The stuck thread cannot be stopped, so the run ends. The later calls that confirm and shrink a
//! failure need no watchdog, since each has a thread and a time limit of its own.
//!
//! # A crash
//!
//! An abort or a stack overflow leaves the child no last word. But each status is a mapped file in
//! the *journal*, a temporary folder, and outlives the process. Its second word is the job's last
//! failure, because the solver may die while that is being shrunk. If the child ends without a
//! result, the parent builds the few cases that the statuses name, and finds the one that kills the
//! solver. If none does so again, the earliest is a `flaky` finding. The counts so far come from a
//! note that the collector renews twice a second.

mod assert;
mod case;
mod collector;
mod gate;
mod job;
mod journal;
mod met;
mod opening;
mod options;
mod plan;
mod stress;
mod summary;
mod watchdog;

pub use self::assert::assert_solves;
pub(crate) use self::case::GIANT_WORKERS;
pub use self::gate::{Gate, serve_run};
pub use self::met::Met;
pub(crate) use self::opening::admits;
pub use self::options::{RunOptions, Shard};
pub use self::plan::{DEFAULT_SEED, Plan, Selection};
pub use self::stress::CheckedSummary;
pub use self::summary::{Extreme, Summary, Tally};
