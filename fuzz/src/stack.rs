//! Lets libFuzzer save the input that overflowed the stack.
//!
//! libFuzzer's signal handler runs on the stack that has just overflowed, unless a sanitizer has
//! set up an alternate stack. Rust's runtime would set one up, but a fuzz target has no Rust
//! `main`.

use std::{mem, ptr};

const HANDLER_STACK_BYTES: usize = 1 << 20;

/// Gives the calling thread an alternate signal stack, and makes the handlers that libFuzzer is
/// about to install use it. A sanitizer's own signal stack is kept.
#[allow(unsafe_code)]
pub fn survive_overflow() {
    // SAFETY: both structures are plain data for which zeros are valid, every pointer is to a live
    // one of the right type, and the new stack is leaked, so it outlives any signal.
    unsafe {
        let mut stack: libc::stack_t = mem::zeroed();
        if libc::sigaltstack(ptr::null(), &mut stack) == 0 && stack.ss_flags & libc::SS_DISABLE != 0
        {
            stack.ss_sp = vec![0_u8; HANDLER_STACK_BYTES].leak().as_mut_ptr().cast();
            stack.ss_size = HANDLER_STACK_BYTES;
            stack.ss_flags = 0;
            libc::sigaltstack(&stack, ptr::null_mut());
        }
        for signal in [libc::SIGSEGV, libc::SIGBUS] {
            let mut action: libc::sigaction = mem::zeroed();
            if libc::sigaction(signal, ptr::null(), &mut action) == 0 {
                // libFuzzer preserves this flag when it installs its own handler.
                action.sa_flags |= libc::SA_ONSTACK;
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }
}
