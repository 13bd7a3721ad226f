//! The container for the team's Q values: a heap, or a slow sorted array.
//!
//! The sorted array models a solution that is too slow. Its work is counted in [`Steps`], so that
//! a test need not measure time.

use std::collections::BinaryHeap;

use super::{Fault, Steps, TooSlow};

const BANDS: usize = 64;
const BAND_WIDTH: usize = 320;

#[derive(Clone)]
pub(crate) enum Pool {
    Heap(BinaryHeap<i64>),
    Sorted(Vec<i64>),
    /// A heap that counts the steps a sorted array would take, estimated from a histogram of Q.
    AsIfSorted(BinaryHeap<i64>, Vec<usize>),
}

fn band(q: i64) -> usize {
    (q as usize / BAND_WIDTH).min(BANDS - 1)
}

impl Pool {
    pub fn new(fault: Fault, steps: &Steps) -> Self {
        match fault {
            Fault::SortedArray if steps.are_counted() => {
                Self::AsIfSorted(BinaryHeap::new(), vec![0; BANDS])
            }
            Fault::SortedArray => Self::Sorted(Vec::new()),
            _ => Self::Heap(BinaryHeap::new()),
        }
    }

    pub fn push(&mut self, q: i64, steps: &mut Steps) -> Result<(), TooSlow> {
        match self {
            Self::Heap(heap) => heap.push(q),
            Self::Sorted(all) => all.insert(all.partition_point(|&other| other <= q), q),
            Self::AsIfSorted(heap, bands) => {
                heap.push(q);
                bands[band(q)] += 1;
                steps.shift(bands[band(q) + 1..].iter().sum())?;
            }
        }
        Ok(())
    }

    /// Removes the largest Q.
    pub fn pop(&mut self) -> Option<i64> {
        match self {
            Self::Heap(heap) => heap.pop(),
            Self::Sorted(all) => all.pop(),
            Self::AsIfSorted(heap, bands) => heap.pop().inspect(|&q| bands[band(q)] -= 1),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Heap(heap) | Self::AsIfSorted(heap, _) => heap.len(),
            Self::Sorted(all) => all.len(),
        }
    }

    pub fn copy(&self, steps: &mut Steps) -> Result<(), TooSlow> {
        if !steps.are_counted() {
            std::hint::black_box(self.clone());
        }
        steps.shift(self.len())
    }
}
