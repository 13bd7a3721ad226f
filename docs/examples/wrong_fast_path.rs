    // A wrong fast path for the top of `solve_fastest`: the comparison should be `>`.
    if instance.workers().iter().all(|it| u64::from(it.salary) >= instance.budget()) {
        let zero = hiring_problem::Cost::new(0, 1).expect("the denominator is not zero");
        return Solution { team: Vec::new(), cost: zero, rate: zero };
    }
