//! The input format: `N W`, then N lines `S Q`.

use std::io::{self, Read, Write};

use super::digits::{read_tidy_lines, write_lines};
use super::error::{Field, ReadError};
use super::scanner::{BUFFER_BYTES, Scanner};
use crate::{Instance, Worker};

/// Reads an instance within `Limits::Wide`, whatever its encoding and white space.
pub fn read_instance(mut source: impl Read) -> Result<Instance, ReadError> {
    read_instance_with_buffer(&mut source, BUFFER_BYTES)
}

/// For tests: the same as [`read_instance`] with a smaller buffer, to force refills.
// Not generic, so that it is compiled in this crate and gets this crate's fuzzer instrumentation.
#[doc(hidden)]
pub fn read_instance_with_buffer(
    source: &mut dyn Read,
    buffer_bytes: usize,
) -> Result<Instance, ReadError> {
    let mut scanner = Scanner::new(source, buffer_bytes)?;
    let count = scanner.number(Field::Workers)?;
    let count = count.ok_or_else(|| scanner.error("the input is empty".to_owned()))? as usize;
    let budget = scanner.number(Field::Budget)?;
    let budget = budget.ok_or_else(|| scanner.error("the budget W is missing".to_owned()))?;

    let mut workers = Vec::new();
    // Unused capacity costs nothing. Failing to reserve is ignored, since N may prove to be wrong.
    let _ = workers.try_reserve_exact(count);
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

/// Writes an instance in the contest's exact layout: single spaces, and LF after every line.
pub fn write_instance(instance: &Instance, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "{} {}", instance.workers().len(), instance.budget())?;
    write_lines(instance.workers(), |worker| [worker.salary, worker.qualification], &mut out)
}

/// The bytes that [`write_instance`] writes.
pub fn instance_bytes(instance: &Instance) -> Vec<u8> {
    let line_bytes = 2 * (instance.max_value().max(1).ilog10() as usize + 2);
    let mut bytes = Vec::with_capacity(32 + line_bytes * instance.workers().len());
    write_instance(instance, &mut bytes).expect("writing to memory cannot fail");
    bytes
}
