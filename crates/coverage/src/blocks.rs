//! Joins the compiler's map with the sources: each block, its part in the change, and whether it
//! still has to run.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::map::{self, Formula, Position};
use crate::source::change::Change;
use crate::source::exemption::{self, Exemption, Holds};
use crate::source::mentions::{Mentions, Place};
use crate::source::outline::{Kind, Outline};
use crate::{Lines, Part, Sources, Trace};

/// What a block has to do with the change. A later role is nearer to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Nothing.
    Unchanged,
    /// It stands in one function with a block that has changed, or that uses the change.
    Beside,
    /// It uses a changed constant, type or function.
    User,
    /// It has changed.
    Changed,
}

/// Whether a block still has to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It has run.
    Run,
    /// It has not, and should.
    NotRun,
    /// It need not, for this reason.
    Exempt(String),
    /// It is no code under test, or no code at all.
    Ignored,
}

/// A piece of source that runs as a whole.
pub struct Block {
    /// Its part in the change.
    pub role: Role,
    pub(crate) file: usize,
    pub(crate) item: usize,
    pub(crate) range: Range<usize>,
    /// It is only punctuation, such as the `}` that stands for a missing `else`.
    pub(crate) is_empty: bool,
    /// How often it has run, as a sum of counters: the index of each, and its factor. `None` if the
    /// compiler has made no code of it.
    formula: Option<Vec<(usize, i64)>>,
}

/// All blocks of the code under test, in the order of the sources.
pub struct Blocks {
    pub(crate) files: Vec<Outline>,
    blocks: Vec<Block>,
    /// For each file.
    exemptions: Vec<Vec<Exemption>>,
    mentions: Mentions,
}

impl Blocks {
    /// `executable` is the content of the observed build of these sources.
    pub fn new(executable: &[u8], sources: &Sources) -> Result<Self, String> {
        let regions = map::read(executable)?;
        let mut this = Self::of_sources(sources);
        for (region, formula) in regions {
            let is_it = |path: &std::path::Path| region.file.ends_with(path);
            if let Some(file) = this.files.iter().position(|outline| is_it(&outline.path)) {
                let outline = &this.files[file];
                let offset = |at: Position| outline.line_start(at.line) + at.column - 1;
                this.add_block(file, offset(region.start)..offset(region.end), Some(formula));
            } else if sources.now.iter().any(|file| is_it(&file.path)) {
                return Err(format!("cannot parse {}", region.file.display()));
            }
        }
        this.add_code_without_regions();
        this.blocks.sort_by_key(|block| (block.file, block.range.start, block.range.end));
        if let Some(before) = &sources.before {
            this.give_roles(&Change::find(&this.files, &this.mentions, &sources.now, before));
        }
        this.blocks.dedup_by(|later, earlier| earlier.absorbs(later));
        Ok(this)
    }

    fn of_sources(sources: &Sources) -> Self {
        let mut files: Vec<Outline> = sources.now.iter().filter_map(Outline::of).collect();
        let panicking = exemption::panicking_names(&files);
        let mut exemptions = Vec::new();
        for outline in &files {
            exemptions.push(match outline.part {
                Part::NotCompiled => {
                    exemption::of_whole_file(outline, &files).into_iter().collect()
                }
                Part::Whole | Part::Entered => exemption::exemptions(outline, &panicking),
            });
        }
        for (outline, exemptions) in files.iter_mut().zip(&exemptions) {
            // A file that is not compiled is exempt if it is for another platform. Any other is a test
            // or a stray, which holds no code under test and uses none.
            if outline.part == Part::NotCompiled && Vec::is_empty(exemptions) {
                outline.items.clear();
            }
        }
        Self { mentions: Mentions::new(&files), files, blocks: Vec::new(), exemptions }
    }

    fn add_block(&mut self, file: usize, range: Range<usize>, formula: Option<Formula>) {
        let outline = &self.files[file];
        let Some(item) = outline.item_at(range.end.saturating_sub(1)) else { return };
        let is_empty = !outline.tokens_in(&range).iter().any(|token| token.is_word());
        let formula = formula.map(|terms| terms.into_iter().filter(|term| term.1 != 0).collect());
        self.blocks.push(Block { role: Role::Unchanged, file, item, range, is_empty, formula });
    }

    /// Code that the map does not know must not pass for code that has run. So it gets a block too,
    /// which no case can run.
    fn add_code_without_regions(&mut self) {
        for file in 0..self.files.len() {
            let outline = &self.files[file];
            let functions = outline.items.iter().filter(|item| item.is_function());
            let mut ranges: Vec<Range<usize>> = functions.map(|item| item.range.clone()).collect();
            ranges.extend(exemption::conditional_ranges(outline));
            for range in ranges {
                if !self.blocks.iter().any(|block| block.is_within(file, &range)) {
                    self.add_block(file, range, None);
                }
            }
        }
    }

    fn give_roles(&mut self, change: &Change) {
        let mut touched_items = BTreeSet::new();
        for (places, role) in [(&change.uses, Role::User), (&change.edits, Role::Changed)] {
            for &place in places {
                if let Some(index) = self.block_at(place) {
                    self.blocks[index].role = role;
                    touched_items.insert((place.file, self.blocks[index].item));
                }
            }
        }
        for block in &mut self.blocks {
            if touched_items.contains(&(block.file, block.item)) {
                block.role = block.role.max(Role::Beside);
            }
        }
    }

    /// The block for which a token counts. Keywords, patterns and types lie in none, and count for
    /// the next block of their function. A closing bracket counts for the one before.
    fn block_at(&self, Place { file, offset }: Place) -> Option<usize> {
        let outline = &self.files[file];
        let item = outline.item_at(offset)?;
        let own = || {
            let all = self.blocks.iter().enumerate();
            all.filter(|(_, block)| (block.file, block.item) == (file, item) && !block.is_empty)
        };
        let holding = own().rfind(|(_, block)| block.range.contains(&offset));
        let earlier = own().rfind(|(_, block)| block.range.start <= offset);
        let later = own().find(|(_, block)| block.range.start > offset);
        let is_closing = outline.text[offset..].starts_with([')', ']', '}', ';', ',', '?']);
        let nearest = if is_closing { earlier.or(later) } else { later.or(earlier) };
        holding.or(nearest).map(|(index, _)| index)
    }

    /// In the order of the sources.
    pub fn all(&self) -> &[Block] {
        &self.blocks
    }

    /// The indices of the blocks that have run in a trace.
    pub fn run_in(&self, trace: &Trace) -> Vec<usize> {
        let mut counts = vec![0; trace.counts.last().map_or(0, |&(last, _)| last + 1)];
        for &(index, count) in &trace.counts {
            counts[index] = count as i64;
        }
        let value = |&(index, factor): &(usize, i64)| factor * counts.get(index).unwrap_or(&0);
        let has_run = |block: &Block| block.formula.iter().flatten().map(value).sum::<i64>() > 0;
        (0..self.blocks.len()).filter(|&index| has_run(&self.blocks[index])).collect()
    }

    /// The last block before this one in its function that has run. The branch that keeps cases out
    /// of this one is there, or near.
    pub fn nearest_run_before(&self, index: usize, has_run: &[bool]) -> Option<usize> {
        let Block { file, item, .. } = self.blocks[index];
        let mut earlier = (0..index).rev().take_while(|&at| self.blocks[at].file == file);
        earlier.find(|&at| self.blocks[at].item == item && has_run[at])
    }

    /// The functions that have a part in the change.
    pub fn lines_of_the_change(&self) -> Vec<Lines> {
        let touched = self.blocks.iter().filter(|block| block.role > Role::Unchanged);
        let items: BTreeSet<(usize, usize)> = touched.map(|it| (it.file, it.item)).collect();
        let lines =
            |(file, item): (usize, usize)| self.lines(file, &self.files[file].items[item].range);
        items.into_iter().map(lines).collect()
    }

    pub(crate) fn lines(&self, file: usize, range: &Range<usize>) -> Lines {
        let outline = &self.files[file];
        let first = outline.line_of(range.start);
        let last = outline.line_of(range.end.saturating_sub(1)).max(first);
        Lines { file: outline.path.clone(), first, last }
    }

    /// The lines that have changed or use a change, and every constant that they name.
    pub fn text_of_the_change(&self) -> String {
        let mut lines = BTreeSet::new();
        for block in self.blocks.iter().filter(|block| block.role >= Role::User) {
            let Lines { first, last, .. } = self.lines(block.file, &block.range);
            lines.extend((first..=last).map(|line| (block.file, line)));
        }
        let mut text = String::new();
        for (file, line) in lines {
            let outline = &self.files[file];
            text += &outline.text[outline.line_start(line)..outline.line_start(line + 1)];
        }
        let mut constants: Vec<(&str, &str)> = Vec::new();
        for outline in &self.files {
            let own = outline.items.iter().filter(|item| item.kind == Kind::Constant);
            constants.extend(own.map(|item| (&*item.name, &outline.text[item.range.clone()])));
        }
        let is_named = |text: &str, name: &str| {
            text.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name)
        };
        while let Some(at) = constants.iter().position(|(name, _)| is_named(&text, name)) {
            text += constants.swap_remove(at).1;
            text.push('\n');
        }
        text
    }

    /// The standing of each block, if these are the ones that have run.
    pub fn standings(&self, has_run: &[bool]) -> Vec<Standing> {
        let run = self.blocks.iter().zip(has_run).filter(|(_, has_run)| **has_run);
        let entered: BTreeSet<(usize, usize)> = run.map(|(it, _)| (it.file, it.item)).collect();
        let mut standings = Vec::new();
        for (index, block) in self.blocks.iter().enumerate() {
            let is_entered = entered.contains(&(block.file, block.item));
            let is_under_test = is_entered || self.files[block.file].part != Part::Entered;
            standings.push(if block.is_empty || !is_under_test {
                Standing::Ignored
            } else if has_run[index] {
                Standing::Run
            } else {
                let mut reason = self.exemption_of_block(block, has_run);
                if reason.is_none() && !is_entered {
                    reason =
                        self.exemption_of_item(block.file, block.item, has_run, &mut Vec::new());
                }
                reason.map_or(Standing::NotRun, Standing::Exempt)
            });
        }
        standings
    }

    /// Every token of the block that is no punctuation must be exempt.
    fn exemption_of_block(&self, block: &Block, has_run: &[bool]) -> Option<String> {
        let tokens = self.files[block.file].tokens_in(&block.range);
        let mut reason = None;
        for token in tokens.iter().filter(|token| token.is_word()) {
            let place = Place { file: block.file, offset: token.range.start };
            reason = Some(self.exemption_at(place, has_run)?);
        }
        reason
    }

    fn exemption_at(&self, Place { file, offset }: Place, has_run: &[bool]) -> Option<String> {
        let holds = |exemption: &&Exemption| {
            let is_within = |&index: &usize| {
                let block = &self.blocks[index];
                !block.is_empty && block.is_within(file, &exemption.range)
            };
            let mut within = (0..self.blocks.len()).filter(is_within);
            match exemption.holds {
                Holds::Always => true,
                Holds::IfNotCompiled => within.all(|index| self.blocks[index].formula.is_none()),
                Holds::IfNotRun => within.all(|index| !has_run[index]),
                Holds::IfSkippedAfter(offset) => {
                    let condition = self.block_at(Place { file, offset });
                    condition.is_some_and(|index| has_run[index]) && within.all(|it| !has_run[it])
                }
            }
        };
        let mut covering = self.exemptions[file].iter().filter(|it| it.range.contains(&offset));
        covering.find(holds).map(|exemption| exemption.reason.clone())
    }

    /// A function is exempt if all its callers are, or if only the compiler calls it. `callers` are
    /// the functions that have been visited, so that a circle of calls ends.
    fn exemption_of_item(
        &self,
        file: usize,
        item: usize,
        has_run: &[bool],
        callers: &mut Vec<(usize, usize)>,
    ) -> Option<String> {
        let callee = &self.files[file].items[item];
        callers.push((file, item));
        let mut reason = None;
        for place in self.mentions.of_item(&self.files, file, callee) {
            let outline = &self.files[place.file];
            let caller = outline.item_at(place.offset)?;
            let is_compile_time = matches!(callee.kind, Kind::Function { is_const: true, .. })
                && outline.items[caller].kind == Kind::Constant;
            if is_compile_time {
                reason = Some("only the compiler runs it".to_owned());
            } else if !callers.contains(&(place.file, caller)) {
                let is_entered = self.blocks.iter().zip(has_run).any(|(block, &has_run)| {
                    has_run && (block.file, block.item) == (place.file, caller)
                });
                reason = match self.exemption_at(place, has_run) {
                    None if is_entered => return None,
                    None => Some(self.exemption_of_item(place.file, caller, has_run, callers)?),
                    exempt => exempt,
                };
            }
        }
        reason
    }
}

impl Block {
    /// The compiler cuts straight code into many regions, which always run together. Those that
    /// never run stay apart, since each may be exempt for a reason of its own.
    fn absorbs(&mut self, next: &Self) -> bool {
        let key = |it: &Self| (it.file, it.item, it.role, it.is_empty);
        let can_run = self.formula.as_ref().is_some_and(|terms| !terms.is_empty());
        let is_alike = can_run && key(self) == key(next) && self.formula == next.formula;
        if is_alike {
            self.range.end = self.range.end.max(next.range.end);
        }
        is_alike
    }

    fn is_within(&self, file: usize, range: &Range<usize>) -> bool {
        self.file == file && range.contains(&self.range.start) && self.range.end <= range.end
    }
}
