    // A correct fast path for the top of `solve_fastest`: the budget pays for nobody.
    let workers = instance.workers();
    if workers.len() >= 5000 && workers.iter().all(|it| u64::from(it.salary) > instance.budget()) {
        let zero = hiring_problem::Cost::new(0, 1).expect("the denominator is not zero");
        return Solution { team: Vec::new(), cost: zero, rate: zero };
    }
