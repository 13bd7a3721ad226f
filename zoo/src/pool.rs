//! Where the sweep keeps the Q of its team.

use std::collections::BinaryHeap;

use crate::Fault;

#[derive(Clone)]
pub(crate) enum Pool {
    Heap(BinaryHeap<i64>),
    Sorted(Vec<i64>),
}

impl Pool {
    pub fn new(fault: Fault) -> Self {
        match fault {
            Fault::SortedArray => Self::Sorted(Vec::new()),
            _ => Self::Heap(BinaryHeap::new()),
        }
    }

    pub fn push(&mut self, q: i64) {
        match self {
            Self::Heap(heap) => heap.push(q),
            Self::Sorted(all) => all.insert(all.partition_point(|&other| other <= q), q),
        }
    }

    /// Removes the largest.
    pub fn pop(&mut self) -> Option<i64> {
        match self {
            Self::Heap(heap) => heap.pop(),
            Self::Sorted(all) => all.pop(),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Heap(heap) => heap.len(),
            Self::Sorted(all) => all.len(),
        }
    }
}
