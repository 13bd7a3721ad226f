//! An order-preserving parallel map that stops at the first error.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Calls `work` with each index and item, on up to `jobs` threads. Items start in order, and the
/// results keep that order. After an error no further item starts, and the error with the lowest
/// index is returned.
pub fn map_in_parallel<Item: Sync, Value: Send, Error: Send>(
    items: &[Item],
    jobs: NonZeroUsize,
    work: impl Fn(usize, &Item) -> Result<Value, Error> + Sync,
) -> Result<Vec<Value>, Error> {
    let next = AtomicUsize::new(0);
    let has_failed = AtomicBool::new(false);
    let take_items = || {
        let mut results = Vec::new();
        while !has_failed.load(Relaxed) {
            let index = next.fetch_add(1, Relaxed);
            let Some(item) = items.get(index) else { break };
            let result = work(index, item);
            has_failed.fetch_or(result.is_err(), Relaxed);
            results.push((index, result));
        }
        results
    };
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let count = jobs.get().min(items.len());
        let threads: Vec<_> = (0..count).map(|_| scope.spawn(take_items)).collect();
        for thread in threads {
            results.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_the_earliest_error_ends_the_work() {
        let items: Vec<usize> = (0..500).collect();
        let slowly = |index, &item: &usize| {
            std::thread::yield_now();
            if item == index { Ok(item) } else { Err(index) }
        };
        let jobs = NonZeroUsize::new(4).unwrap();
        assert_eq!(map_in_parallel(&items, jobs, slowly).as_ref(), Ok(&items));
        assert_eq!(map_in_parallel(&[0, 1, 9, 9, 9], jobs, slowly), Err(2));

        let begun = AtomicUsize::new(0);
        let fail = |_, _: &usize| Err::<(), _>(begun.fetch_add(1, Relaxed));
        assert!(map_in_parallel(&items, jobs, fail).is_err() && begun.into_inner() <= 4);
    }
}
