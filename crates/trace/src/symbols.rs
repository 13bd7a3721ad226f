//! The hooks that instrumented code calls, and the LLVM symbols that this crate uses. Only builds
//! with the compiler flags in `.cargo/observe` or `fuzz/instrument` export the hooks.
#![allow(unsafe_code)]
#![cfg_attr(not(observed), allow(dead_code))]

use std::ffi::c_char;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::comparisons::{note, note_match};

pub(crate) static HAS_STARTED_A_THREAD: AtomicBool = AtomicBool::new(false);
pub(crate) static HAS_UNWOUND: AtomicBool = AtomicBool::new(false);

// SAFETY: LLVM defines these with these types, and reads `__sancov_should_track` as a plain `u64`.
unsafe extern "C" {
    safe fn __llvm_profile_begin_counters() -> *const AtomicU64;
    safe fn __llvm_profile_end_counters() -> *const AtomicU64;
    fn __llvm_profile_set_filename(name: *const c_char);
    safe static __sancov_should_track: AtomicU64;
}

pub(crate) fn counters() -> &'static [AtomicU64] {
    if !cfg!(observed) {
        return &[];
    }
    let begin = __llvm_profile_begin_counters();
    let end = __llvm_profile_end_counters();
    // SAFETY: these are the two ends of one static array of aligned 64-bit counters.
    unsafe { std::slice::from_raw_parts(begin, end.offset_from_unsigned(begin)) }
}

/// Sets whether instrumented code calls the hooks below. Each function checks once, on entry.
pub(crate) fn switch_hooks(is_on: bool) {
    if cfg!(any(observed, traces_comparisons)) {
        __sancov_should_track.store(is_on.into(), Relaxed);
    }
}

/// Without this, every instrumented process would leave a profile in the user's folder.
pub(crate) fn discard_the_profile() {
    if cfg!(observed) {
        // SAFETY: the argument is a C string that lives as long as the process.
        unsafe { __llvm_profile_set_filename(c"/dev/null".as_ptr()) };
    }
}

/// The linker sends every call of `pthread_create` here.
// SAFETY: the linker's `--wrap` reserves this name, and the arguments are forwarded unchanged.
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

/// The linker sends every call of `_Unwind_RaiseException`, which starts a panic's unwinding, here.
// SAFETY: the linker's `--wrap` reserves this name, and the argument is forwarded unchanged.
#[cfg(target_os = "linux")]
#[cfg_attr(observed, unsafe(no_mangle))]
#[allow(non_snake_case)]
unsafe extern "C-unwind" fn __wrap__Unwind_RaiseException(exception: usize) -> i32 {
    unsafe extern "C-unwind" {
        fn __real__Unwind_RaiseException(exception: usize) -> i32;
    }
    HAS_UNWOUND.store(true, Relaxed);
    // SAFETY: see above.
    unsafe { __real__Unwind_RaiseException(exception) }
}

/// Defines `$name`, the hook that the compiler calls before one kind of comparison. In a fuzz
/// target libFuzzer already defines that name, so the linker redirects the calls to `__wrap_$name`,
/// which forwards them to libFuzzer.
macro_rules! hook {
    ($name:literal, $first:ty, $second:ty, $note:expr) => {
        const _: () = {
            extern "C" fn with_address(first: $first, second: $second, code_address: usize) {
                unsafe extern "C" {
                    #[link_name = concat!("__real_", $name)]
                    fn of_libfuzzer(first: $first, second: $second);
                }
                $note(code_address, first.into(), second.into());
                if cfg!(traces_comparisons) {
                    // SAFETY: the arguments are forwarded unchanged.
                    unsafe { of_libfuzzer(first, second) }
                }
            }

            // SAFETY: nothing else in the build has this name. The assembly only adds the caller's
            // address as a third argument, by the System V convention, and jumps to `with_address`.
            #[cfg(target_arch = "x86_64")]
            #[cfg_attr(observed, unsafe(export_name = $name))]
            #[cfg_attr(traces_comparisons, unsafe(export_name = concat!("__wrap_", $name)))]
            #[unsafe(naked)]
            extern "C" fn hook(first: $first, second: $second) {
        std::arch::naked_asm!("mov rdx, [rsp]", "jmp {next}", next = sym with_address)
            }

            #[cfg(not(target_arch = "x86_64"))]
            #[cfg_attr(observed, unsafe(export_name = $name))]
            extern "C" fn hook(first: $first, second: $second) {
                // An address of zero is never watched.
                with_address(first, second, 0);
            }
        };
    };
}

hook!("__sanitizer_cov_trace_cmp1", u8, u8, note);
hook!("__sanitizer_cov_trace_cmp2", u16, u16, note);
hook!("__sanitizer_cov_trace_cmp4", u32, u32, note);
hook!("__sanitizer_cov_trace_cmp8", u64, u64, note);
hook!("__sanitizer_cov_trace_const_cmp1", u8, u8, note);
hook!("__sanitizer_cov_trace_const_cmp2", u16, u16, note);
hook!("__sanitizer_cov_trace_const_cmp4", u32, u32, note);
hook!("__sanitizer_cov_trace_const_cmp8", u64, u64, note);
hook!("__sanitizer_cov_trace_switch", u64, *const u64, note_switch);

fn note_switch(code_address: usize, value: u64, table: *const u64) {
    // SAFETY: the compiler passes a static table of the number of arms, their width, and then each
    // arm's value in rising order.
    let arms = unsafe { std::slice::from_raw_parts(table.add(2), *table as usize) };
    note_match(code_address, value, arms);
}

// Instrumented code calls these too. They are empty, since the coverage counters tell more.
#[cfg_attr(observed, unsafe(no_mangle))]
extern "C" fn __sanitizer_cov_trace_pc_guard(_guard: usize) {}
#[cfg_attr(observed, unsafe(no_mangle))]
extern "C" fn __sanitizer_cov_trace_pc_guard_init(_start: usize, _end: usize) {}
