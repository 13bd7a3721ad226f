//! Mutations of a text's line structure, for the coverage-guided search. A reader that takes
//! several lines at once can go wrong where one unusual line repeats among ordinary lines.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Spelling;
use super::formatting::Layout;
use super::separator::Separator;
use crate::rng::Rng;

/// The most lines in a run, and the most copies of a separator: enough for a few vector loads.
const MOST_IN_A_ROW: u64 = 200;

/// Consecutive lines with a layout of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct LineRun {
    /// Counted from 0.
    first_line: u32,
    lines: u16,
    pub layout: Layout,
    /// How many times a line repeats the gap between its numbers, and its end (making blank lines).
    pub copies: [u8; 2],
}

impl LineRun {
    fn draw(rng: &mut Rng, usual: Layout, lines: usize) -> Self {
        let mut run = Self { first_line: 0, lines: 1, layout: usual, copies: [1; 2] };
        run.first_line = rng.any_magnitude(1, lines as u64) as u32 - 1;
        let separator = rng.pick(Separator::particular());
        let many = rng.between(2, MOST_IN_A_ROW) as u8;
        match rng.between(0, 5) {
            0 | 1 => run.copies[1] = many,
            2 => (run.layout.line_end, run.copies[1]) = (separator, many),
            3 => run.copies[0] = many,
            4 => (run.layout.line_end, run.lines) = (separator, many.into()),
            _ => (run.layout.gap, run.lines) = (separator, many.into()),
        }
        run
    }

    fn mutated(mut self, rng: &mut Rng, lines: usize) -> Self {
        match rng.between(0, 4) {
            0 => self.first_line = rng.between(1, lines as u64) as u32 - 1,
            1 => self.lines = rng.any_magnitude(1, MOST_IN_A_ROW) as u16,
            2 => {
                self.copies[rng.between(0, 1) as usize] = rng.any_magnitude(1, MOST_IN_A_ROW) as u8
            }
            3 => self.layout.gap = rng.pick(Separator::particular()),
            _ => self.layout.line_end = rng.pick(Separator::particular()),
        }
        self
    }

    pub fn holds(self, line: usize) -> bool {
        line.checked_sub(self.first_line as usize).is_some_and(|nth| nth < self.lines.into())
    }

    /// Candidates for shrinking: runs that are shorter, earlier or plainer.
    pub fn simpler(self) -> Vec<Self> {
        let [gaps, ends] = self.copies;
        let mut simpler = vec![
            Self { first_line: self.first_line / 2, ..self },
            Self { lines: self.lines.div_ceil(2), ..self },
            Self { copies: [gaps.div_ceil(2), ends], ..self },
            Self { copies: [gaps, ends.div_ceil(2)], ..self },
        ];
        simpler.extend(self.layout.simpler().into_iter().map(|layout| Self { layout, ..self }));
        simpler
    }
}

impl Spelling {
    /// This formatting with one mutation, for a text of `lines` lines: a new run of unusual lines,
    /// or another position, length or layout for the existing run.
    #[doc(hidden)]
    #[must_use]
    pub fn mutated(self, seed: u64, lines: usize) -> Self {
        let mut rng = Rng::new([seed, 11, 0, 0]);
        let lines = lines.max(1);
        let run = match self.run {
            Some(run) if rng.one_in(2) => run.mutated(&mut rng, lines),
            _ => LineRun::draw(&mut rng, self.usual, lines),
        };
        Self { run: Some(run), ..self }
    }
}

impl fmt::Display for LineRun {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = u64::from(self.first_line) + 1;
        write!(out, "on lines {first} to {}, {}", first + u64::from(self.lines) - 1, self.layout)?;
        match self.copies {
            [1, 1] => Ok(()),
            [gaps, ends] => write!(out, ", each gap {gaps} times and each line end {ends} times"),
        }
    }
}

#[cfg(test)]
mod tests {
    use hiring_oracle::text::read_instance;
    use hiring_problem::Instance;

    use super::*;

    #[test]
    fn a_mutated_text_has_the_same_numbers_and_often_one_odd_line_many_times_in_a_row() {
        let instance = Instance::from_pairs(50, &[(10, 200); 90]).unwrap();
        let odd_lines = ["\n".repeat(30), "10\t200\n".repeat(30), "10 200\r\n".repeat(30)];
        let mut texts_with = [0; 3];
        for seed in 0..1000 {
            let sampled = Spelling::draw(seed, 91).mutated(seed, 91).mutated(!seed, 91);
            assert_eq!(read_instance(&sampled.instance_bytes(&instance)[..]).unwrap(), instance);
            let text = Spelling::default().mutated(seed, 91).instance_bytes(&instance);
            let text = String::from_utf8(text).unwrap();
            for (count, odd) in texts_with.iter_mut().zip(&odd_lines) {
                *count += u32::from(text.contains(odd) && text.contains("10 200\n10 200\n"));
            }
        }
        assert!(texts_with.iter().all(|&count| count >= 3), "{texts_with:?}");
    }
}
