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
