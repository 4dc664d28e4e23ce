fn main() -> Result<(), Box<dyn std::error::Error>> {
    let field = fiatgen::Generator::new("bls12-381-scalar").backend("rust").emit("type");
    let code: Vec<u8> = field.name("Scalar").traits(["ff", "zeroize"]).generate()?;
    std::fs::write(std::env::var("OUT_DIR")? + "/scalar.rs", code)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
