//! A proptest strategy that generates instances and shrinks them.

use hiring_problem::{Instance, Limits, Worker};
use proptest::prelude::{Strategy, any};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use crate::space::Space;

/// Instances from all over the [input space](crate::space), with 1 to `max_workers` workers. A
/// failing instance shrinks to fewer workers, and then to smaller numbers.
pub fn instances(max_workers: usize, limits: Limits) -> impl Strategy<Value = Instance> {
    let draw = move |(seed, nth): (u64, u32)| {
        let space = Space { max_workers, ..Space::new(seed, limits) };
        let recipe =
            if seed % 4 == 0 { space.draw_composed(nth.into()) } else { space.draw(nth.into()) };
        (recipe.n() > 0).then(|| recipe.build())
    };
    ShrinkingStrategy { first: any::<(u64, u32)>().prop_filter_map("no workers", draw), limits }
}

/// Takes its first instance from another strategy, then shrinks that instance, not its seed.
#[derive(Debug)]
struct ShrinkingStrategy<S> {
    first: S,
    limits: Limits,
}

impl<S: Strategy<Value = Instance>> Strategy for ShrinkingStrategy<S> {
    type Tree = InstanceTree;
    type Value = Instance;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let failing = self.first.new_tree(runner)?.current();
        let step = ShrinkStep::first_for(&failing);
        Ok(InstanceTree { failing, candidate: None, step, has_shrunk: false, limits: self.limits })
    }
}

/// One way to make an instance simpler.
#[derive(Clone, Copy)]
enum ShrinkStep {
    /// Removes `len` workers from index `start` on.
    Remove { start: usize, len: usize },
    /// Lowers the number at `index` by at most `by`. The order is S, Q, S, Q, …, W.
    Lower { index: usize, by: u64 },
}

impl ShrinkStep {
    fn first_for(instance: &Instance) -> Self {
        Self::Remove { start: 0, len: instance.workers().len().div_ceil(2) }
    }
}

/// Repeats a step while the instance still fails, and otherwise moves to the next step. Shrinking
/// ends after a whole round in which no step has helped.
struct InstanceTree {
    failing: Instance,
    /// The simpler instance that is being tested.
    candidate: Option<Instance>,
    step: ShrinkStep,
    /// Whether a step of this round has helped.
    has_shrunk: bool,
    limits: Limits,
}

impl InstanceTree {
    /// How far the number at `index` lies above its minimum.
    fn room(&self, index: usize) -> u64 {
        match self.failing.workers().get(index / 2) {
            Some(worker) => u64::from([worker.salary, worker.qualification][index % 2]) - 1,
            None => self.failing.budget() - self.limits.budget().start(),
        }
    }

    /// The current step's result, or `None` if it would change nothing or leave no worker.
    fn apply_step(&self) -> Option<Instance> {
        let (mut workers, mut budget) = (self.failing.workers().to_vec(), self.failing.budget());
        match self.step {
            ShrinkStep::Remove { start, len } => {
                drop(workers.drain(start..workers.len().min(start + len)))
            }
            ShrinkStep::Lower { index, by } => {
                match (workers.get_mut(index / 2), by.min(self.room(index))) {
                    (Some(Worker { salary, .. }), by) if index % 2 == 0 => *salary -= by as u32,
                    (Some(Worker { qualification, .. }), by) => *qualification -= by as u32,
                    (None, by) => budget -= by,
                }
            }
        }
        let simpler = Instance::verbatim(budget, workers).ok()?;
        (simpler != self.failing && !simpler.workers().is_empty()).then_some(simpler)
    }

    fn next_step(&mut self) -> Option<ShrinkStep> {
        let workers = self.failing.workers().len();
        Some(match self.step {
            ShrinkStep::Remove { start, len } if start + len < workers => {
                ShrinkStep::Remove { start: start + len, len }
            }
            ShrinkStep::Remove { len: 1, .. } => ShrinkStep::Lower { index: 0, by: u64::MAX },
            ShrinkStep::Remove { len, .. } => ShrinkStep::Remove { start: 0, len: len / 2 },
            ShrinkStep::Lower { index, by } if by.min(self.room(index)) > 1 => {
                ShrinkStep::Lower { index, by: by.min(self.room(index)) / 2 }
            }
            ShrinkStep::Lower { index, .. } if index < 2 * workers => {
                ShrinkStep::Lower { index: index + 1, by: u64::MAX }
            }
            ShrinkStep::Lower { .. } if std::mem::take(&mut self.has_shrunk) => {
                ShrinkStep::first_for(&self.failing)
            }
            ShrinkStep::Lower { .. } => return None,
        })
    }

    /// Moves to the next step that yields a candidate. Returns whether there is such a step.
    fn advance(&mut self) -> bool {
        self.candidate = None;
        while self.candidate.is_none()
            && let Some(step) = self.next_step()
        {
            self.step = step;
            self.candidate = self.apply_step();
        }
        self.candidate.is_some()
    }
}

impl ValueTree for InstanceTree {
    type Value = Instance;

    fn current(&self) -> Instance {
        self.candidate.as_ref().unwrap_or(&self.failing).clone()
    }

    /// Called when the current instance has failed.
    fn simplify(&mut self) -> bool {
        if let Some(candidate) = self.candidate.take() {
            self.failing = candidate;
            self.has_shrunk = true;
        }
        self.candidate = self.apply_step();
        self.candidate.is_some() || self.advance()
    }

    /// Called when the current instance has passed.
    fn complicate(&mut self) -> bool {
        self.candidate.is_some() && self.advance()
    }
}
