//! Arithmetic that panics on overflow under any profile.
//!
//! The final program's profile sets `overflow-checks`, so a library cannot rely on that setting.
//! A Clippy lint keeps the plain operators out of this crate.

/// Integer operations that panic instead of wrapping.
pub(crate) trait Exact: Sized {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// Rounds towards zero.
    fn over(self, other: Self) -> Self;
}

#[cold]
#[track_caller]
fn overflow(operation: &str) -> ! {
    panic!("attempt to {operation} with overflow")
}

macro_rules! exact {
    ($($integer:ty)*) => {$(
        impl Exact for $integer {
            exact!(@ plus checked_add "add");
            exact!(@ minus checked_sub "subtract");
            exact!(@ times checked_mul "multiply");
            exact!(@ over checked_div "divide");
        }
    )*};
    (@ $name:ident $checked:ident $operation:literal) => {
        #[inline]
        #[track_caller]
        fn $name(self, other: Self) -> Self {
            match self.$checked(other) {
                Some(result) => result,
                None => overflow($operation),
            }
        }
    };
}

exact!(u16 u32 u64 u128 usize i32 i64 i128);
