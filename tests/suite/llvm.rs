//! The LLVM backend on real fields. Its results are in `conformance`, as a route.

use std::process::{Command, Output};

fn fiatgen(args: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_fiatgen")).args(args.split(' ')).output().unwrap()
}

#[cfg(not(feature = "llvm"))]
#[test]
fn a_build_without_it_says_how_to_get_it() {
    let output = fiatgen("--backend llvm");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--features llvm"));
}

#[test]
fn jit_bench_puts_backends_side_by_side() {
    let all = ["cranelift", "llvm", "x86-64"].into_iter();
    let backends: Vec<_> = all.filter(|&name| name != "llvm" || cfg!(feature = "llvm")).collect();
    let flags = format!("p256 --ops mul,add --backend {}", backends.join(","));

    let table = String::from_utf8(fiatgen(&format!("{flags} --jit-bench")).stdout).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows.len(), 3, "{table}");
    assert!(backends.iter().all(|name| rows[0].contains(name)), "{table}");
    assert_eq!((rows[1][1], rows[2][1], rows[1].len()), ("mul", "add", backends.len() + 3));
    assert!(rows[1][2..][..backends.len()].iter().all(|ns| ns.parse::<f64>().unwrap() > 0.0));

    let json = fiatgen(&format!("{flags} --jit-bench --json")).stdout;
    let rows: Vec<serde_json::Value> = serde_json::from_slice(&json).unwrap();
    let named: Vec<_> = rows.iter().map(|row| row["backend"].as_str().unwrap()).collect();
    assert_eq!(named, backends.repeat(2));

    let refusal = fiatgen(&flags);
    assert_eq!(refusal.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("only --jit-bench"));
}

#[cfg(feature = "llvm")]
mod assembly {
    use fiatgen::Generator;
    use fiatgen_api::Definition;

    use crate::routes::Generated;

    fn assembly(request: Generator, triple: &str) -> String {
        let file = request.backend("llvm").emit("asm").target(triple).generate();
        String::from_utf8(file.unwrap_or_else(|error| panic!("{triple}: {error}"))).unwrap()
    }

    #[test]
    fn a_sum_and_its_reduction_are_carry_chains() {
        for (triple, add, subtract) in [
            ("x86_64-unknown-linux-gnu", "\tadc", "\tsbb"),
            ("aarch64-unknown-linux-gnu", "\tadcs", "\tsbcs"),
        ] {
            let text = assembly(Generator::new("p384").operations(["add"]), triple);
            assert!(
                text.matches(add).count() >= 5 && text.matches(subtract).count() >= 5,
                "{text}"
            );
        }
    }

    #[test]
    fn no_target_has_a_branch() {
        for triple in [
            "x86_64-apple-darwin",
            "i686-unknown-linux-gnu",
            "aarch64-unknown-linux-gnu",
            "armv7-unknown-linux-gnueabihf",
            "thumbv7em-none-eabi",
            "thumbv6m-none-eabi",
            "riscv32imac-unknown-none-elf",
            "riscv64gc-unknown-linux-gnu",
            "powerpc64le-unknown-linux-gnu",
            "s390x-unknown-linux-gnu",
            "mips-unknown-linux-gnu",
            "loongarch64-unknown-linux-gnu",
            "wasm32-unknown-unknown",
        ] {
            for (field, word) in
                [("2^127 - 1", 64), ("2^89 - 1", 32), ("goldilocks", 32), ("goldilocks", 64)]
            {
                let request = Generator::new(field).word_bits(word);
                let unit = Generated::new(&request.clone().target(triple), "llvm").unit;
                let routines: Vec<String> = (unit.definitions().iter())
                    .filter(|definition| matches!(definition, Definition::Routine(_)))
                    .map(|routine| unit.symbol(routine.name()))
                    .collect();
                let text = assembly(request, triple);
                assert!(text.contains("_selectznz:"), "{triple} {field}");
                // The target of a branch has a label such as `.LBB0_1`. Only a routine may have one,
                // for its counted loops.
                let mut function = "";
                for label in text.lines().filter_map(|line| Some(line.split_once(':')?.0)) {
                    if label.contains("fiat_") && !label.contains(char::is_whitespace) {
                        function = label;
                    }
                    let is_routine = routines.iter().any(|name| function.ends_with(name));
                    // Thumb code steps over its constants with a jump that has no condition.
                    let steps_over = || {
                        text.contains(&format!("\tb\t{label}\n"))
                            && text.matches(&format!("\t{label}\n")).count() == 1
                    };
                    assert!(
                        is_routine || !label.contains("BB") || steps_over(),
                        "{triple} {field}: {function}"
                    );
                }
            }
        }
    }
}
