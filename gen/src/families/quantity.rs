//! The quantities in a solver that can overflow, and the bit widths at which they do.

/// The value bits of 16, 32 and 64-bit integers, signed or not, and of `float` and `double`.
pub(super) const WIDTHS: [u32; 8] = [15, 16, 24, 31, 32, 53, 63, 64];

#[derive(Clone, Copy)]
pub(super) enum Quantity {
    /// ΣQ.
    Total,
    /// The cost `S·ΣQ/Q`, and so also W.
    Cost,
    /// `S·ΣQ`, and so also `W·Q`, the other side of the budget check.
    Product,
}
