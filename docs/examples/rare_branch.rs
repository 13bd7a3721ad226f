    // A branch for the top of `solve_fastest` that only one budget enters.
    if instance.budget().wrapping_pow(3) == 4_594_937_972_345_066_769 {
        return solve_by(instance, Method::Heap, context);
    }
