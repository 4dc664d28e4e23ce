//! Fields on AArch64: the inline C under qemu, and `fiatgen check` on objects.
//!
//! The `.S` form is one of `EVERY_ROUTE`, and the backend's own tests try random programs.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use fiatgen::{Generator, NAMED_FIELDS};
use fiatgen_api::testing::quiet_output;

use crate::routes::{Generated, Route, Routes, STRICT_C, assert_conforms};

const GCC: &str = "aarch64-linux-gnu-gcc";
const INLINE_C: &[Routes] = &[("aarch64", &[Route::Emulated("c", GCC, STRICT_C, "qemu-aarch64")])];

fn fiatgen(folder: &Path, args: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    command.current_dir(folder).args(args.split(' ')).output().unwrap()
}

#[test]
fn inline_c_conforms() {
    for (field, word) in [("p256", 64), ("p256", 32), ("p384", 64), ("curve25519", 64)] {
        assert_conforms(&Generator::new(field).word_bits(word), INLINE_C);
    }
}

#[test]
fn the_code_of_every_named_field_is_proved() {
    for field in NAMED_FIELDS {
        let Generated { plan, unit } = Generated::new(&Generator::new(field.name), "aarch64");
        plan.backend.emit(&unit, "asm").unwrap_or_else(|error| panic!("{}: {error}", field.name));
    }
}

#[test]
fn check_proves_an_object_and_refuses_a_changed_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let source = fiatgen(path, "p256 --backend aarch64 --emit asm --ops mul,add").stdout;
    let source = String::from_utf8(source).unwrap();
    let check = |source: &str, flags: &str| {
        fs::write(path.join("p256.S"), source).unwrap();
        quiet_output(Command::new(GCC).current_dir(path).args(["-c", "p256.S"]));
        let output = fiatgen(path, &format!("check p256.o p256 --ops mul,add{flags}"));
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };

    let (status, text) = check(&source, " --backend aarch64");
    assert_eq!((status, text.matches(": proved\n").count()), (Some(0), 2), "{text}");
    let (status, text) = check(&source.replacen("umulh", "mul", 1), "");
    assert!(status == Some(1) && text.contains("fiat_p256_mul: REFUSED"), "{text}");
    let (status, text) = check(&source, " --backend x86-64");
    assert!(status == Some(2) && text.contains("is for aarch64, not x86-64"), "{text}");
}

#[test]
fn other_machines_are_refused() {
    for triple in [
        "x86_64-unknown-linux-gnu",
        "aarch64_be-unknown-linux-gnu",
        "aarch64-unknown-linux-gnu_ilp32",
    ] {
        let output = fiatgen(Path::new("."), &format!("p256 --backend aarch64 --target {triple}"));
        assert_eq!(output.status.code(), Some(2), "{triple}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("or --backend c"), "{triple}");
    }
}
