//! Times the library for `hiring verify --against`, which builds this very file within both
//! revisions. So it uses only what every revision has.
//!
//! A line with a length, and then that many bytes, loads an input. A line with 0 asks for one
//! measurement, and is answered with the time to solve and the time from text to text.
//!
//! With the argument `once`, it solves standard input and ends, so that its memory can be measured.

use std::error::Error;
use std::hint::black_box;
use std::io::{self, BufRead, Read};
use std::time::{Duration, Instant};

use hiring_problem::text::{read_instance, write_team};
use hiring_solver::solve;

/// A quick input is repeated for this long, and its least time counts.
const MEASURE_TIME: Duration = Duration::from_micros(500);

fn main() -> Result<(), Box<dyn Error>> {
    let mut requests = io::stdin().lock();
    if std::env::args().any(|word| word == "once") {
        let solution = solve(&read_instance(requests)?);
        println!("{}", solution.team.len());
        return Ok(());
    }

    let mut input = Vec::new();
    loop {
        let mut line = String::new();
        if requests.read_line(&mut line)? == 0 {
            return Ok(());
        }
        let len: usize = line.trim().parse()?;
        if len == 0 {
            measure(&input)?;
        } else {
            input.resize(len, 0);
            requests.read_exact(&mut input)?;
        }
    }
}

fn measure(input: &[u8]) -> Result<(), Box<dyn Error>> {
    let first = Instant::now();
    let mut solving = Duration::MAX;
    let mut whole = Duration::MAX;
    while whole == Duration::MAX || first.elapsed() < MEASURE_TIME {
        let started = Instant::now();
        let instance = read_instance(input)?;
        let read = Instant::now();
        let solution = black_box(solve(&instance));
        solving = solving.min(read.elapsed());
        write_team(&solution.team, black_box(&mut io::sink() as &mut dyn io::Write))?;
        whole = whole.min(started.elapsed());
    }
    println!("\nnanoseconds {} {}", solving.as_nanos(), whole.as_nanos());
    Ok(())
}
