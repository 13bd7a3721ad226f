//! Times the solver for `hiring verify --against`, which builds this file within each revision.
//!
//! A line with a length, and then that many bytes, loads an input. A line with 0 asks for one
//! measurement, and is answered with the time to solve and the time from text to text.

use std::hint::black_box;
use std::io::{self, BufRead, Read};
use std::time::{Duration, Instant};

use hiring_problem::text::{read_instance, write_team};
use hiring_solver::solve;

/// A quick input is repeated for this long, and its least time counts.
const MEASURE_TIME: Duration = Duration::from_micros(500);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut requests, mut line, mut input) = (io::stdin().lock(), String::new(), Vec::new());
    while requests.read_line(&mut line)? > 0 {
        let len: usize = std::mem::take(&mut line).trim().parse()?;
        if len > 0 {
            input.resize(len, 0);
            requests.read_exact(&mut input)?;
            continue;
        }
        let (first, mut solving, mut whole) = (Instant::now(), Duration::MAX, Duration::MAX);
        while whole == Duration::MAX || first.elapsed() < MEASURE_TIME {
            let started = Instant::now();
            let instance = read_instance(&input[..])?;
            let read = Instant::now();
            let solution = black_box(solve(&instance));
            solving = solving.min(read.elapsed());
            write_team(&solution.team, black_box(&mut io::sink() as &mut dyn io::Write))?;
            whole = whole.min(started.elapsed());
        }
        println!("\nnanoseconds {} {}", solving.as_nanos(), whole.as_nanos());
    }
    Ok(())
}
