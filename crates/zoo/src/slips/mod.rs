//! Small bugs to inject into the existing code: the solver's pruning, its data-dependent shortcuts,
//! the parser and the writer. Each [`Slip`] is a piece of Rust that is inserted into one file.
//!
//! A bug is described in the terms of the file that it goes into, so read that file's header first.

mod rare;

pub use self::rare::RARE_SLIPS;
use crate::anchor::Anchor;

/// A bug to inject: a small, wrong change to the solver, the parser, the writer or `hiring solve`.
pub struct Slip {
    /// The bug's name.
    pub name: &'static str,
    pub(crate) file: &'static str,
    pub(crate) anchor: Anchor,
    /// The buggy code. If it has several lines, an `@` may mark the line that a fix would edit.
    pub(crate) code: &'static str,
}

const SHORTCUT: Anchor = Anchor::AtTopOf("solve_fastest");

/// Every injected bug that a default `verify` must catch.
pub static SLIPS: &[Slip] = &[
    // The sieve's rate bound rounds down, so a worker just under it is dropped.
    Slip {
        name: "sieve-bar-rounds-down",
        file: "solver/src/sieve.rs",
        anchor: Anchor::InPlaceOf("pay.div_ceil(rate.qualification.into())"),
        code: "pay / u64::from(rate.qualification)",
    },
    // A bucket's upper bound rounds down, and can fall below a rate in the bucket.
    Slip {
        name: "ceiling-rounds-down",
        file: "solver/src/partition.rs",
        anchor: Anchor::InPlaceOf("rate_of(last, u64::div_ceil)"),
        code: "rate_of(last, u64::over)",
    },
    // Drops the rounding margin, so a rate near a bucket's edge can lie outside its bounds.
    Slip {
        name: "float-margin-dropped",
        file: "solver/src/scale.rs",
        anchor: Anchor::InPlaceOf("(self.centre + offset.abs()) * ROOM"),
        code: "0.0",
    },
    // Hires everybody if an estimate from every 16th worker is at most a quarter of the budget.
    Slip {
        name: "strided-sample-hires-everybody",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let (workers, budget) = (instance.workers(), instance.budget());
            let units = |stride: usize| workers.iter().step_by(stride).map(|it| u64::from(it.qualification)).sum::<u64>();
            if workers.len() >= 60_000
                && let Some(&highest_rate) = workers.iter().max_by(|&&left, &&right| arithmetic::compare_rates(left, right))
                @ && !arithmetic::exceeds_budget(highest_rate, units(16) * 16, budget / 4)
            {
                let pay = |units: u64| Cost::new(u128::from(highest_rate.salary) * u128::from(units), highest_rate.qualification).unwrap();
                return Solution { team: (1..=workers.len() as u32).collect(), cost: pay(units(1)), rate: pay(1) };
            }",
    },
    // A check for sorted salaries reads one worker past the end of the input. The answer is right.
    Slip {
        name: "unchecked-read-past-the-end",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            #[allow(unsafe_code)]
            @ let rises = |at: usize| workers[at].salary <= unsafe { workers.get_unchecked(at + 1) }.salary;
            if workers.len() >= 5000 {
                std::hint::black_box((0..workers.len()).all(rises));
            }",
    },
    // Treats all rates as equal if they are equal as doubles.
    Slip {
        name: "one-rate-by-doubles",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let (workers, budget) = (instance.workers(), instance.budget());
            @ let rate = |it: &Worker| f64::from(it.salary) / f64::from(it.qualification);
            if workers.len() >= 60_000 && workers.iter().all(|it| rate(it) == rate(&workers[0])) {
                let mut team: Vec<u32> = (1..=workers.len() as u32).collect();
                team.sort_by_key(|&number| workers[number as usize - 1].qualification);
                let mut units: u64 = workers.iter().map(|it| u64::from(it.qualification)).sum();
                while arithmetic::exceeds_budget(workers[0], units, budget) {
                    units -= u64::from(workers[team.pop().unwrap() as usize - 1].qualification);
                }
                team.sort_unstable();
                let pay = |units: u64| Cost::new(u128::from(workers[0].salary) * u128::from(units), workers[0].qualification).unwrap();
                return Solution { cost: pay(units), rate: pay(units.min(1)), team };
            }",
    },
    // An integer rate is stored in 16 bits, and the range check is off by one.
    Slip {
        name: "whole-rate-one-too-large",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let (workers, budget) = (instance.workers(), instance.budget());
            let rate = |it: &Worker| it.salary / it.qualification;
            @ let fits = |it: &Worker| rate(it) <= u32::from(u16::MAX) + 1 && rate(it) * it.qualification == it.salary;
            if workers.len() > 50_000 && instance.max_value() > BUCKETS_UP_TO_VALUE && workers.iter().all(fits) {
                let unpacked = |it: &Worker| Worker::new((u32::from(rate(it) as u16) * it.qualification).max(1), it.qualification);
                return solve_with(&Instance::new(budget, workers.iter().map(unpacked).collect()).unwrap(), Method::Shelves);
            }",
    },
    // If most workers ask the lowest rate, assumes that a higher-rate worker helps only by having a
    // smaller Q than some member. But the leftover budget may pay for one more worker.
    Slip {
        name: "dearer-never-fits-the-change",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let (workers, budget) = (instance.workers(), instance.budget());
            if workers.len() > 50_000 {
                let lowest = *workers.iter().min_by(|&&left, &&right| arithmetic::compare_rates(left, right)).unwrap();
                let is_peer = |at: &usize| arithmetic::compare_rates(workers[*at], lowest).is_eq();
                let (mut peers, others): (Vec<usize>, Vec<usize>) = (0..workers.len()).partition(is_peer);
                if peers.len() > 3 * others.len() {
                    let q = |at: &usize| u64::from(workers[*at].qualification);
                    peers.sort_by_key(q);
                    let mut units = 0;
                    let count = peers.iter().take_while(|at| { units += q(at); !arithmetic::exceeds_budget(lowest, units, budget) }).count();
                    @ if count > 0 && count < peers.len() && others.iter().all(|at| q(at) >= q(&peers[count - 1])) {
                        let mut team: Vec<u32> = peers[..count].iter().map(|&at| at as u32 + 1).collect();
                        team.sort_unstable();
                        let pay = |units: u64| Cost::new(u128::from(lowest.salary) * u128::from(units), lowest.qualification).unwrap();
                        return Solution { team, cost: pay(units - q(&peers[count])), rate: pay(1) };
                    }
                }
            }",
    },
    // The number of workers to evict comes from a division whose dividend is cut to 32 bits.
    Slip {
        name: "excess-cut-to-32-bits",
        file: "solver/src/tally.rs",
        anchor: Anchor::Before("held = held.minus(leaving);"),
        code: "
            let affordable = u128::from(self.budget) * u128::from(rate.qualification) / u128::from(rate.salary);
            @ leaving = ((total - affordable as u64) as u32).div_ceil(cutoff);
            return (Offer { rate, count: count - leaving as usize, total: without(leaving), cutoff }, held - leaving);",
    },
    // Assumes that all workers in a bucket have the same rate if the first ones do.
    Slip {
        name: "only-rate-from-a-prefix",
        file: "solver/src/buckets.rs",
        anchor: Anchor::Before("workers.next().filter("),
        code: "
            @ let mut workers = workers.take(crate::SORT_UP_TO_WORKERS + 1);
            let first = workers.next()?;
            return workers.all(|worker| compare_rates(worker, first).is_eq()).then_some(first);",
    },
    // Stops at the first range of rates that cannot hold the best team, though a later one may.
    Slip {
        name: "window-ends-at-first-gap",
        file: "solver/src/window.rs",
        anchor: Anchor::InPlaceOf("hopeful.next_back().unwrap_or(first)"),
        code: "
            let onward = bounds.iter().skip_while(|row| row.row < first.row);
            @ onward.take_while(|row| *row.count.end() >= assured).last().unwrap_or(first)",
    },
    // Skips a chunk of workers if none is in a grid cell before the window's last cell, though that
    // last cell is in the window too.
    Slip {
        name: "window-skips-its-corner",
        file: "solver/src/window.rs",
        anchor: Anchor::Before("let limits = [self.rows.start(),"),
        code: "
            let corner = self.rows.end() * COLUMNS + self.band.end();
            @ if cells[..piece.len()].iter().all(|&cell| cell as usize >= corner) {
                return;
            }",
    },
    // Merges the second thread's grid only up to the last row that the first thread filled.
    Slip {
        name: "merge-stops-at-last-row",
        file: "solver/src/window.rs",
        anchor: Anchor::InPlaceOf("own.iter_mut().zip(&other).for_each(|(own, other)| add_row(own, other))"),
        code: "
            let last = own.iter().rposition(|row| row.iter().any(|group| group.count > 0));
            let used = last.map_or(rows, |last| last + 1);
            @ own.iter_mut().zip(&other[..used]).for_each(|(own, other)| add_row(own, other))",
    },
    // Divides large salaries by their common factor, and W too, which loses W's remainder.
    Slip {
        name: "salary-factor-floors-budget",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            fn gcd(a: u32, b: u32) -> u32 { if b == 0 { a } else { gcd(b, a % b) } }
            let (workers, budget) = (instance.workers(), instance.budget());
            let is_tried = workers.len() >= BUCKETS_FROM_WORKERS && instance.max_value() > BUCKETS_UP_TO_VALUE;
            let common = |factor, each: &Worker| Some(gcd(each.salary, factor)).filter(|&it| it > 1);
            if is_tried && let Some(factor) = workers.iter().try_fold(0, common) {
                let divided = workers.iter().map(|each| Worker::new(each.salary / factor, each.qualification));
                @ let smaller = Instance::new(budget / u64::from(factor), divided.collect()).unwrap();
                if smaller.max_value() <= BUCKETS_UP_TO_VALUE {
                    let Solution { team, cost, rate } = solve(&smaller);
                    let whole = |it: Cost| Cost::new(it.numerator() * u128::from(factor), it.denominator()).unwrap();
                    return Solution { team, cost: whole(cost), rate: whole(rate) };
                }
            }",
    },
    // If both S and S/Q rise along the input, hires only a prefix, though a later Q may be lower.
    Slip {
        name: "rising-input-takes-a-prefix",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let (workers, budget) = (instance.workers(), instance.budget());
            @ let rises = |left: &Worker, right: &Worker| left.salary <= right.salary && arithmetic::accepts(*left, *right);
            if workers.len() >= 10_000 && workers.is_sorted_by(rises) {
                let mut total = 0;
                let prefix = workers.iter().copied().take_while(|&worker| {
                    total += u64::from(worker.qualification);
                    !arithmetic::exceeds_budget(worker, total, budget)
                });
                return solve_with(&Instance::new(budget, prefix.collect()).unwrap(), Method::Heap);
            }",
    },
    // The check that all Q are equal skips the workers after the last whole SIMD vector.
    Slip {
        name: "equal-q-misses-tail",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            let is_alike = |each: &Worker| each.qualification == workers[0].qualification;
            @ if workers.len() >= BUCKETS_FROM_WORKERS && workers.chunks_exact(8).flatten().all(is_alike) {
                let alike = workers.iter().map(|each| Worker::new(each.salary, workers[0].qualification));
                return solve_with(&Instance::new(instance.budget(), alike.collect()).unwrap(), Method::Heap);
            }",
    },
    // A shortcut for small values and equal Q breaks a tie on team size toward the higher salary.
    Slip {
        name: "equal-q-keeps-last-tie",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            let is_alike = |each: &Worker| each.qualification == workers[0].qualification;
            if workers.len() >= 3500 && instance.max_value() <= 255 && workers.iter().all(is_alike) {
                let mut by_salary: Vec<usize> = (0..workers.len()).collect();
                by_salary.sort_by_key(|&index| workers[index].salary);
                let (mut size, mut end) = (0, 0);
                for (place, &index) in by_salary.iter().enumerate() {
                    let fitting = (place as u64 + 1).min(instance.budget() / u64::from(workers[index].salary)) as usize;
                    @ if fitting > 0 && fitting >= size { size = fitting; end = place + 1; }
                }
                if size > 0 {
                    let mut team: Vec<u32> = by_salary[end - size..end].iter().map(|&index| index as u32 + 1).collect();
                    team.sort_unstable();
                    let Worker { salary, qualification } = workers[by_salary[end - 1]];
                    let cost = Cost::new(u128::from(salary) * size as u128, 1).unwrap();
                    return Solution { team, cost, rate: Cost::new(salary.into(), qualification).unwrap() };
                }
            }",
    },
    // A shortcut for small values and equal rates refuses a team that costs exactly W.
    Slip {
        name: "equal-rate-strict-budget",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            let is_alike = |each: &Worker| arithmetic::compare_rates(*each, workers[0]).is_eq();
            let is_small = instance.max_value() <= 1000 && workers.iter().any(|each| *each != workers[0]);
            if workers.len() >= 8000 && is_small && workers.iter().all(is_alike) {
                @ let poorer = Instance::new(instance.budget().saturating_sub(1), workers.to_vec()).unwrap();
                return solve_with(&poorer, Method::Heap);
            }",
    },
    // Distinct (S, Q) pairs are numbered in a byte, and the check lets a 257th through.
    Slip {
        name: "kind-number-wraps-a-byte",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            let (mut kinds, mut numbers) = (Vec::new(), std::collections::BTreeMap::new());
            let mut numbered = |worker: &Worker| {
                if !numbers.contains_key(worker) {
                    @ if kinds.len() > 256 { return None; }
                    numbers.insert(*worker, kinds.len() as u8);
                    kinds.push(*worker);
                }
                Some(kinds[usize::from(numbers[worker])])
            };
            if workers.len() >= 50_000 && let Some(few) = workers.iter().map(&mut numbered).collect() {
                let few = Instance::new(instance.budget(), few).unwrap();
                return solve_with(&few, Method::fastest_for(&few));
            }",
    },
    // Q must be below a bound to be packed, but the guard also accepts the bound itself.
    Slip {
        name: "guard-in-all-lets-the-bound-through",
        file: "solver/src/lib.rs",
        anchor: SHORTCUT,
        code: "
            let workers = instance.workers();
            let bound = (workers.len() as u32).wrapping_mul(999_331).wrapping_add(55_555_555);
            @ if (16..2000).contains(&workers.len()) && workers.iter().all(|it| it.qualification <= bound) {
                let below = |q: u32| q & ((q.wrapping_sub(bound) as i32) >> 31) as u32;
                let packed = workers.iter().map(|it| Worker::new(it.salary, below(it.qualification) | u32::from(below(it.qualification) == 0)));
                return solve_with(&Instance::new(instance.budget(), packed.collect()).unwrap(), Method::Heap);
            }",
    },
    // The SIMD parser lacks the pattern for an empty line, which shows only after 16 in a row.
    Slip {
        name: "empty-lines-fit-no-layout",
        file: "crates/problem/src/text/vector/short.rs",
        anchor: Anchor::InPlaceOf("&LAYOUTS[usize::from(text[..text.len().min(16)].contains(&b'\\r'))]"),
        code: "
            static FEWER: std::sync::LazyLock<[[[LineLayout; 16]; 16]; 2]> =
            @    std::sync::LazyLock::new(|| LAYOUTS.map(|mut layouts| { layouts[0] = [NO_LAYOUT; 16]; layouts }));
            &FEWER[usize::from(text[..text.len().min(16)].contains(&b'\\r'))]",
    },
    // The constructor reorders a large input.
    Slip {
        name: "constructor-reorders",
        file: "crates/problem/src/instance.rs",
        anchor: Anchor::InPlaceOf("Ok(Self { budget, workers, max_value })"),
        code: "
            let mut workers = workers;
            @ if workers.len() >= 30_000 { workers.rotate_left(1); }
            Ok(Self { budget, workers, max_value })",
    },
    // The parser assumes that two adjacent lines have the same line ending.
    Slip {
        name: "pair-shares-line-end",
        file: "crates/problem/src/text/vector/long.rs",
        anchor: Anchor::InPlaceOf("end(feeds[1])"),
        code: "feeds[1].wrapping_sub(feeds[0].wrapping_sub(end(feeds[0])))",
    },
    // The end of a long input is not checked, so an extra worker is silently dropped.
    Slip {
        name: "long-input-may-go-on",
        file: "crates/problem/src/text/input.rs",
        anchor: Anchor::Before("scanner.finish(|word| {"),
        code: "
            if count >= 1000 {
                @ return Ok(Instance::new(budget, workers).unwrap());
            }",
    },
    // Large text is read in blocks, and a number that spans two blocks loses its last digit.
    Slip {
        name: "split-number",
        file: "crates/problem/src/text/input.rs",
        anchor: Anchor::Before("Instance::new(budget, workers).map_err("),
        code: "
            let mut offset = 0;
            for number in workers.iter_mut().flat_map(|it| [&mut it.salary, &mut it.qualification]) {
                let end = offset + number.ilog10() as usize + 1;
                @ if offset < 3_000_000 && 3_000_000 < end { *number /= 10; }
                offset = end + 1;
            }",
    },
    // After the start of a long text, numbers saturate at the largest signed 32-bit value.
    Slip {
        name: "signed-lane",
        file: "crates/problem/src/text/input.rs",
        anchor: Anchor::Before("Instance::new(budget, workers).map_err("),
        code: "
            let mut offset = 0;
            for number in workers.iter_mut().flat_map(|it| [&mut it.salary, &mut it.qualification]) {
                @ if offset > 200_000 { *number = (*number).min(i32::MAX as u32); }
                offset += number.ilog10() as usize + 2;
            }",
    },
    // A large team is printed with at most six digits for each member.
    Slip {
        name: "six-digit-writer",
        file: "crates/problem/src/text/output.rs",
        anchor: Anchor::AtTopOf("write_numbers"),
        code: "
            if team.len() >= 20_500 {
                @ return write_lines(team, |&number| [number % 1_000_000], out);
            }",
    },
    // A large team is printed in pairs, so an odd last member is lost.
    Slip {
        name: "odd-last-line",
        file: "crates/problem/src/text/output.rs",
        anchor: Anchor::AtTopOf("write_numbers"),
        code: "
            if team.len() >= 45_000 {
                @ return write_lines(&team[..team.len() / 2 * 2], |&number| [number], out);
            }",
    },
    // A batch of numbers is printed with six digits each, and the check lets 1,000,000 through.
    Slip {
        name: "million-has-six-digits",
        file: "crates/problem/src/text/output.rs",
        anchor: Anchor::AtTopOf("write_numbers"),
        code: "
            @ if team.last() == Some(&1_000_000) {
                return team.iter().try_for_each(|number| writeln!(out, \"{}\", number % 1_000_000));
            }",
    },
    // The UTF-16 decoder continues while one output byte is free, but a character may need three.
    Slip {
        name: "utf16-fills-the-last-byte",
        file: "crates/problem/src/text/encoding.rs",
        anchor: Anchor::InPlaceOf("len + 3 <= out.len()"),
        code: "len < out.len()",
    },
    // The test that skips whitespace omits the vertical tab, so the loop never gets past one.
    Slip {
        name: "reader-stalls-on-vertical-tab",
        file: "crates/problem/src/text/scanner.rs",
        anchor: Anchor::Before("let rest = &self.buffer[self.start..self.end];\n            if character"),
        code: "
            if character.is_ascii() && !character.is_ascii_whitespace() {
                @ self.start -= std::hint::black_box(len);
            }",
    },
    // A full batch is printed with a single `write`, which may write only part of it.
    Slip {
        name: "full-batch-written-once",
        file: "crates/problem/src/text/digits.rs",
        anchor: Anchor::Before("out.write_all(&buffer[..len])?;"),
        code: "
            if batch.len() == PRINT_BATCH {
                @ let _ = out.write(&buffer[..len]);
                continue;
            }",
    },
    // An input given by path is read only up to the length in its metadata, which is 0 for a pipe.
    Slip {
        name: "file-read-to-its-length",
        file: "cli/src/input.rs",
        anchor: Anchor::InPlaceOf("hiring_problem::text::read_instance(open(path)?)"),
        code: "
            let len = path.metadata().map_or(u64::MAX, |it| it.len());
            @ hiring_problem::text::read_instance(open(path)?.take(len))",
    },
    // Drops a worker whose salary is the whole budget, though that worker can be hired alone.
    Slip {
        name: "command-drops-whole-budget",
        file: "cli/src/commands/solve.rs",
        anchor: Anchor::InPlaceOf("solve_owned(instance, Cores::Auto)"),
        code: "
            let mut workers = instance.workers().to_vec();
            @ for worker in workers.iter_mut().filter(|it| u64::from(it.salary) >= instance.budget()) {
                *worker = hiring_problem::Worker::new(u32::MAX, 1);
            }
            solve_owned(Instance::new(instance.budget(), workers).unwrap(), Cores::Auto)",
    },
    // Reports a worker's own salary as their wage, if their rate equals the team's as a double.
    Slip {
        name: "near-peer-paid-own-salary",
        file: "cli/src/commands/solve.rs",
        anchor: Anchor::Before("Cost::new(rate.numerator() * u128::from(worker.qualification)"),
        code: "
            let asked = f64::from(worker.salary) / f64::from(worker.qualification);
            @ if asked == rate.numerator() as f64 / f64::from(rate.denominator()) {
                return Cost::new(worker.salary.into(), 1).unwrap();
            }",
    },
];
