//! Formatting: the encoding and white space with which an input's numbers are written.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::separator::Separator;
use super::structure::LineRun;
use crate::rng::Rng;
use crate::space::scramble;

/// Unusual text is several times slower to read, so its odds are 1 in `1 + lines / this`.
const LINES_PER_RARITY: usize = 10_000;
/// Longer texts use only formatting that a fast reader can be expected to handle quickly.
const MAX_UNUSUAL_LINES: usize = 2_000_000;

/// The formatting of a text: its encoding and white space, which are always legal. The default is
/// the contest's *strict* layout: single spaces and line feeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Spelling {
    pub(super) encoding: TextEncoding,
    pub(super) usual: Layout,
    pub(super) odd: Option<UnusualLines>,
    /// Consecutive lines with their own layout, which overrides `odd`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) run: Option<LineRun>,
    /// Spaces before the first number. They shift every token relative to the reader's buffer.
    pub(super) leading_spaces: u32,
    pub(super) ending: Ending,
    /// Seeds the choices that differ from line to line.
    pub(super) seed: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TextEncoding {
    Utf8,
    Utf8Bom,
    /// Latin-1's only non-ASCII space is the no-break space, so it stands in for all the others.
    Latin1,
    Utf16Le,
    Utf16Be,
    Utf16LeBom,
    Utf16BeBom,
}

/// The white space of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Layout {
    pub gap: Separator,
    pub line_end: Separator,
}

/// Lines whose layout differs from the rest, as in a file that was edited or joined from two files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct UnusualLines {
    pub layout: Layout,
    pub pattern: LinePattern,
    /// The `k` of the pattern.
    pub lines: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LinePattern {
    /// One line in `k`, at random.
    OneIn,
    /// Every `k`-th line.
    Every,
    /// The first `k` lines.
    First,
    /// All after the first `k` lines.
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Ending {
    LineEnd,
    /// The last digit is the last character.
    Nothing,
    /// This separator replaces the last line end.
    Other(Separator),
}

const STRICT: Layout = Layout { gap: Separator::Space, line_end: Separator::Lf };

impl Default for Spelling {
    fn default() -> Self {
        Self {
            encoding: TextEncoding::Utf8,
            usual: STRICT,
            odd: None,
            run: None,
            leading_spaces: 0,
            ending: Ending::LineEnd,
            seed: 0,
        }
    }
}

impl Spelling {
    /// A random formatting for a text of `lines` lines. Each departure from the strict layout is
    /// enabled independently, since most force a reader off its fast path and so hide the others.
    pub fn draw(seed: u64, lines: usize) -> Self {
        let mut rng = Rng::new([seed, 3, 0, 0]);
        let mut formatting = Self::default();
        if rng.one_in(6) {
            return formatting;
        }
        let may_be_slow =
            lines <= MAX_UNUSUAL_LINES && rng.one_in(1 + (lines / LINES_PER_RARITY) as u64);
        formatting.seed = rng.between(0, u32::MAX.into()) as u32;
        formatting.usual = Layout::draw(&mut rng, may_be_slow);
        if rng.one_in(2) {
            formatting.odd = UnusualLines::draw(&mut rng, formatting.usual, lines, may_be_slow);
        }
        if rng.one_in(4) {
            formatting.encoding =
                if may_be_slow { rng.pick(&TextEncoding::ALL) } else { TextEncoding::Utf8Bom };
        }
        formatting.ending = match rng.between(0, 7) {
            0 | 1 => Ending::Nothing,
            2 => Ending::Other(rng.pick(&Separator::ALL)),
            _ => Ending::LineEnd,
        };
        formatting.leading_spaces = match rng.between(0, 31) {
            0..=2 => rng.between(1, 64),
            // Puts the end of some power-of-two buffer among the numbers, however few they are.
            3 => (1 << rng.between(12, 17)) - rng.any_magnitude(1, (8 * lines as u64).min(4000)),
            _ => 0,
        } as u32;
        formatting
    }

    /// Candidates for shrinking, each one step nearer to the strict layout, the largest step first.
    pub fn simpler(self) -> Vec<Self> {
        let strict = Self::default();
        let mut simpler = vec![
            strict,
            Self { encoding: strict.encoding, ..self },
            Self { odd: None, ..self },
            Self { run: None, ..self },
            Self { leading_spaces: 0, ..self },
            Self { leading_spaces: self.leading_spaces / 2, ..self },
            Self { ending: strict.ending, ..self },
            Self { seed: 0, ..self },
        ];
        let layouts = self.usual.simpler();
        simpler.extend(layouts.into_iter().map(|usual| Self { usual, ..self }));
        if let Some(odd) = self.odd {
            let with = |odd: UnusualLines| Self { odd: Some(odd), ..self };
            simpler.push(Self { usual: odd.layout, odd: None, ..self });
            simpler.push(with(UnusualLines { lines: odd.lines.div_ceil(2), ..odd }));
            let layouts = odd.layout.simpler();
            simpler.extend(layouts.into_iter().map(|layout| with(UnusualLines { layout, ..odd })));
        }
        for run in self.run.into_iter().flat_map(LineRun::simpler) {
            simpler.push(Self { run: Some(run), ..self });
        }
        simpler.retain(|other| *other != self);
        simpler
    }

    /// Short labels for this formatting, which the summary of a run counts.
    pub fn features(self) -> Vec<&'static str> {
        let mut features =
            vec![self.encoding.name(), self.usual.gap.name(), self.usual.line_end.name()];
        if let Some(UnusualLines { layout, .. }) = self.odd {
            features.extend([layout.gap.name(), layout.line_end.name()]);
            if layout.line_end != self.usual.line_end {
                features.push("mixed line ends");
            }
        }
        if self.leading_spaces > 0 {
            features.push("leading spaces");
        }
        if self.ending == Ending::Nothing {
            features.push("no final newline");
        }
        features.sort_unstable();
        features.dedup();
        features
    }

    /// A random number for a line, which is counted from 0.
    pub(super) fn random_for(&self, line: usize) -> u64 {
        scramble(u64::from(self.seed) << 32 | line as u64)
    }

    #[inline]
    pub(super) fn layout_of(&self, line: usize) -> Layout {
        let Some(UnusualLines { layout, pattern, lines }) = self.odd else { return self.usual };
        let k = lines.max(1) as usize;
        let is_odd = match pattern {
            LinePattern::OneIn => ((self.random_for(line) >> 32) as usize).is_multiple_of(k),
            LinePattern::Every => (line + 1).is_multiple_of(k),
            LinePattern::First => line < k,
            LinePattern::After => line >= k,
        };
        if is_odd { layout } else { self.usual }
    }
}

impl TextEncoding {
    const ALL: [Self; 7] = [
        Self::Utf8,
        Self::Utf8Bom,
        Self::Latin1,
        Self::Utf16Le,
        Self::Utf16Be,
        Self::Utf16LeBom,
        Self::Utf16BeBom,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf8Bom => "UTF-8 with BOM",
            Self::Latin1 => "Latin-1",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Utf16LeBom => "UTF-16LE with BOM",
            Self::Utf16BeBom => "UTF-16BE with BOM",
        }
    }
}

impl Layout {
    /// Mostly what editors write: a space or a tab, and LF or CRLF.
    fn draw(rng: &mut Rng, may_be_slow: bool) -> Self {
        let mut layout = Self {
            gap: if rng.one_in(5) { Separator::Tab } else { Separator::Space },
            line_end: rng.pick(&[Separator::Lf, Separator::Crlf]),
        };
        if may_be_slow && rng.one_in(5) {
            layout.gap = rng.pick(&Separator::ALL);
        }
        if may_be_slow && rng.one_in(5) {
            layout.line_end = rng.pick(&Separator::ALL);
        }
        layout
    }

    pub fn simpler(self) -> Vec<Self> {
        let mut simpler =
            vec![Self { gap: STRICT.gap, ..self }, Self { line_end: STRICT.line_end, ..self }];
        for &separator in Separator::particular() {
            if self.gap == Separator::Any {
                simpler.push(Self { gap: separator, ..self });
            }
            if self.line_end == Separator::Any {
                simpler.push(Self { line_end: separator, ..self });
            }
        }
        simpler
    }
}

impl UnusualLines {
    /// `None` if the random layout turns out to equal `usual`.
    fn draw(rng: &mut Rng, usual: Layout, lines: usize, may_be_slow: bool) -> Option<Self> {
        let mut layout = usual;
        match rng.between(0, 3) {
            0 if usual.line_end == Separator::Lf => layout.line_end = Separator::Crlf,
            0 => layout.line_end = Separator::Lf,
            1 if may_be_slow => layout.line_end = rng.pick(&Separator::ALL),
            2 if may_be_slow => layout.gap = rng.pick(&Separator::ALL),
            _ => layout = Layout::draw(rng, may_be_slow),
        }
        let pattern = rng.pick(&[
            LinePattern::OneIn,
            LinePattern::OneIn,
            LinePattern::Every,
            LinePattern::First,
            LinePattern::After,
        ]);
        let least = if matches!(pattern, LinePattern::OneIn | LinePattern::Every) { 2 } else { 1 };
        let lines = rng.any_magnitude(least, (lines as u64).max(least)) as u32;
        (layout != usual).then_some(Self { layout, pattern, lines })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} within a line and {} after it", self.gap.name(), self.line_end.name())
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}; {}", self.encoding.name(), self.usual)?;
        if let Some(UnusualLines { layout, pattern, lines }) = self.odd {
            match pattern {
                LinePattern::OneIn => write!(out, "; on about one line in {lines}, {layout}")?,
                LinePattern::Every => write!(out, "; once every {lines} lines, {layout}")?,
                LinePattern::First => write!(out, "; up to line {lines}, {layout}")?,
                LinePattern::After => write!(out, "; after line {lines}, {layout}")?,
            }
        }
        if let Some(run) = self.run {
            write!(out, "; {run}")?;
        }
        if self.leading_spaces > 0 {
            write!(out, "; {} leading spaces", self.leading_spaces)?;
        }
        match self.ending {
            Ending::LineEnd => Ok(()),
            Ending::Nothing => write!(out, "; no final newline"),
            Ending::Other(separator) => write!(out, "; {} at the end", separator.name()),
        }
    }
}
