//! The `.fg` files that are built into the program. Each is parsed only if it is needed.

use std::sync::LazyLock;

use fiatgen_ir::{Data, Int, Module};
use fiatgen_targets::{Rows, Target};

macro_rules! library {
    ($($file:literal),*) => {
        LazyLock::new(|| load(&[$((concat!("library/", $file), include_str!(concat!("../library/", $file)))),*]))
    };
}

pub(crate) static MONTGOMERY: LazyLock<Module> =
    library!("limbs.fg", "words.fg", "multiples.fg", "reduction.fg", "montgomery.fg", "divstep.fg");
pub(crate) static SAFEGCD: LazyLock<Module> =
    library!("limbs.fg", "words.fg", "multiples.fg", "reduction.fg", "safegcd.fg");
pub(crate) static BARRETT: LazyLock<Module> = library!("limbs.fg", "words.fg", "barrett.fg");
pub(crate) static ONE_WORD: LazyLock<Module> = library!("limbs.fg", "one_word.fg");
pub(crate) static SATURATED: LazyLock<Module> = library!("limbs.fg", "words.fg", "saturated.fg");
pub(crate) static SOLINAS: LazyLock<Module> =
    library!("limbs.fg", "carry.fg", "columns.fg", "solinas.fg");
pub(crate) static DETTMAN: LazyLock<Module> =
    library!("limbs.fg", "carry.fg", "columns.fg", "dettman.fg");
pub(crate) static KERNELS: LazyLock<Module> = library!("limbs.fg", "words.fg", "kernels.fg");
pub(crate) static ROWS: LazyLock<Module> =
    library!("limbs.fg", "words.fg", "multiples.fg", "reduction.fg", "rows.fg");

fn load(files: &[(&str, &str)]) -> Module {
    let mut module: Module = fiatgen_syntax::prelude();
    for (name, text) in files {
        fiatgen_syntax::load(&mut module, name, text).unwrap_or_else(|error| panic!("{error}"));
    }
    module
}

/// The library's `Field`, for the strategies on full words.
pub(crate) fn field(p: &Int, target: &Target) -> Data {
    let flags: u32 = match target.rows {
        Rows::MultiplyAccumulate => 0,
        Rows::OneChain => 1,
        Rows::TwoChains => 2,
    };
    let machine: Vec<Data> = vec![Data::Int(target.word_bits.into()), Data::Int(flags.into())];
    Data::Tuple(vec![Data::Tuple(machine), Data::Int(p.clone())])
}

pub(crate) fn list(limbs: &[Int]) -> Data {
    Data::List(limbs.iter().cloned().map(Data::Int).collect())
}
