//! The symbols by which instrumented code and this crate find each other at link time. The flags
//! that call for them are in `.cargo/observe`, and only that build exports or uses them.
#![allow(unsafe_code)]
#![cfg_attr(not(observed), allow(dead_code))]

use std::ffi::{c_char, c_int};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::comparisons::note;

pub(super) static HAS_STARTED_A_THREAD: AtomicBool = AtomicBool::new(false);

// SAFETY: LLVM defines these with these types. It reads the switch as a plain 64-bit number.
unsafe extern "C" {
    safe fn __llvm_profile_begin_counters() -> *const AtomicU64;
    safe fn __llvm_profile_end_counters() -> *const AtomicU64;
    fn __llvm_profile_set_filename(name: *const c_char);
    safe static __sancov_should_track: AtomicU64;
}

// SAFETY: this is its type in the C library.
unsafe extern "C" {
    pub(super) safe fn atexit(call: extern "C" fn()) -> c_int;
}

pub(super) fn counters() -> &'static [AtomicU64] {
    if !cfg!(observed) {
        return &[];
    }
    let begin = __llvm_profile_begin_counters();
    let end = __llvm_profile_end_counters();
    // SAFETY: these are the two ends of one static array of aligned 64-bit counters.
    unsafe { std::slice::from_raw_parts(begin, end.offset_from_unsigned(begin)) }
}

/// Whether instrumented code calls the hooks below. Each function asks once, as it begins.
pub(super) fn switch_hooks(is_on: bool) {
    if cfg!(observed) {
        __sancov_should_track.store(is_on.into(), Relaxed);
    }
}

/// Without this, every observed process would leave a profile in the user's folder.
pub(super) fn discard_the_profile() {
    if cfg!(observed) {
        // SAFETY: it takes a C string that outlives the process.
        unsafe { __llvm_profile_set_filename(c"/dev/null".as_ptr()) };
    }
}

/// The linker sends every call of `pthread_create` here.
// SAFETY: the name is the linker's, and the arguments are passed on as they came.
#[cfg(target_os = "linux")]
#[cfg_attr(observed, unsafe(no_mangle))]
unsafe extern "C" fn __wrap_pthread_create(a: usize, b: usize, c: usize, d: usize) -> i32 {
    unsafe extern "C" {
        fn __real_pthread_create(a: usize, b: usize, c: usize, d: usize) -> i32;
    }
    HAS_STARTED_A_THREAD.store(true, Relaxed);
    // SAFETY: see above.
    unsafe { __real_pthread_create(a, b, c, d) }
}

/// Defines the hook that is called before each comparison of one width.
macro_rules! comparison_hooks {
    ($($name:ident $operand:ty),*) => {$(
        // SAFETY: nothing else in this build has the name. The assembly only adds the caller's
        // address as a third argument, by the System V convention, and jumps on.
        #[cfg(target_arch = "x86_64")]
        #[cfg_attr(observed, unsafe(no_mangle))]
        #[unsafe(naked)]
        extern "C" fn $name(first: $operand, second: $operand) {
            extern "C" fn widen(first: $operand, second: $operand, address: usize) {
                note(address, first.into(), second.into());
            }
            std::arch::naked_asm!("mov rdx, [rsp]", "jmp {widen}", widen = sym widen)
        }

        #[cfg(not(target_arch = "x86_64"))]
        #[cfg_attr(observed, unsafe(no_mangle))]
        extern "C" fn $name(first: $operand, second: $operand) {
            // An address of zero is never watched.
            note(0, first.into(), second.into());
        }
    )*};
}

comparison_hooks!(
    __sanitizer_cov_trace_cmp1 u8, __sanitizer_cov_trace_const_cmp1 u8,
    __sanitizer_cov_trace_cmp2 u16, __sanitizer_cov_trace_const_cmp2 u16,
    __sanitizer_cov_trace_cmp4 u32, __sanitizer_cov_trace_const_cmp4 u32,
    __sanitizer_cov_trace_cmp8 u64, __sanitizer_cov_trace_const_cmp8 u64
);

// The compiler calls these too, and the counters tell more than they could.
// SAFETY: nothing else in this build has these names.
#[cfg_attr(observed, unsafe(no_mangle))]
extern "C" fn __sanitizer_cov_trace_switch(_value: u64, _cases: usize) {}
#[cfg_attr(observed, unsafe(no_mangle))]
extern "C" fn __sanitizer_cov_trace_pc_guard(_guard: usize) {}
#[cfg_attr(observed, unsafe(no_mangle))]
extern "C" fn __sanitizer_cov_trace_pc_guard_init(_start: usize, _end: usize) {}
