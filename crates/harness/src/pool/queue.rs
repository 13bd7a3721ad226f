//! The queue of batches. A batch starts once its executor is free and there is memory for it.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::{Batch, Executor};

/// Limit on the total weight (input workers) of all running batches, which bounds a run's memory
/// for any number of jobs. It is a little more than the largest input. A batch that exceeds the
/// limit runs alone.
const MAX_RUNNING_WEIGHT: usize = 10_500_000;

pub(super) struct Queue<'pool, 'a, B> {
    state: Mutex<QueueState<'pool, 'a, B>>,
    has_changed: Condvar,
}

struct QueueState<'pool, 'a, B> {
    /// Each batch with its sequence number.
    waiting: VecDeque<(usize, B)>,
    /// An entry is `None` while that executor runs a batch.
    executors: Vec<Option<&'pool mut Executor<'a>>>,
    running_weight: usize,
    is_closed: bool,
}

/// A running batch, and the executor that it has borrowed.
pub(super) struct Assignment<'pool, 'a, B> {
    pub batch: B,
    pub executor: &'pool mut Executor<'a>,
    index: usize,
    weight: usize,
}

impl<'pool, 'a, B: Batch> Queue<'pool, 'a, B> {
    pub fn new(executors: &'pool mut [Executor<'a>]) -> Self {
        let executors = executors.iter_mut().map(Some).collect();
        let state =
            QueueState { waiting: VecDeque::new(), executors, running_weight: 0, is_closed: false };
        Self { state: Mutex::new(state), has_changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, QueueState<'pool, 'a, B>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, index: usize, batch: B) {
        self.state().waiting.push_back((index, batch));
        self.has_changed.notify_one();
    }

    /// Lets the job threads exit. Batches that are still waiting never run.
    pub fn close(&self) {
        self.state().is_closed = true;
        self.has_changed.notify_all();
    }

    /// Waits for a batch that can start. `None` once the queue is closed.
    pub fn acquire(&self) -> Option<Assignment<'pool, 'a, B>> {
        let mut state = self.state();
        while !state.is_closed {
            if let Some(assignment) = state.first_that_can_start() {
                return Some(assignment);
            }
            state = self.has_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Frees the executor and the memory. Returns the batch with its sequence number.
    pub fn release(&self, assignment: Assignment<'pool, 'a, B>) -> (usize, B) {
        let mut state = self.state();
        let place = assignment.index % state.executors.len();
        state.executors[place] = Some(assignment.executor);
        state.running_weight -= assignment.weight;
        self.has_changed.notify_all();
        (assignment.index, assignment.batch)
    }
}

impl<'pool, 'a, B: Batch> QueueState<'pool, 'a, B> {
    /// No batch overtakes an earlier batch for the same executor.
    fn first_that_can_start(&mut self) -> Option<Assignment<'pool, 'a, B>> {
        let mut is_free: Vec<bool> = self.executors.iter().map(Option::is_some).collect();
        let can_start = |(index, batch): &(usize, B)| {
            let fits = self.running_weight == 0
                || self.running_weight + batch.weight() <= MAX_RUNNING_WEIGHT;
            let place = index % is_free.len();
            std::mem::take(&mut is_free[place]) && fits
        };
        let position = self.waiting.iter().position(can_start)?;
        let (index, batch) = self.waiting.remove(position)?;
        let place = index % self.executors.len();
        let weight = batch.weight();
        self.running_weight += weight;
        Some(Assignment { batch, executor: self.executors[place].take()?, index, weight })
    }
}
