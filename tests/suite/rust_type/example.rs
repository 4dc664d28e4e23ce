//! The example crate. Cargo would compile fiatgen a second time for its build script, so the
//! script is compiled into this program, and Cargo builds only the rest.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use super::{request, source, succeeded};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const AS_BUILD_SCRIPT: &str = "FIATGEN_TEST_AS_BUILD_SCRIPT";

include!("../../../examples/bls12-381-scalar/build.rs");

/// Elements of over 32 bytes have a `Repr` of their own.
const LONG_REPR: &str = "
    include!(\"../long.rs\");
    use ff::{Field, PrimeField};
    #[test]
    fn bytes_and_roots_of_unity() {
        type F = FieldElement;
        let mut repr = (-F::ONE).to_repr();
        assert_eq!(repr.as_ref(), (-F::ONE).to_le_bytes());
        assert_eq!(F::from_repr(repr).unwrap(), -F::ONE);
        repr.as_mut()[0] += 1;
        assert!(bool::from(F::from_repr(repr).is_none()));
        assert_eq!(F::ROOT_OF_UNITY.pow([1 << (F::S - 1)]), -F::ONE);
        assert_eq!(F::ROOT_OF_UNITY * F::ROOT_OF_UNITY_INV, F::TWO_INV.double());
    }";

#[test]
fn agrees_with_the_bls12_381_crate() {
    // The script reads its environment, which a test can only set for another process.
    if env::var_os(AS_BUILD_SCRIPT).is_some() {
        return main().unwrap();
    }
    let example = Path::new(ROOT).join("examples/bls12-381-scalar");
    let read = |name: &str| fs::read_to_string(example.join(name)).unwrap();
    assert!(read("build.rs").lines().count() < 10 && read("src/lib.rs").contains("#![no_std]"));

    let copy = tempfile::tempdir().unwrap();
    let mut script = Command::new(env::current_exe().unwrap());
    script.args(["--exact", "rust_type::example::agrees_with_the_bls12_381_crate"]);
    succeeded(script.env(AS_BUILD_SCRIPT, "1").env("OUT_DIR", copy.path()).output().unwrap());

    let manifest = read("Cargo.toml");
    let manifest: Vec<_> = manifest.lines().filter(|line| !line.starts_with("fiatgen")).collect();
    let long = source(&request("2^266 - 3").traits(["ff"]).multiplicative_generator(2));
    for (name, text) in [
        ("Cargo.toml", manifest.join("\n")),
        ("Cargo.lock", read("../../Cargo.lock")),
        ("src/lib.rs", read("src/lib.rs")),
        ("tests/agreement.rs", read("tests/agreement.rs")),
        ("tests/long_repr.rs", LONG_REPR.to_owned()),
        ("long.rs", long),
    ] {
        let path = copy.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(arguments.split(' ')).current_dir(&copy).env("OUT_DIR", copy.path());
        succeeded(cargo.env("CARGO_TARGET_DIR", copy.path().join("target")).output().unwrap())
    };
    let report = cargo("test --offline --test agreement --test long_repr");
    assert!(report.contains("test square_roots ... ok"), "{report}");
    cargo("clippy --offline --lib -- -Dwarnings");
}

#[test]
fn a_build_script_compiles_neither_cranelift_nor_clap() {
    let packages = |flags: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["tree", "--offline", "--edges=no-dev", "--prefix=none"]).args(flags);
        let tree = succeeded(cargo.current_dir(ROOT).output().unwrap());
        ["\ncranelift", "\nclap"].map(|name| tree.contains(name))
    };
    assert_eq!(packages(&[]), [true; 2]);
    assert_eq!(packages(&["--no-default-features"]), [false; 2]);
}
