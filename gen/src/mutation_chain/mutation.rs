//! The kinds of mutation in a chain, and how each is chosen and applied.

use super::biased_rng::BiasedRng;
use super::case::MutatedCase;
use super::columns::{Correlation, Distribution, Rescale};
use super::orders::{Order, Repeat, SortKey};
use super::outliers::Subset;
use crate::Rng;
use crate::column::Column;

/// A kind of mutation. Its random numbers come from a separate seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mutation {
    /// New values for a column.
    Column(Column, Distribution),
    /// New values that keep their relative order, with equal values still equal.
    Rescale(Column, Rescale),
    /// Makes S and Q depend on each other.
    Correlation(Correlation),
    Repeat(Repeat),
    Order(Order),
    /// Some workers become unlike the rest.
    Subset(Subset),
    /// A few workers become far cheaper than the rest.
    Undercut,
    /// One worker moves to the boundary of a traced comparison. This mutation's dictionary holds
    /// the operands, in pairs.
    Boundary,
}

impl Mutation {
    /// The first two mutations of a fresh case. At least one column is usually uniform, since most
    /// entry conditions of fast paths concern only one column.
    pub fn both_columns(rng: &mut Rng) -> [Self; 2] {
        [Column::S, Column::Q].map(|column| {
            Self::Column(
                column,
                if rng.one_in(2) { Distribution::Uniform } else { rng.pick(&Distribution::ALL) },
            )
        })
    }

    /// A random mutation that applies to all workers alike.
    pub fn any_pattern(rng: &mut Rng) -> Self {
        let column = rng.pick(&[Column::S, Column::Q]);
        match rng.between(0, 19) {
            0..4 => Self::Column(column, rng.pick(&Distribution::ALL)),
            4..8 => {
                Self::Rescale(rng.pick(&[column, column, Column::Both]), rng.pick(&Rescale::ALL))
            }
            8..12 => Self::Correlation(rng.pick(&Correlation::ALL)),
            12..14 => Self::Repeat(rng.pick(&Repeat::ALL)),
            14..16 => Self::Order(Order::Rising(rng.pick(&SortKey::ALL))),
            16 | 17 => Self::Order(Order::Falling(rng.pick(&SortKey::ALL))),
            _ => Self::Order(rng.pick(&Order::UNSORTED)),
        }
    }

    pub fn any_outliers(rng: &mut Rng) -> Self {
        Self::Subset(if rng.one_in(3) { Subset::One } else { rng.pick(&Subset::ALL) })
    }

    /// The column that this mutation regenerates, if any.
    pub fn column(self) -> Option<Column> {
        let Self::Column(column, _) = self else { return None };
        Some(column)
    }

    pub fn changes_only_some(self) -> bool {
        matches!(self, Self::Subset(_) | Self::Undercut | Self::Boundary)
    }

    pub fn only_reorders(self) -> bool {
        matches!(self, Self::Order(_))
    }

    pub fn sorts(self) -> bool {
        self.only_reorders()
            || matches!(self, Self::Correlation(Correlation::Together | Correlation::Opposite))
    }
}

impl MutatedCase {
    pub fn apply(&mut self, kind: Mutation, biased: &mut BiasedRng<'_>) {
        if self.workers.is_empty() {
            return;
        }
        match kind {
            Mutation::Column(column, distribution) => {
                self.generate_column(column, distribution, biased)
            }
            Mutation::Rescale(column, rescale) => self.rescale(column, rescale, biased),
            Mutation::Correlation(correlation) => self.correlate(correlation, biased),
            Mutation::Repeat(repeat) => self.repeat(repeat, biased),
            Mutation::Order(order) => self.reorder(order, biased),
            Mutation::Subset(subset) => self.make_outliers(subset, biased),
            Mutation::Undercut => self.undercut(biased),
            Mutation::Boundary => self.move_to_boundary(biased),
        }
    }
}
