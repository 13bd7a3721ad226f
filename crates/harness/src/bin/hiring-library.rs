//! A server that answers the harness's calls of the solver library, and does nothing else. `verify`
//! instruments this binary beside `hiring solve`, so that the linker can say which library
//! functions the harness reaches.

fn main() -> Result<(), hiring_harness::HarnessError> {
    let _trace = hiring_trace::start();
    hiring_harness::serve_standard_streams()
}
