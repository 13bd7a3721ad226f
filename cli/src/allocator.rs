//! The binary's allocator on Linux. It asks for huge pages: without them, page faults take a third
//! of the time of `hiring solve` on a large input, and of `hiring verify` on small inputs. When
//! memory runs out, the process exits with code 3 instead of aborting.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use rustix::mm::{Advice, madvise};

use crate::exit::Exit;

const HUGE_PAGE_BYTES: usize = 2 << 20;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

/// Rounds a request up to whole, aligned huge pages. `None` if it is under 7/16 of a huge page.
fn widened(layout: Layout) -> Option<Layout> {
    let is_large = layout.size() >= HUGE_PAGE_BYTES / 16 * 7;
    is_large.then(|| layout.align_to(HUGE_PAGE_BYTES).ok())?.map(|layout| layout.pad_to_align())
}

/// Turns the abort that follows a failed allocation into exit code 3, "the harness failed". A
/// contest system may blame the contestant if its checker dies by a signal.
// unreachable: `verify` leaves the solver enough memory.
#[cold]
fn exit_on_abort() {
    extern "C" fn exit(_: libc::c_int) {
        // SAFETY: a signal handler may call this, and it runs no other code.
        unsafe { libc::_exit(Exit::BROKEN.0.into()) }
    }
    // SAFETY: the handler has the signature that `signal` asks for, and does nothing but exit.
    unsafe { libc::signal(libc::SIGABRT, exit as extern "C" fn(_) as libc::sighandler_t) };
}

// SAFETY: every block comes from `System` with a layout at least as large and as aligned as the
// one asked for, and goes back with that same layout, since `widened` is a pure function.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the size is not zero, as the caller promises.
        let block = unsafe { System.alloc(widened(layout).unwrap_or(layout)) };
        if block.is_null() {
            // unreachable: `verify` leaves the solver enough memory.
            exit_on_abort();
        } else if let Some(wide) = widened(layout) {
            // SAFETY: the range is this block, and the advice changes none of its content.
            let _ = unsafe { madvise(block.cast(), wide.size(), Advice::LinuxHugepage) };
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { System.dealloc(block, widened(layout).unwrap_or(layout)) }
    }
}

/// Makes glibc keep about `mib` MiB of freed memory, instead of returning it to the kernel after
/// each case and asking for it again in the next. Returns whether glibc accepted the setting. Call
/// this before starting any thread.
#[cfg(target_env = "gnu")]
pub fn keep_freed_memory(mib: i32) -> bool {
    [(libc::M_TRIM_THRESHOLD, mib << 20), (libc::M_MMAP_THRESHOLD, mib << 19)]
        .into_iter()
        // SAFETY: it takes two integers, and only sets limits for later allocations.
        .all(|(limit, bytes)| unsafe { libc::mallopt(limit, bytes) } == 1)
}

#[cfg(test)]
mod tests {
    use super::HUGE_PAGE_BYTES;

    #[test]
    fn a_block_keeps_its_content_as_it_grows_and_shrinks_past_the_threshold() {
        #[cfg(target_env = "gnu")]
        assert!(super::keep_freed_memory(32));
        let mut numbers: Vec<u32> = Vec::new();
        (0..3_000_000).for_each(|number| numbers.push(number));
        assert_eq!(numbers.as_ptr() as usize % HUGE_PAGE_BYTES, 0);
        assert!(numbers.iter().copied().eq(0..3_000_000));
        numbers.truncate(10);
        numbers.shrink_to_fit();
        assert!(numbers.into_iter().eq(0..10));
        assert!(vec![0_u8; 3 << 20].iter().all(|&byte| byte == 0));
    }
}
