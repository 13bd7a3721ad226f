//! The harness's calls of the solver, and nothing else. `verify` instruments this beside
//! `hiring solve`, so that the linker can say which of the library's functions those calls reach.

fn main() -> Result<(), hiring_harness::HarnessError> {
    let _trace = hiring_trace::start();
    hiring_harness::serve_standard_streams()
}
