//! `hiring-gen` and `hiring-corpus`.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;
use std::str::FromStr;

use hiring_corpus::{Added, Corpus, CorpusError, Entry, Format};
use hiring_gen::encoding::{self, Operands};
use hiring_gen::{Family, Recipe, RecipeError, SmallWorld};
use hiring_oracle::{Optimum, Price};
use hiring_problem::file::FileError;
use hiring_problem::{Instance, Limits, Worker};

use crate::{fields, implement, typed};
use crate::{literal, variants};

fn generators() {
    let _ = hiring_gen::strategies::instances(1_usize, Limits::Wide);
    typed! {
        Family::all().clone().len() => usize;
        Family::index => fn(Family) -> usize;
        [Family::name, Family::purpose] => [fn(Family) -> &'static str; 2];
        Family::variants => fn(Family) -> u64;
        Recipe::new => fn(Family, u64, usize, Limits) -> Result<Recipe, RecipeError>;
        Recipe::family => fn(Recipe) -> Family;
        Recipe::seed => fn(Recipe) -> u64;
        Recipe::n => fn(Recipe) -> usize;
        Recipe::limits => fn(Recipe) -> Limits;
        Recipe::build => fn(Recipe) -> Instance;
        RecipeError::UnknownFamily => fn(String) -> RecipeError;
        RecipeError::Size => fn(usize, Limits) -> RecipeError;
        SmallWorld::default().size() => u64;
        SmallWorld::get => fn(&SmallWorld, u64) -> Option<Instance>;
        hiring_gen::cheapest_of_size => fn(&[Worker], usize) -> Price;
        [encoding::SMALL_MAX_WORKERS, encoding::RUNS_MAX_WORKERS] => [usize; 2];
        [encoding::decode_small, encoding::decode_runs] => [fn(&[u8]) -> Instance; 2];
        [encoding::encode_small, encoding::encode_runs] => [fn(&Instance) -> Option<Vec<u8>>; 2];
        encoding::decode_operands => fn(&[u8]) -> Operands;
        encoding::encode_operands => fn(&Operands) -> Vec<u8>;
        Operands { teams: [(Worker::new(1, 1), 1_u64); 2], budget: 1_u64 } => Operands;
    }
    implement!(Family => [Copy + Debug + Display + Hash + Ord + FromStr<Err = RecipeError>]);
    implement!(Recipe => [Copy + Debug + Display + Eq + serde::Serialize + serde::de::DeserializeOwned]);
    implement!(RecipeError, CorpusError => [Error + Send + Sync]);
}

fn corpus() {
    typed! {
        Corpus::embedded => fn() -> Result<Corpus, CorpusError>;
        Corpus::open => fn(&Path) -> Result<Corpus, CorpusError>;
        Corpus::entries => fn(&Corpus) -> &[Entry];
        Corpus::instance => fn(&Corpus, &Entry) -> Result<Instance, CorpusError>;
        Corpus::regenerate => fn(&Corpus, Option<&Path>, Option<&Path>) -> Result<Vec<String>, CorpusError>;
        Corpus::drift => fn(&Corpus) -> Result<Vec<String>, CorpusError>;
        Corpus::add => fn(&mut Corpus, &str, &Instance, Option<Recipe>) -> Result<Added, CorpusError>;
        |added| match added { Added::New(entry) | Added::Known(entry) => entry } => fn(Added) -> Entry;
        Entry::is_answered_by => fn(&Entry, &Optimum) -> bool;
        [CorpusError::Invalid, CorpusError::OraclesDisagree] => [fn(String) -> CorpusError; 2];
        CorpusError::File => fn(FileError) -> CorpusError;
        [Format::Oj, Format::Kattis] => [Format; 2];
        hiring_corpus::export => fn(&Corpus, Format, &Path) -> Result<usize, CorpusError>;
        hiring_corpus::sha256 => fn(&[u8]) -> String;
    }
    fields!(Entry { name: String, recipe: Option<Recipe>, workers: usize, limits: Limits });
    fields!(Entry { sha256: String, count: usize, cost: String });
    implement!(Corpus, Entry, Added, Format => [Clone + Debug + Send + Sync]);
}

fn generator_additions() {
    typed! {
        Recipe::with_max_value => fn(Recipe, u32) -> Result<Recipe, RecipeError>;
        Recipe::with_max_budget => fn(Recipe, u64) -> Result<Recipe, RecipeError>;
        Recipe::with_decider => fn(Recipe, usize) -> Result<Recipe, RecipeError>;
        Recipe::max_value => fn(Recipe) -> u32;
        Recipe::max_budget => fn(Recipe) -> u64;
        Recipe::decider => fn(Recipe) -> Option<usize>;
        RecipeError::Value => fn(u32, Limits) -> RecipeError;
        RecipeError::Budget => fn(u64, Limits) -> RecipeError;
        RecipeError::Decider { place: 0_usize, workers: 0_usize } => RecipeError;
        Family::all().next() => Option<Family>;
    }
    implement!(Family => [TryFrom<String, Error = RecipeError> + serde::Serialize + serde::de::DeserializeOwned]);
    implement!(String => [From<Family>]);
    implement!(RecipeError => [Clone + Eq]);
    implement!(Operands => [Copy + Eq]);
    implement!(Family, Recipe, SmallWorld, Operands => [Clone + Debug + Send + Sync]);
}

fn mutations() {
    use encoding::{Edit, EditedRecipe};
    use hiring_gen::mutation::Encoding;
    typed! {
        Edit::KINDS => u8;
        Edit::apply => fn(Edit, Instance) -> Instance;
        [EditedRecipe::MAX_WORKERS, EditedRecipe::MAX_EDITS, EditedRecipe::MAX_BYTES] => [usize; 3];
        EditedRecipe::decode => fn(&[u8]) -> EditedRecipe;
        EditedRecipe::encode => fn(&EditedRecipe) -> Vec<u8>;
        EditedRecipe::build => fn(&EditedRecipe) -> Instance;
        [Encoding::Small, Encoding::Runs, Encoding::Recipe] => [Encoding; 3];
        Encoding::decode => fn(Encoding, &[u8]) -> Instance;
        Encoding::encode => fn(Encoding, &Instance) -> Option<Vec<u8>>;
        Encoding::mutate => fn(Encoding, &[u8], u64) -> Option<Vec<u8>>;
        Encoding::cross_over => fn(Encoding, &[u8], &[u8], u64) -> Option<Vec<u8>>;
    }
    literal!(Edit { kind: u8, argument: u64 });
    literal!(EditedRecipe { recipe: Recipe, edits: Vec<Edit> });
    implement!(Edit, EditedRecipe, Encoding => [Clone + Debug + Eq + Send + Sync]);
    implement!(Edit, Encoding => [Copy]);
}

fn space() {
    use hiring_gen::space::{self, Band, Constants, Grid, MethodSize, Probes, Space};
    typed! {
        Constants::in_sources => fn(Vec<&'static str>) -> Constants;
        Constants::between => fn(&Constants, u64, u64) -> &[u64];
        [Grid::sizes, Grid::scales] => [fn() -> Vec<Band>; 2];
        Grid::count => fn(&mut Grid, &Instance);
        Grid::add => fn(&mut Grid, &Grid);
        Grid::cells => fn(&Grid) -> usize;
        Grid::beyond => fn(&Grid, &Grid) -> Grid;
        Grid::cases => fn(&Grid) -> Vec<Vec<u64>>;
        const { MethodSize::at_any_scale(1_u64) } => MethodSize;
        Space::new => fn(u64, Limits) -> Space;
        Space::draw => fn(&Space, u64) -> Recipe;
        Space::probes => fn(&Space, &[MethodSize], &[u64], u64) -> Probes;
        space::scramble => fn(u64) -> u64;
    }
    literal!(Band { from: u64, to: u64 });
    literal!(MethodSize { workers: u64, from_value: u64 });
    fields!(Probes { recipes: Vec<Recipe>, constants: usize });
    fields!(Space { seed: u64, families: Vec<Family>, limits: Limits, max_workers: usize });
    fields!(Space { overhead_workers: usize, constants: Constants });
    implement!(Band, Constants, Grid, MethodSize, Probes, Space => [Clone + Debug + Send + Sync]);
    implement!(Band, Grid => [Eq + serde::Serialize + serde::de::DeserializeOwned]);
    implement!(Band, MethodSize => [Copy]);
    implement!(Constants, Grid, Probes => [Default]);
}

fn corpus_additions() {
    use hiring_corpus::{Changed, Exported};
    typed! {
        Corpus::create => fn(&Path, &[(String, Recipe)]) -> Result<Corpus, CorpusError>;
        Entry::price => fn(&Entry) -> Option<Price>;
        [Format::Kattis2025, Format::Cms] => [Format; 2];
        hiring_corpus::export_with => fn(&Corpus, Format, &Path, Changed) -> Result<Exported, CorpusError>;
        hiring_corpus::case_name => fn(Recipe) -> String;
    }
    variants!(Changed { Keep, Replace });
    fields!(Exported { cases: usize, changed: Vec<std::path::PathBuf> });
    implement!(Added, Changed, Entry, Exported, Format => [Clone + Debug + Eq + Send + Sync]);
    implement!(Changed, Format => [Copy]);
    implement!(Entry => [serde::Serialize + serde::de::DeserializeOwned]);
    implement!(CorpusError => [From<FileError>]);
}

fn strategy() -> impl proptest::strategy::Strategy<Value = Instance> {
    hiring_gen::strategies::instances(1_usize, Limits::Wide)
}
