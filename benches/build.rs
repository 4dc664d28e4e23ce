//! Generates and assembles the code that the benchmarks run.

use std::error::Error;
use std::path::PathBuf;

use fiatgen::Generator;

fn main() -> Result<(), Box<dyn Error>> {
    let folder: PathBuf = std::env::var("OUT_DIR")?.into();
    let mut build: cc::Build = cc::Build::new();
    for field in ["p256", "p384", "secp256k1"] {
        let code: Vec<u8> = Generator::new(field)
            .backend("x86-64")
            .emit("asm")
            .operations(["mul", "square"])
            .generate()?;
        let path: PathBuf = folder.join(format!("{field}.S"));
        std::fs::write(&path, code)?;
        build.file(path);
    }
    build.compile("generated");
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
