//! Generated C builds without a warning, and still works, however it is compiled.

use fiatgen::Generator;

use crate::routes::{Route, assert_conforms};

const CPP: &[&str] = &["-x", "c++", "-std=c++11", "-Wall", "-Wextra", "-O1"];
const UNOPTIMISED: &[&str] = &["-std=c99", "-Wall", "-Wextra", "-O0"];
const FRAME_POINTERS: &[&str] = &["-std=c99", "-Wall", "-Wextra", "-O2", "-fno-omit-frame-pointer"];

fn fields() -> [Generator; 3] {
    [
        Generator::new("p256"),
        Generator::new("curve25519"),
        Generator::new("goldilocks").word_bits(32),
    ]
}

#[test]
fn the_c_is_also_cpp() {
    const ROUTES: &[Route] = &[Route::File("c", "g++", CPP), Route::File("c", "clang++", CPP)];
    for field in fields() {
        assert_conforms(&field, &[("c", ROUTES), ("x86-64", ROUTES)]);
    }
}

/// These leave the compiler the fewest registers. Every route builds with `-fPIC`.
#[test]
fn inline_assembly_builds_unoptimised_and_with_frame_pointers() {
    const ROUTES: &[Route] = &[
        Route::File("c", "gcc", UNOPTIMISED),
        Route::File("c", "clang", UNOPTIMISED),
        Route::File("c", "gcc", FRAME_POINTERS),
        Route::File("c", "clang", FRAME_POINTERS),
    ];
    for field in fields().into_iter().chain([Generator::new("bls12-381")]) {
        assert_conforms(&field, &[("x86-64", ROUTES)]);
    }
}

#[test]
fn clang_assembles_the_assembly_file() {
    assert_conforms(&Generator::new("p256"), &[("x86-64", &[Route::File("asm", "clang", &[])])]);
}

/// A file must not carry a helper or a type that its one function leaves unused.
#[test]
fn each_operation_builds_alone() {
    const ROUTES: &[Route] = &[Route::File("c", "clang", UNOPTIMISED)];
    for operation in ["mul", "opp", "one", "nonzero", "selectznz", "to_bytes", "msat"] {
        let request = Generator::new("p192").operations([operation]);
        assert_conforms(&request, &[("c", ROUTES), ("x86-64", ROUTES)]);
    }
}
