//! The white space that may stand between two numbers.

use serde::{Deserialize, Serialize};

/// Every white space of Unicode that is neither ASCII nor the no-break space.
#[rustfmt::skip]
const WIDE_SPACES: [&str; 18] = [
    "\u{85}", "\u{1680}", "\u{2000}", "\u{2001}", "\u{2002}", "\u{2003}", "\u{2004}", "\u{2005}",
    "\u{2006}", "\u{2007}", "\u{2008}", "\u{2009}", "\u{200A}", "\u{2028}", "\u{2029}", "\u{202F}",
    "\u{205F}", "\u{3000}",
];
/// Longer than a vector register, or any stretch that a reader looks at in one step.
const MANY_SPACES: &str = match str::from_utf8(&[b' '; 150]) {
    Ok(spaces) => spaces,
    Err(_) => unreachable!(),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Separator {
    Space,
    Tab,
    Lf,
    Crlf,
    Cr,
    TwoSpaces,
    ManySpaces,
    TrailingBlank,
    Indent,
    BlankLine,
    PageBreak,
    NoBreakSpace,
    WideSpace,
    /// A random one of the other separators, chosen anew each time.
    Any,
}

impl Separator {
    pub const ALL: [Self; 14] = [
        Self::Space,
        Self::Tab,
        Self::Lf,
        Self::Crlf,
        Self::Cr,
        Self::TwoSpaces,
        Self::ManySpaces,
        Self::TrailingBlank,
        Self::Indent,
        Self::BlankLine,
        Self::PageBreak,
        Self::NoBreakSpace,
        Self::WideSpace,
        Self::Any,
    ];

    /// All but [`Separator::Any`].
    pub fn particular() -> &'static [Self] {
        &Self::ALL[..Self::ALL.len() - 1]
    }

    pub fn has_several_forms(self) -> bool {
        !matches!(
            self,
            Self::Space
                | Self::Tab
                | Self::Lf
                | Self::Crlf
                | Self::Cr
                | Self::TwoSpaces
                | Self::NoBreakSpace
        )
    }

    /// Appends the separator in UTF-8. If it has several forms, `random` chooses one.
    #[inline]
    pub fn push_to(self, text: &mut Vec<u8>, random: u64) {
        match self {
            // Fast paths for the separators that make up nearly all text.
            Self::Space => text.push(b' '),
            Self::Lf => text.push(b'\n'),
            Self::Crlf => text.extend_from_slice(b"\r\n"),
            _ => text.extend_from_slice(self.text(random).as_bytes()),
        }
    }

    fn text(self, random: u64) -> &'static str {
        let index = |len: usize| (random % len as u64) as usize;
        let one_of = |forms: &[&'static str]| forms[index(forms.len())];
        match self {
            Self::Space => " ",
            Self::Tab => "\t",
            Self::Lf => "\n",
            Self::Crlf => "\r\n",
            Self::Cr => "\r",
            Self::TwoSpaces => "  ",
            Self::ManySpaces => &MANY_SPACES[index(MANY_SPACES.len())..],
            Self::TrailingBlank => one_of(&[" \n", " \r\n", "\t\n", "\r \n"]),
            Self::Indent => one_of(&["\n ", "\r\n ", "\n\t"]),
            Self::BlankLine => one_of(&["\n\n", "\r\n\r\n", "\r\r\n", "\n\r"]),
            Self::PageBreak => one_of(&["\u{B}", "\u{C}"]),
            Self::NoBreakSpace => "\u{A0}",
            Self::WideSpace => one_of(&WIDE_SPACES),
            Self::Any => Self::any_text(random),
        }
    }

    fn any_text(random: u64) -> &'static str {
        let choices = Self::particular();
        choices[(random % choices.len() as u64) as usize].text(random >> 8)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Space => "one space",
            Self::Tab => "tabs",
            Self::Lf => "LF",
            Self::Crlf => "CRLF",
            Self::Cr => "CR",
            Self::TwoSpaces => "two spaces",
            Self::ManySpaces => "many spaces",
            Self::TrailingBlank => "trailing blanks",
            Self::Indent => "indents",
            Self::BlankLine => "blank lines",
            Self::PageBreak => "page breaks",
            Self::NoBreakSpace => "no-break spaces",
            Self::WideSpace => "wide spaces",
            Self::Any => "any white space",
        }
    }
}
