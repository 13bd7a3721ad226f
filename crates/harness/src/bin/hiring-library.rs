//! A server that only runs the solver library for the harness. `verify` instruments it beside
//! `hiring solve`, so that the linker can say which library functions the harness reaches.

fn main() -> Result<(), hiring_harness::HarnessError> {
    let _trace = hiring_trace::start();
    hiring_harness::serve_standard_streams()
}
