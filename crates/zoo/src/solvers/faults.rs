//! The bugs of the wrong solutions, one each. In the descriptions, T is the team's sum of Q.

macro_rules! faults {
    ($($fault:ident $name:literal $description:literal)*) => {
        /// The one bug that a wrong solution has.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Fault {
            /// No bug.
            None,
            $(#[doc = $description] $fault,)*
        }

        /// Each wrong solution: its bug, name and description.
        pub const FAULTS: &[(Fault, &str, &str)] = &[$((Fault::$fault, $name, $description),)*];
    };
}

faults! {
    BudgetDouble "budget-double" "budget check `S/Q*T > W` in double"
    BudgetQuotient "budget-quotient" "budget check `T > W/(S/Q)` in double"
    BudgetInverse "budget-inverse" "budget check `T > Q/S*W` in double"
    BudgetEpsilon "budget-epsilon" "budget check in double, with 1e-9 of slack"
    BudgetRelative "budget-relative" "budget check in double, with a relative 1e-13 of slack"
    BudgetStrict "budget-strict" "a team must cost less than W"
    BudgetFloor "budget-floor" "the cost is rounded down before the budget check"
    EvictsNewcomer "evicts-newcomer" "a worker who does not fit is turned away, and evicts no one"
    ProductI32 "product-i32" "`S*T` in 32 bits"
    AllowanceI32 "allowance-i32" "`W*Q/S` in 32 bits"
    BudgetI32 "budget-i32" "W read as a signed 32-bit number"
    BudgetU32 "budget-u32" "W read as an unsigned 32-bit number"
    TotalI32 "total-i32" "T in signed 32 bits, in the budget check alone"
    TotalU32 "total-u32" "T in unsigned 32 bits, in the budget check alone"
    RateFloat "rate-float" "rates sorted in single precision"
    RateEpsilon "rate-epsilon" "rates that agree to 8 decimals are equal"
    RateWhole "rate-whole" "rates sorted by integer division"
    PivotFirst "pivot-first" "quicksort on the first element"
    PivotMiddle "pivot-middle" "quicksort on the middle element"
    CostDouble "cost-double" "costs compared as `S/Q*T` in double"
    CostRounded "cost-rounded" "costs compared as `S*T/Q` in double, the later winning a tie"
    CostCrossed "cost-crossed" "costs cross-multiplied in double"
    CostEpsilon "cost-epsilon" "a cost must be lower by 1e-8"
    CostFloor "cost-floor" "costs compared after integer division"
    CostNumerator "cost-numerator" "costs compared by `S*T` alone"
    FirstBest "first-best" "the first team of the best size is kept"
    LastBest "last-best" "the last team of the best size is kept"
    BestTotalI32 "best-total-i32" "the best team's T is kept in signed 32 bits"
    NewTotalU32 "new-total-u32" "the new team's T is compared in unsigned 32 bits"
    CostCapped "cost-capped" "2e9 stands for an infinite cost"
    StopsAtPeak "stops-at-peak" "stops once the count has halved"
    CopiesTeam "copies-team" "copies the team at each improvement"
    SortedArray "sorted-array" "keeps the pool in a sorted array"
    TakesCheapestRates "takes-cheapest-rates" "recovers the team by rate and not by Q"
    RecoversTooWide "recovers-too-wide" "recovers the team from one worker too many"
    DistinctOnly "distinct-only" "keeps Q in a set, which drops equal values"
    NeverEmpty "never-empty" "hires worker 1 when nobody is affordable"
    NumberU16 "number-u16" "worker numbers in 16 bits"
    LosesLastWorker "loses-last-worker" "arrays hold 499,999 workers"
    LosesTopValue "loses-top-value" "tables hold Q up to 19,999"
}
