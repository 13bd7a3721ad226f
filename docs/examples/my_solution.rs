use hiring_harness::{Instance, assert_solves};

/// Wrong: hires only the worker who asks for the least.
fn my_solution(instance: &Instance) -> Vec<u32> {
    let numbered = instance.workers().iter().zip(1..);
    match numbered.min_by_key(|(worker, _)| worker.salary) {
        Some((worker, number)) if u64::from(worker.salary) <= instance.budget() => vec![number],
        _ => Vec::new(),
    }
}

#[test]
fn my_solution_is_right() {
    assert_solves(my_solution);
}
