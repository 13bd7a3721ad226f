//! Pins the timed processes to CPU cores, to reduce noise.
//!
//! Two cores can differ in speed by half, so both revisions use the same cores in each *turn* (one
//! round of timing). Turns cycle through the first core, the last core, and all cores, which a
//! solver with threads needs. If the system refuses the pinning, the times are merely noisier.

pub(super) use self::system::{move_process, start_on_cores_of};

#[cfg(target_os = "linux")]
mod system {
    use rustix::thread::{CpuSet, Pid, sched_getaffinity, sched_setaffinity};

    /// Moves a running process to the cores of this turn.
    pub fn move_process(process_id: u32, turn: u32) {
        if let Ok(all) = sched_getaffinity(None) {
            let _ = sched_setaffinity(Pid::from_raw(process_id as i32), &cores_of(turn, all));
        }
    }

    /// Calls `start`, so that any process it spawns inherits the cores of this turn.
    pub fn start_on_cores_of<T>(turn: u32, start: impl FnOnce() -> T) -> T {
        let Ok(all) = sched_getaffinity(None) else { return start() };
        let _ = sched_setaffinity(None, &cores_of(turn, all));
        let result = start();
        let _ = sched_setaffinity(None, &all);
        result
    }

    fn cores_of(turn: u32, all: CpuSet) -> CpuSet {
        let mut allowed = (0..CpuSet::MAX_CPU).filter(|&core| all.is_set(core));
        let only = match turn % 3 {
            0 => allowed.next(),
            1 => allowed.next_back(),
            _ => None,
        };
        let Some(core) = only else { return all };
        let mut cores = CpuSet::new();
        cores.set(core);
        cores
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn move_process(_process_id: u32, _turn: u32) {}

    pub fn start_on_cores_of<T>(_turn: u32, start: impl FnOnce() -> T) -> T {
        start()
    }
}
