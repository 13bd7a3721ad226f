//! Compiles small programs with the real instrumentation, runs them, and reads what has run.

mod changes;
mod program;
mod unrun;
