//! The generator families. A family builds inputs that target one kind of bug, in one or more
//! variants. `table.rs` lists the families, and `variant.rs` names their variants.

mod bounded;
mod budget;
mod edges;
mod lattice;
mod orders;
mod quantity;
mod random;
mod rivals;
mod shapes;
mod table;
mod variant;
mod widths;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use self::table::ROWS;
pub use self::variant::Variant;
use crate::RecipeError;
use crate::draft::Draft;

/// A generator of instances that aims at one kind of bug. Parse a family from its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Family(usize);

impl Family {
    /// Every family.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..ROWS.len()).map(Self)
    }

    /// The family's index in [`Family::all`].
    pub fn index(self) -> usize {
        self.0
    }

    /// The name used in recipes and on the command line.
    pub fn name(self) -> &'static str {
        ROWS[self.0].name
    }

    /// How many variants the family has. Any run of that many consecutive seeds covers them all.
    pub fn variants(self) -> u64 {
        ROWS[self.0].variants.len() as u64
    }

    /// What its instances have in common, in one line.
    pub fn purpose(self) -> &'static str {
        ROWS[self.0].purpose
    }

    pub(crate) fn fill(self, draft: &mut Draft) -> u128 {
        let row = &ROWS[self.0];
        match row.fill_bounded {
            Some(fill_bounded) if draft.has_custom_bounds => fill_bounded(draft),
            _ => (row.fill)(draft),
        }
    }

    /// A hash of the name, which gives each family its own random stream.
    pub(crate) fn salt(self) -> u64 {
        self.name().bytes().fold(0, |salt: u64, byte| salt.rotate_left(7) ^ u64::from(byte))
    }
}

impl FromStr for Family {
    type Err = RecipeError;

    fn from_str(name: &str) -> Result<Self, RecipeError> {
        let named = Self::all().find(|family| family.name() == name);
        named.ok_or_else(|| RecipeError::UnknownFamily(name.to_owned()))
    }
}

impl TryFrom<String> for Family {
    type Error = RecipeError;

    fn try_from(name: String) -> Result<Self, RecipeError> {
        name.parse()
    }
}

impl From<Family> for String {
    fn from(family: Family) -> Self {
        family.name().to_owned()
    }
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
