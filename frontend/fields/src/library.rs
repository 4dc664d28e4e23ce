//! The `.fg` files that are built into the program. Each is parsed only if it is needed.

use std::sync::LazyLock;

use fiatgen_ir::Module;

macro_rules! library {
    ($($file:literal),*) => {
        LazyLock::new(|| load(&[$((concat!("library/", $file), include_str!(concat!("../library/", $file)))),*]))
    };
}

pub(crate) static MONTGOMERY: LazyLock<Module> =
    library!("limbs.fg", "words.fg", "montgomery.fg", "divstep.fg");
pub(crate) static SOLINAS: LazyLock<Module> = library!("limbs.fg", "solinas.fg");

fn load(files: &[(&str, &str)]) -> Module {
    let mut module: Module = fiatgen_syntax::prelude();
    for (name, text) in files {
        fiatgen_syntax::load(&mut module, name, text).unwrap_or_else(|error| panic!("{error}"));
    }
    module
}
