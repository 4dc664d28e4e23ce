//! `fiatgen prove`, which needs `z3`. The tests of `passes/prove` try many more rules.

use std::fs;
use std::process::{Command, Output};

fn prove() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    command.arg("prove");
    command
}

fn prove_file(text: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rules.fg"), text).unwrap();
    prove().arg("rules.fg").current_dir(folder.path()).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn assert_refused(output: Output, cause: &str) {
    assert!(text(&output.stderr).contains(cause), "{output:?}");
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
}

#[test]
fn every_built_in_rule_is_proved() {
    let output = prove().output().unwrap();
    let (proved, others): (Vec<_>, Vec<_>) =
        text(&output.stdout).lines().partition(|line| line.ends_with(": proved"));
    assert_eq!((others, text(&output.stderr)), (vec![], ""));
    assert!(output.status.success());
    let modules = [fiatgen_fold::built_in_rules(), fiatgen_lower::built_in_rules()].concat();
    assert_eq!(proved.len(), modules.iter().map(|module| module.rules.len()).sum::<usize>());
    assert!(proved.contains(&"add_zero: proved") && proved.contains(&"wide_mul (64 bits): proved"));
}

#[test]
fn a_file_of_true_rules_succeeds() {
    let output = prove_file("rule double(n: Int): n + n => n << 1;");
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(0), "double: proved\n"));
}

#[test]
fn each_rule_gets_a_verdict_and_any_but_proved_fails() {
    let output = prove_file(
        "rule rare(n: Int): n + 0 => if n * 3 == 3703701 { 0 } else { n };
         rule fine(n: Int): n * 1 => n;",
    );
    assert_eq!(
        text(&output.stdout),
        "rare: refuted: with n = 1234567, the left side is 1234567 and the right side is 0\n\
         fine: proved\n"
    );
    assert_eq!(output.status.code(), Some(1));

    let output = prove_file("rule narrow(n: Int): n + 0 => clip(0, 1, n);");
    assert!(text(&output.stdout).starts_with("narrow: unknown: "));
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn bad_files_are_refused() {
    assert_refused(prove_file("rule broken(n: Int): n + 0 => m;"), "rules.fg:1:");
    assert_refused(prove_file("fn one() -> Int { 1 }"), "no rules");
    assert_refused(prove().arg("absent.fg").output().unwrap(), "cannot read absent.fg");
}

#[test]
fn a_missing_solver_is_named_with_the_way_to_get_it() {
    let empty = tempfile::tempdir().unwrap();
    assert_refused(prove().env("PATH", empty.path()).output().unwrap(), "apt-get install z3");
}
