//! The input format: `N W`, then N lines `S Q`.

use std::io::{self, Read, Write};

use super::digits::{read_tidy_lines, write_lines};
use super::error::{Field, ReadError};
use super::scanner::Scanner;
use crate::{Instance, Worker};

/// Past this, room is made for the workers that come and not for those that the header claims.
const MAX_RESERVED_WORKERS: usize = 1 << 19;

/// Reads an instance within wide limits, whatever its encoding and white space.
pub fn read_instance(source: impl Read) -> Result<Instance, ReadError> {
    let mut scanner = Scanner::new(source)?;
    let count = scanner.number(Field::Workers)?;
    let count = count.ok_or_else(|| scanner.error("the input is empty".to_owned()))? as usize;
    let budget = scanner.number(Field::Budget)?;
    let budget = budget.ok_or_else(|| scanner.error("the budget W is missing".to_owned()))?;

    let mut workers = Vec::with_capacity(count.min(MAX_RESERVED_WORKERS));
    while workers.len() < count {
        scanner.take_lines(|text| read_tidy_lines(text, count - workers.len(), &mut workers))?;
        if workers.len() < count {
            let number = workers.len() + 1;
            let salary = value(&mut scanner, Field::Salary(number), count)?;
            let qualification = value(&mut scanner, Field::Qualification(number), count)?;
            workers.push(Worker::new(salary, qualification));
        }
    }
    scanner.finish(|word| {
        format!("too many workers or stray text: N is {count}, but {word:?} follows")
    })?;
    Instance::new(budget, workers).map_err(|error| scanner.error(error.to_string()))
}

fn value(scanner: &mut Scanner<'_>, field: Field, count: usize) -> Result<u32, ReadError> {
    match scanner.number(field)? {
        Some(value) => Ok(value as u32),
        None => Err(scanner
            .error(format!("too few workers: N is {count}, but the input ends before {field}"))),
    }
}

/// Writes an instance in the strict contest layout.
pub fn write_instance(instance: &Instance, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "{} {}", instance.workers().len(), instance.budget())?;
    write_lines(instance.workers(), |worker| [worker.salary, worker.qualification], &mut out)
}

/// What [`write_instance`] writes.
pub fn instance_bytes(instance: &Instance) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_instance(instance, &mut bytes).expect("writing to memory cannot fail");
    bytes
}
