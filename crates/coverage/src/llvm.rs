//! Reads the map from counters to source that the compiler stores in an instrumented executable.
//!
//! The format is LLVM's "code coverage mapping", in four sections:
//!
//! | section | holds |
//! |---|---|
//! | `__llvm_prf_cnts` | the counters, 8 bytes each |
//! | `__llvm_prf_data` | for each function, where its counters begin |
//! | `__llvm_covmap` | lists of file names, each list identified by its MD5 hash |
//! | `__llvm_covfun` | for each function, its *regions* of source and which counters count them |
//!
//! Not every region has a counter. An `else` count is the whole `if` minus its first branch, so the
//! map holds sums and differences of counters. A generic function has one entry per instance. An
//! inlined function has counters in each codegen unit that uses it, and these are added up.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::rc::Rc;

use md5::{Digest, Md5};
use object::read::archive::ArchiveFile;
use object::{Object, ObjectSection};

pub(crate) const COUNTERS_SECTION: &str = "__llvm_prf_cnts";
const COUNTER_BYTES: u64 = 8;
/// The possible sizes of an entry in `__llvm_prf_data`, which differ between LLVM versions.
const DATA_ENTRY_BYTES: Range<usize> = 48..129;

/// A line and a column in bytes, both counted from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

/// A piece of source that runs as a whole.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Region {
    pub file: Rc<str>,
    pub start: Position,
    pub end: Position,
    /// The hash of the enclosing function's name. It differs for each generic instance and each
    /// macro expansion.
    pub function: u64,
}

/// How often a region has run, as a weighted sum of counters. Maps counter index to factor.
pub(crate) type Formula = BTreeMap<usize, i64>;

/// The hashes of a function's name and of its body.
type FunctionId = (u64, u64);

const UNKNOWN_FORMAT: &str = "this compiler's coverage map has an unknown format";

pub(crate) fn read_executable(executable: &[u8]) -> Result<BTreeMap<Region, Formula>, String> {
    let file = object::File::parse(executable).map_err(|error| error.to_string())?;
    let section = |name: &str| {
        let section = file.section_by_name(name).ok_or("it is not instrumented")?;
        let data = section.data().map_err(|error| error.to_string())?;
        Ok::<_, String>((section.address(), data))
    };
    let (counters_address, counters) = section(COUNTERS_SECTION)?;
    let (data_address, data) = section("__llvm_prf_data")?;
    let (_, names) = section("__llvm_covmap")?;
    let (_, functions) = section("__llvm_covfun")?;

    let counters = counters_address..counters_address + counters.len() as u64;
    let regions = || {
        let mut sizes = DATA_ENTRY_BYTES.step_by(8);
        let firsts = sizes.find_map(|size| first_counters(data, data_address, size, &counters))?;
        regions_of_functions(functions, &file_lists(names)?, &firsts)
    };
    regions().ok_or_else(|| UNKNOWN_FORMAT.to_owned())
}

/// The regions in an `.rlib`. An executable lacks the regions of object files that the linker
/// dropped, so only the archive shows whether a function was dropped or never had counters.
pub(crate) fn read_archive(archive: &[u8]) -> Result<Vec<Region>, String> {
    let mut regions = Vec::new();
    for member in ArchiveFile::parse(archive).map_err(|error| error.to_string())?.members() {
        let data = member.and_then(|it| it.data(archive)).map_err(|error| error.to_string())?;
        let Ok(file) = object::File::parse(data) else { continue };
        let sections = |name: &'static str| {
            let named = file.sections().filter(move |section| section.name() == Ok(name));
            named.filter_map(|section| section.data().ok())
        };
        let Some(names) = sections("__llvm_covmap").next() else { continue };
        let lists = file_lists(names).ok_or(UNKNOWN_FORMAT)?;
        for functions in sections("__llvm_covfun") {
            let found = regions_of_functions(functions, &lists, &HashMap::new());
            regions.extend(found.ok_or(UNKNOWN_FORMAT)?.into_keys());
        }
    }
    Ok(regions)
}

/// For each function, the index of the first counter of each compiled copy. `None` if `entry_bytes`
/// is the wrong entry size, which shows as an address outside `counters`.
fn first_counters(
    data: &[u8],
    data_address: u64,
    entry_bytes: usize,
    counters: &Range<u64>,
) -> Option<HashMap<FunctionId, Vec<usize>>> {
    let mut firsts: HashMap<FunctionId, Vec<usize>> = HashMap::new();
    for (index, entry) in data.chunks(entry_bytes).enumerate() {
        let mut entry = ByteReader(entry);
        let id = (entry.u64()?, entry.u64()?);
        // The address is stored as a distance from the entry.
        let address = (data_address + (index * entry_bytes) as u64).wrapping_add(entry.u64()?);
        if !counters.contains(&address) {
            return None;
        }
        firsts.entry(id).or_default().push(((address - counters.start) / COUNTER_BYTES) as usize);
    }
    Some(firsts)
}

/// Each list of file names, by its hash.
fn file_lists(section: &[u8]) -> Option<HashMap<u64, Vec<Rc<str>>>> {
    let mut lists = HashMap::new();
    let mut section = ByteReader(section);
    while !section.0.is_empty() {
        let [_records, len, _mapping_len, _version] = [(); 4].map(|()| section.u32());
        let len = len? as usize;
        let encoded = section.bytes(len)?;
        section.skip_padding(len);

        let mut list = ByteReader(encoded);
        let [count, _plain_len, compressed_len] = [(); 3].map(|()| list.number());
        // The instrumented build turns compression off.
        if compressed_len? != 0 {
            return None;
        }
        let mut names = Vec::new();
        for _ in 0..count? {
            let len = list.number()?;
            names.push(String::from_utf8_lossy(list.bytes(len)?).into());
        }
        lists.insert(ByteReader(&Md5::digest(encoded)).u64()?, names);
    }
    Some(lists)
}

fn regions_of_functions(
    section: &[u8],
    file_lists: &HashMap<u64, Vec<Rc<str>>>,
    first_counters: &HashMap<FunctionId, Vec<usize>>,
) -> Option<BTreeMap<Region, Formula>> {
    const HEADER_BYTES: usize = 28;
    let mut regions = BTreeMap::new();
    let mut section = ByteReader(section);
    while !section.0.is_empty() {
        let name_hash = section.u64()?;
        let len = section.u32()? as usize;
        let body_hash = section.u64()?;
        let files = file_lists.get(&section.u64()?)?;
        let mapping = ByteReader(section.bytes(len)?);
        section.skip_padding(HEADER_BYTES + len);
        let copies = first_counters.get(&(name_hash, body_hash)).map_or(&[][..], Vec::as_slice);
        add_regions(mapping, name_hash, files, copies, &mut regions)?;
    }
    Some(regions)
}

/// Reads one function's mapping. A function that is never called has regions but no counters.
fn add_regions(
    mut mapping: ByteReader<'_>,
    function: u64,
    files: &[Rc<str>],
    first_counters: &[usize],
    regions: &mut BTreeMap<Region, Formula>,
) -> Option<()> {
    let mut own_files = Vec::new();
    for _ in 0..mapping.number()? {
        own_files.push(files.get(mapping.number()?)?);
    }
    let mut operands = Vec::new();
    for _ in 0..mapping.number()? {
        operands.push([mapping.number()?, mapping.number()?]);
    }
    for file in own_files {
        let mut line = 0;
        for _ in 0..mapping.number()? {
            let term = mapping.number()?;
            // Positive multiples of 4 mark special regions, which stable Rust never emits.
            if term % 4 == 0 && term != 0 {
                return None;
            }
            line += mapping.number()?;
            let start = Position { line, column: mapping.number()? };
            let end = Position { line: line + mapping.number()?, column: mapping.number()? };
            let formula =
                regions.entry(Region { file: file.clone(), start, end, function }).or_default();
            for &first_counter in first_counters {
                add_term(term, 1, &operands, first_counter, formula)?;
            }
        }
    }
    mapping.0.is_empty().then_some(())
}

/// The two low bits of a term give its kind: zero, a counter, a difference or a sum. The other bits
/// are the index of the counter, or of the pair in `operands` to subtract or add.
fn add_term(
    term: usize,
    factor: i64,
    operands: &[[usize; 2]],
    first_counter: usize,
    formula: &mut Formula,
) -> Option<()> {
    let index = term / 4;
    match term % 4 {
        0 => {}
        1 => *formula.entry(first_counter + index).or_default() += factor,
        kind => {
            let [left, right] = *operands.get(index)?;
            let right_factor = if kind == 2 { -factor } else { factor };
            add_term(left, factor, operands, first_counter, formula)?;
            add_term(right, right_factor, operands, first_counter, formula)?;
        }
    }
    Some(())
}

/// The bytes that are yet to be read.
struct ByteReader<'a>(&'a [u8]);

impl<'a> ByteReader<'a> {
    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    fn u32(&mut self) -> Option<u32> {
        Some(u32::from_ne_bytes(self.bytes(4)?.try_into().ok()?))
    }

    fn u64(&mut self) -> Option<u64> {
        Some(u64::from_ne_bytes(self.bytes(8)?.try_into().ok()?))
    }

    /// LEB128: seven bits a byte, the lowest first, and the top bit set in all bytes but the last.
    fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.bytes(1)?[0];
            number |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    /// Each entry begins at a multiple of 8 bytes.
    fn skip_padding(&mut self, entry_bytes: usize) {
        let padding = entry_bytes.next_multiple_of(8) - entry_bytes;
        self.0 = self.0.get(padding..).unwrap_or_default();
    }
}
