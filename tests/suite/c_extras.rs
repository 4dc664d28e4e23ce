//! C headers, and the portable fallback of x86-64's C.

use std::fs;
use std::process::Command;

use fiatgen::internal::Plan;
use fiatgen::{Generator, Strategy};
use fiatgen_api::call::Arguments;
use fiatgen_api::testing;

use crate::routes::{Call, Generated, STRICT_C};

/// The flags of a build, and whether it gets the assembly.
const BUILDS: [(&str, &[&str], bool); 5] = [
    ("gcc", &["-mbmi2", "-madx"], true),
    ("clang", &["-march=broadwell"], true),
    ("gcc", &[], false),
    ("clang", &["-march=haswell"], false),
    ("clang", &["-march=broadwell", "-fgnuc-version=0"], false),
];

#[test]
fn assembly_is_chosen_only_with_the_features_and_both_forms_are_right() {
    let fields = [
        Generator::new("p256").operations(["mul", "sub", "selectznz"]),
        Generator::new("poly1305").word_bits(32).operations(["carry_square", "to_bytes"]),
    ];
    for request in fields.map(|field| field.name("f").backend("x86-64")) {
        let plan = Plan::new(&request).unwrap();
        let generated = Generated { unit: plan.unit(&plan.operations).unwrap(), plan };
        let unit = &generated.unit;
        let file = String::from_utf8(request.generate().unwrap()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("field.c"), &file).unwrap();
        for (compiler, flags, is_assembly) in BUILDS {
            let mut preprocess = Command::new(compiler);
            preprocess.args(flags).args(["-E", "field.c"]).current_dir(&folder);
            let chosen = String::from_utf8(preprocess.output().unwrap().stdout).unwrap();
            assert_eq!(chosen.contains("\"cc\", \"memory\""), is_assembly, "{compiler} {flags:?}");

            let wanted = u8::from(is_assembly);
            let file = format!("{file}#if FIAT_F_ASSEMBLY != {wanted}\n#error\n#endif\n");
            let flags = [STRICT_C, &["-Wundef"], flags].concat();
            let loaded = testing::compile(unit, compiler, &flags, "c", file.as_bytes());
            for (index, function) in unit.functions.iter().enumerate() {
                for Call { inputs, outputs } in generated.right_calls(function) {
                    let mut arguments = Arguments::new(&function.contract, &inputs).unwrap();
                    arguments.call(&loaded, index);
                    assert_eq!(arguments.outputs(), Ok(outputs), "{compiler} {flags:?}");
                }
            }
        }
    }
}

#[test]
fn the_fallback_builds_for_another_cpu() {
    let folder = tempfile::tempdir().unwrap();
    let file = Generator::new("goldilocks").backend("x86-64").generate().unwrap();
    fs::write(folder.path().join("field.c"), file).unwrap();
    let mut gcc = Command::new("aarch64-linux-gnu-gcc");
    gcc.args(STRICT_C).args(["-Werror", "-c", "field.c"]).current_dir(&folder);
    assert!(gcc.status().unwrap().success());
}

#[test]
fn a_client_of_the_header_links_with_each_backend() {
    let client = r#"
        #include "field.h"
        #include "field.h"
        int main(void) {
            fiat_f_non_montgomery_domain_field_element plain = {7, 0};
            fiat_f_montgomery_domain_field_element x;
            fiat_f_to_montgomery(x, plain);
            fiat_f_square(x, x);
            fiat_f_from_montgomery(plain, x);
            return (int)plain[0];
        }"#;
    for (backend, kind, file, language) in [
        ("c", "c", "field.c", "c"),
        ("x86-64", "asm", "field.S", "c++"),
        ("cranelift", "obj", "field.o", "c"),
    ] {
        let request = Generator::new("2^127 - 1").strategy(Strategy::Montgomery).name("f");
        let request = request.backend(backend);
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::write(path("field.h"), request.clone().emit("header").generate().unwrap()).unwrap();
        fs::write(path(file), request.emit(kind).generate().unwrap()).unwrap();
        fs::write(path("main.c"), client).unwrap();
        let mut gcc = Command::new("gcc");
        gcc.args(["-Wall", "-Wextra", "-Werror", file, "-x", language, "main.c", "-o", "main"]);
        if backend == "c" {
            // Every definition must have a prototype, and match it.
            gcc.args(["-include", "field.h", "-Wmissing-prototypes"]);
        }
        assert!(gcc.current_dir(&folder).status().unwrap().success(), "{backend}");
        assert_eq!(Command::new(path("main")).status().unwrap().code(), Some(49), "{backend}");
    }
}

#[test]
fn backends_that_c_cannot_call_have_no_header() {
    for backend in ["rust", "accel"] {
        let error = Generator::new("p256").backend(backend).emit("header").generate().unwrap_err();
        assert!(error.to_string().contains("cannot emit \"header\""), "{error}");
    }
}
