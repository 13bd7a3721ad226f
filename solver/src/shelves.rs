//! A max-heap that stays in the cache. Only the highest range of values is kept in heap order. Each
//! lower range waits in an unordered list, its *shelf*, until all higher values are popped.

use std::collections::BinaryHeap;

use hiring_problem::Instance;

use crate::heap::MaxHeap;

pub(crate) struct Shelves {
    /// Shelf `i` holds the values whose quotient by `2^shift` is `i`.
    waiting: Vec<Vec<u32>>,
    top: BinaryHeap<u32>,
    shift: u32,
}

impl Shelves {
    pub fn new(instance: &Instance) -> Self {
        let wanted = instance.workers().len().isqrt().max(1) as u32;
        let shift = instance.max_value().div_ceil(wanted).max(1).ilog2();
        let waiting = vec![Vec::new(); (instance.max_value() >> shift) as usize];
        Self { waiting, top: BinaryHeap::new(), shift }
    }
}

impl MaxHeap for Shelves {
    fn push(&mut self, qualification: u32) {
        match self.waiting.get_mut((qualification >> self.shift) as usize) {
            Some(shelf) => shelf.push(qualification),
            None => self.top.push(qualification),
        }
    }

    fn pop(&mut self) -> Option<u32> {
        while self.top.is_empty() {
            self.top = self.waiting.pop()?.into();
        }
        self.top.pop()
    }
}
