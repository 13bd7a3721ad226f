//! Reads inputs and answers, which are whole numbers with any white space between them.
//!
//! This module alone decides whether a text is legal, and what it holds. Only the error messages
//! come from the optimised reader, so that every command words an error the same way.

use std::io::Read;
use std::ops::RangeInclusive;

use hiring_problem::{Instance, Limits, Worker};

use super::characters::Characters;

const MAX_WORKERS: u64 = *Limits::Wide.workers().end() as u64;

/// Why a text was refused. It prints as `line:column: cause`, to follow a file name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct BadText {
    /// The count that the text begins with, if it could be read.
    pub count: Option<usize>,
    message: String,
}

/// Reads an instance in any encoding and spacing, up to `Limits::Wide` (beyond the contest's).
pub fn read_instance(mut source: impl Read) -> Result<Instance, BadText> {
    let mut numbers = Numbers::new(&mut source);
    numbers.instance().map_err(|cause| {
        numbers.refusal(&cause, |text| {
            Some(hiring_problem::text::read_instance(text).err()?.to_string())
        })
    })
}

/// Reads a team's worker numbers. Does not check that those workers exist or are distinct.
pub fn read_team(mut source: impl Read) -> Result<Vec<u32>, BadText> {
    let mut numbers = Numbers::new(&mut source);
    numbers.team().map_err(|cause| {
        numbers
            .refusal(&cause, |text| Some(hiring_problem::text::read_team(text).err()?.to_string()))
    })
}

struct Numbers<'a> {
    characters: Characters<'a>,
    count: Option<usize>,
    /// Position of the last character read. Lines and columns count from 1.
    line: u64,
    column: u64,
}

impl<'a> Numbers<'a> {
    fn new(source: &'a mut dyn Read) -> Self {
        Self { characters: Characters::new(source), count: None, line: 1, column: 0 }
    }

    fn instance(&mut self) -> Result<Instance, String> {
        let count = self.count()?;
        let budget = self.number(Limits::Wide.budget())?;
        let values = 1..=u64::from(Limits::Wide.max_value());
        let mut workers = Vec::new();
        for _ in 0..count {
            let salary = self.number(values.clone())? as u32;
            let qualification = self.number(values.clone())? as u32;
            workers.push(Worker { salary, qualification });
        }
        self.end()?;
        Instance::verbatim(budget, workers).map_err(|error| error.to_string())
    }

    fn team(&mut self) -> Result<Vec<u32>, String> {
        let count = self.count()?;
        let mut team = Vec::new();
        for _ in 0..count {
            team.push(self.number(1..=MAX_WORKERS)? as u32);
        }
        self.end()?;
        Ok(team)
    }

    /// Both formats begin with a count.
    fn count(&mut self) -> Result<usize, String> {
        let count = self.number(0..=MAX_WORKERS)? as usize;
        self.count = Some(count);
        Ok(count)
    }

    fn number(&mut self, allowed: RangeInclusive<u64>) -> Result<u64, String> {
        let expected =
            || format!("expected a number from {} to {}", allowed.start(), allowed.end());
        let first = self.after_white_space().and_then(|first| first.to_digit(10));
        let mut value = u128::from(first.ok_or_else(expected)?);
        while let Some(character) = self.next()
            && !character.is_whitespace()
        {
            let digit = character.to_digit(10).ok_or_else(expected)?;
            let has_leading_zero = value == 0;
            value = value * 10 + u128::from(digit);
            if has_leading_zero || value > u64::MAX.into() {
                return Err(expected());
            }
        }
        let value = value as u64;
        if allowed.contains(&value) { Ok(value) } else { Err(expected()) }
    }

    fn end(&mut self) -> Result<(), String> {
        if self.after_white_space().is_some() || self.characters.error.is_some() {
            return Err("expected the end of the text".to_owned());
        }
        Ok(())
    }

    fn after_white_space(&mut self) -> Option<char> {
        loop {
            let character = self.next();
            if !character.is_some_and(char::is_whitespace) {
                return character;
            }
        }
    }

    #[inline]
    fn next(&mut self) -> Option<char> {
        let character = self.characters.next();
        self.column += 1;
        if character == Some('\n') {
            self.line += 1;
            self.column = 0;
        }
        character
    }

    /// Builds the error. The message comes from `explain`, which rereads the whole text with the
    /// optimised reader. If that gives no message, `cause` is used.
    fn refusal(&mut self, cause: &str, explain: fn(&mut dyn Read) -> Option<String>) -> BadText {
        let cause = match &self.characters.error {
            Some(error) => &format!("cannot read: {error}"),
            None => cause,
        };
        let own = format!("{}:{}: {cause}", self.line, self.column.max(1));
        let borrowed = self.characters.rewound().and_then(|mut text| explain(&mut text));
        BadText { count: self.count, message: borrowed.unwrap_or(own) }
    }
}
