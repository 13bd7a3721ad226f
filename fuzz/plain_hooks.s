# `fuzz/instrument` links this into every fuzz target, so that a plain `fuzz_target!` gets all of
# libFuzzer's usual tracing of comparisons. Our own targets replace these hooks with those in
# crates/trace/src/symbols.rs, and switch them on only for some inputs.

    .data
    .globl __sancov_should_track
    .p2align 3
__sancov_should_track:
    .quad 1

    .text
    .irp hook, cmp1, cmp2, cmp4, cmp8, const_cmp1, const_cmp2, const_cmp4, const_cmp8, switch
    .weak __wrap___sanitizer_cov_trace_\hook
__wrap___sanitizer_cov_trace_\hook:
    jmp __real___sanitizer_cov_trace_\hook
    .endr

    .section .note.GNU-stack, "", @progbits
