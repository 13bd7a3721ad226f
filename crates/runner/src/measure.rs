//! Measures the time and memory of one short run, precisely enough to compare two builds.

use std::io::{self, ErrorKind, PipeWriter, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::io::ioctl_fionbio;

use crate::supervise::{TICK, kill_if};
use crate::usage::{is_asleep, main_thread_times};
use crate::{Cancel, Tethered, peak_bytes};

/// The time between two samples of memory.
const SAMPLE_TICK: Duration = Duration::from_micros(200);

/// The time that one run took.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunTime {
    /// From start to exit, less the time for which the main thread waited for a core.
    pub wall: Duration,
    /// `None` if the system does not report CPU time.
    pub cpu: Option<CpuTime>,
}

/// How long a process ran on a core.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CpuTime {
    /// The CPU time of the main thread.
    pub main_thread: Duration,
    /// The total CPU time of all other threads.
    pub other_threads: Duration,
}

/// Times a command, and discards its output. It is an error if the command fails or is stopped.
pub fn measure_time(mut command: Command, stop: Cancel<'_>) -> io::Result<RunTime> {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let started = Instant::now();
    let child = Tethered::spawn(&mut command)?;
    child.watch(TICK, &mut |_| Ok(kill_if(stop())))?;
    let mut time = RunTime { wall: started.elapsed(), cpu: None };

    let all_threads = process_cpu_time(child.id());
    if let (Some(all_threads), Some(main)) = (all_threads, main_thread_times(child.id())) {
        time.wall = time.wall.saturating_sub(main.waiting);
        let other_threads = all_threads.saturating_sub(main.running);
        time.cpu = Some(CpuTime { main_thread: main.running, other_threads });
    }
    expect_success(child)?;
    Ok(time)
}

/// The peak resident memory of a command that prints its result at the end, or `None` if the system
/// does not report it. It is an error if the command fails or is stopped.
///
/// The peak from `wait4` is useless here, since Linux starts it at the parent's peak. The peak in
/// `/proc` is the child's own, but vanishes at exit, and a quick child exits between two samples.
/// So the child's output goes to a pipe that is already full. The child blocks in its first write,
/// with its work done, and the pipe is drained only after one more sample.
pub fn measure_peak_bytes(mut command: Command, stop: Cancel<'_>) -> io::Result<Option<u64>> {
    let (mut output, writer) = io::pipe()?;
    fill(&writer)?;
    ioctl_fionbio(&output, true)?;
    let child = Tethered::spawn(command.stdout(writer).stderr(Stdio::null()))?;

    let mut peak = None;
    let mut is_released = false;
    let mut discarded = vec![0; 1 << 16];
    child.watch(SAMPLE_TICK, &mut |child| {
        // Without `/proc` there is nothing to wait for.
        is_released = is_released || is_asleep(child.id()).unwrap_or(true);
        peak = peak.max(peak_bytes(child.id()));
        if is_released {
            // A read error only means that the pipe is empty.
            let _ = output.read(&mut discarded);
        }
        Ok(kill_if(stop()))
    })?;
    expect_success(child)?;
    Ok(peak)
}

fn fill(mut pipe: &PipeWriter) -> io::Result<()> {
    ioctl_fionbio(pipe, true)?;
    loop {
        match pipe.write(&[0; 1 << 16]) {
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => break,
            Err(error) => return Err(error),
        }
    }
    Ok(ioctl_fionbio(pipe, false)?)
}

fn expect_success(child: Tethered) -> io::Result<()> {
    let status = child.finish()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("it ended with {status}"))) }
}

/// The total CPU time of an unreaped process, including threads that have ended. `/proc` reports
/// this only in steps of 10 ms.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn process_cpu_time(pid: u32) -> Option<Duration> {
    let pid = libc::pid_t::try_from(pid).ok()?;
    let mut clock = 0;
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: each call writes only to the local variable that it is given.
    let has_failed = unsafe {
        libc::clock_getcpuclockid(pid, &mut clock) != 0
            || libc::clock_gettime(clock, &mut time) != 0
    };
    if has_failed {
        return None;
    }
    Some(Duration::new(time.tv_sec.try_into().ok()?, time.tv_nsec.try_into().ok()?))
}

#[cfg(not(target_os = "linux"))]
fn process_cpu_time(_pid: u32) -> Option<Duration> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::supervise::tests::shell;

    #[test]
    fn the_peak_is_right_for_a_quick_child_of_a_large_parent() {
        let ballast = std::hint::black_box(vec![1_u8; 200 << 20]);
        let peak = |script| measure_peak_bytes(shell(script), &|| false).unwrap().unwrap();
        assert!(peak("echo") < 20 << 20);
        let with_a_block = peak("exec dd if=/dev/zero bs=40M count=1");
        assert!((40 << 20..60 << 20).contains(&with_a_block), "{with_a_block}");
        drop(ballast);
    }

    #[test]
    fn time_is_booked_to_the_thread_that_spent_it() {
        let alone = measure_time(shell("exit 0"), &|| false).unwrap().cpu.unwrap();
        assert!(alone.main_thread > Duration::ZERO);
        assert_eq!(alone.other_threads, Duration::ZERO);

        // Rerun this test binary as a threaded child: libtest gives each test its own thread.
        let mut threaded = Command::new(std::env::current_exe().unwrap());
        threaded.args(["--test-threads=2", "a_failed_run_is_no_measurement"]);
        let threaded = measure_time(threaded, &|| false).unwrap().cpu.unwrap();
        assert!(threaded.other_threads > Duration::ZERO);
    }

    #[test]
    fn a_failed_run_is_no_measurement() {
        assert!(measure_time(shell("exit 1"), &|| false).is_err());
        assert!(measure_peak_bytes(shell("echo; exit 1"), &|| false).is_err());
    }
}
