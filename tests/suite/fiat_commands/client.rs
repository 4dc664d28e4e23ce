//! A client of a generated file: it appends a `main` that calls each function, then builds and runs.

use std::fs;
use std::process::Command;

use fiatgen_ir::{Int, Param, Scalar};

use crate::routes::{Call, Generated};

const CALLS_PER_FUNCTION: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    C,
    Rust,
}

/// What the client expects of the file. Where the file differs, the client does not compile.
#[derive(Clone, Copy)]
pub struct Expected {
    /// From `fiat_NAME_op` to the name in the file.
    pub function: fn(&str) -> String,
    /// The same for an element type, or `None` for plain arrays.
    pub element: Option<fn(&str) -> String>,
    pub bytes_are_words: bool,
    pub bits_are_words: bool,
}

pub const USUAL: Expected = Expected {
    function: str::to_owned,
    element: Some(str::to_owned),
    bytes_are_words: false,
    bits_are_words: false,
};

/// Statements that call every function and compare with results that `num-bigint` has confirmed.
pub fn calls(language: Language, field: &Generated, expected: Expected) -> String {
    let unit = &field.unit;
    let list = |limbs: &[Int]| {
        let suffix = if language == Language::C { "u" } else { "" };
        limbs.iter().map(|limb| format!("{limb}{suffix}")).collect::<Vec<_>>().join(", ")
    };
    let bits = |param: &Param| match param.scalar {
        Scalar::Bit if !expected.bits_are_words => 8,
        Scalar::Byte if !expected.bytes_are_words => 8,
        _ => unit.target.word_bits,
    };
    let element = |param: &Param| Some(expected.element?(&unit.symbol(param.type_name.as_ref()?)));
    let declare = |param: &Param, limbs: &[Int], is_output: bool| {
        let (name, bits, count, limbs) = (&param.name, bits(param), limbs.len(), list(limbs));
        let binding = if is_output { "let mut" } else { "let" };
        match (language, element(param)) {
            (Language::C, Some(ty)) => format!("{ty} {name} = {{{limbs}}};"),
            (Language::C, None) => format!("uint{bits}_t {name}[{count}] = {{{limbs}}};"),
            (Language::Rust, Some(ty)) => format!("{binding} {name} = {ty}([{limbs}]);"),
            (Language::Rust, None) => format!("{binding} {name}: [u{bits}; {count}] = [{limbs}];"),
        }
    };
    let mut text = String::new();
    for function in &unit.functions {
        let all = field.right_calls(function);
        for Call { inputs, outputs } in all.iter().step_by(all.len().div_ceil(CALLS_PER_FUNCTION)) {
            let (mut setup, mut args, mut checks) = (String::new(), Vec::new(), String::new());
            for (param, limbs) in function.contract.outputs.iter().zip(outputs) {
                let name = &param.name;
                setup += &declare(param, &vec![Int::from(1); limbs.len()], true);
                args.push(match (language, param.is_array) {
                    (Language::C, _) => name.clone(),
                    (Language::Rust, true) => format!("&mut {name}"),
                    (Language::Rust, false) => format!("&mut {name}[0]"),
                });
                for i in 0..limbs.len() {
                    checks += &format!("check({name}[{i}] == {});", list(&limbs[i..=i]));
                }
            }
            for (param, limbs) in function.contract.inputs.iter().zip(inputs) {
                let name = &param.name;
                setup += &declare(param, limbs, false);
                args.push(match (language, param.is_array) {
                    (_, false) => format!("{name}[0]"),
                    (Language::C, true) => name.clone(),
                    (Language::Rust, true) => format!("&{name}"),
                });
            }
            let name = (expected.function)(&unit.symbol(&function.name));
            text += &format!("{{ {setup}\n{name}({});\n{checks} }}\n", args.join(", "));
        }
    }
    text
}

/// Builds the file with a `main` of these statements, which may `check(condition)`, and runs it.
/// Gives the compiler's words if it says anything.
pub fn run(compiler: &str, file: &str, statements: &str) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let (name, flags, main) = match compiler {
        "rustc" => (
            "client.rs",
            ["--edition=2021", "-Dwarnings", "-Cdebug-assertions=on"].as_slice(),
            format!(
                "#[track_caller] fn check(holds: bool) {{ assert!(holds); }}\n\
                 fn main() {{ check(true); {statements} }}\n"
            ),
        ),
        _ => (
            "client.c",
            ["-std=c99", "-Wall", "-Wextra", "-pedantic"].as_slice(),
            format!(
                "#include <assert.h>\n#define check assert\n\
                 int main(void) {{ {statements} return 0; }}\n"
            ),
        ),
    };
    let (source, program) = (folder.path().join(name), folder.path().join("client"));
    fs::write(&source, format!("{file}\n{main}")).unwrap();
    let built = Command::new(compiler).args(flags).arg(&source).arg("-o").arg(&program).output();
    let built =
        built.unwrap_or_else(|e| panic!("cannot run {compiler}, which the tests need: {e}"));
    if !built.status.success() || !built.stderr.is_empty() {
        return Err(String::from_utf8_lossy(&built.stderr).chars().take(3000).collect());
    }
    let ran = Command::new(&program).output().unwrap();
    assert!(ran.status.success(), "{compiler}: {}", String::from_utf8_lossy(&ran.stderr));
    Ok(())
}

#[track_caller]
pub fn assert_runs(compiler: &str, file: &str, statements: &str) {
    if let Err(words) = run(compiler, file, statements) {
        panic!("{compiler}: {words}");
    }
}
