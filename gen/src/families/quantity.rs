//! The quantities in a solver that can overflow, and the bit widths at which they do.

/// Where 16, 32 and 64-bit integers end, signed or not, and where floats stop counting exactly.
pub(super) const WIDTHS: [u32; 8] = [15, 16, 24, 31, 32, 53, 63, 64];

#[derive(Clone, Copy)]
pub(super) enum Quantity {
    /// ΣQ.
    Total,
    /// `S·ΣQ/Q`, and with it W.
    Cost,
    /// `S·ΣQ`, and with it `W·Q`.
    Product,
}
