//! The program, as a user meets it.

use std::fs;
use std::process::{Command, Output, Stdio};

fn fiatgen(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    command.args(args);
    command
}

fn quiet_success(output: Output) -> Vec<u8> {
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    output.stdout
}

fn stdout(args: &[&str]) -> String {
    String::from_utf8(quiet_success(fiatgen(args).output().unwrap())).unwrap()
}

fn assert_fails(args: &[&str], code: i32, cause: &str) {
    let output = fiatgen(args).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{args:?}: {stderr}");
    assert!(stderr.starts_with("error: ") && stderr.contains(cause), "{args:?}: {stderr}");
    assert!(output.stdout.is_empty(), "{args:?}");
}

#[test]
fn the_default_is_all_of_curve25519_in_c() {
    let code = stdout(&[]);
    assert_eq!(code, stdout(&["curve25519", "--backend", "c", "--word", "64", "--limbs", "5"]));
    assert!(code.contains("fiat_curve25519_carry_mul("));
    assert!(code.contains("fiat_curve25519_to_bytes("));
    assert!(code.contains("p = 2^255 - 19") && code.contains("belongs to whoever generated it"));
}

#[test]
fn the_strategy_follows_the_shape_of_the_prime() {
    for (field, choice) in [
        ("2^521 - 1", "--strategy solinas --limbs 9"),
        ("p448", "--strategy solinas --limbs 8"),
        ("poly1305", "--strategy solinas --limbs 3"),
        ("secp256k1", "--strategy montgomery"),
        ("p256", "--strategy montgomery"),
    ] {
        assert!(stdout(&[field, "--ops", "add"]).contains(choice), "{field}");
    }
}

#[test]
fn functions_take_the_name_of_the_field() {
    assert!(stdout(&["BLS12_381", "--ops", "one"]).contains("fiat_bls12_381_set_one("));
    assert!(stdout(&["2^127 - 1", "--ops", "add"]).contains("fiat_fe_add("));
    assert!(stdout(&["--name", "25519", "--ops", "add"]).contains("fiat_25519_add("));
}

#[test]
fn requests_that_mean_the_same_give_the_same_bytes() {
    let hex = format!("0x3{}b", "f".repeat(31));
    assert_eq!(stdout(&["2^130-5"]), stdout(&[&hex]));
    assert_eq!(stdout(&["P-256", "--ops", "add,add"]), stdout(&["prime256v1", "--ops", "add"]));
    assert_eq!(stdout(&["--ops", "carry_mul,mul"]), stdout(&["--ops", "carry_mul"]));
}

#[test]
fn the_command_in_the_header_reproduces_the_file() {
    let many = "opp,one,msat,nonzero,selectznz,to_bytes,from_bytes,divstep_precomp,divstep,add,sub";
    let requests: [&[&str]; 6] = [
        &["2^216 * 3^137 - 1", "--ops", many],
        &["poly1305"],
        &["2^255-19", "--word", "32", "--name", "25519", "--ops", "mul,carry_scmul121666"],
        &["p384", "--backend", "x86-64"],
        &["p224", "--backend", "x86-64", "--emit", "asm", "--ops", "square"],
        &["2^127-1", "--backend", "cranelift", "--strategy", "montgomery", "--ops", "sub"],
    ];
    for args in requests {
        let code = stdout(args);
        let pieces = code.lines().map(|line| line.trim_start_matches([' ', '*', ';']));
        let pieces = pieces.skip_while(|piece| !piece.ends_with("as one line:")).skip(1);
        let line = pieces.take_while(|piece| !piece.is_empty()).collect::<Vec<_>>().join(" ");
        let script = line.replacen("fiatgen", "\"$0\"", 1);
        let again =
            Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_fiatgen")]).output();
        assert!(quiet_success(again.unwrap()) == code.as_bytes(), "{line}");
    }
}

#[test]
fn the_library_gives_what_the_program_prints() {
    let generator = fiatgen::Generator::new("p192").word_bits(32).operations(["mul"]);
    let printed = stdout(&["p192", "--word", "32", "--ops", "mul"]);
    assert_eq!(generator.generate().unwrap(), printed.as_bytes());
    for bad in [generator.clone().backend("cobol"), generator.operations([""; 0])] {
        assert_eq!(bad.generate().unwrap_err().kind(), fiatgen::ErrorKind::Input);
    }
}

#[test]
fn fields_lists_every_name() {
    let listing = stdout(&["fields"]);
    let names: Vec<_> = listing.lines().skip(1).map(|l| l.split(' ').next().unwrap()).collect();
    assert_eq!(names, fiatgen::NAMED_FIELDS.iter().map(|field| field.name).collect::<Vec<_>>());
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let refusals: &[(&[&str], &str)] = &[
        (&["2^255 - 21"], "not prime"),
        (&["2^255"], "even"),
        (&["p265"], "p256"),
        (&["9^9^9"], "limit"),
        (&["2^255 -"], "character 8"),
        (&[""], "character 1"),
        (&["--backend", "cobol"], "x86-64"),
        (&["--backend", "x86-64", "--emit", "obj"], "asm"),
        (&["--backend", "x86-64", "--target", "aarch64-unknown-linux-gnu"], "aarch64"),
        (&["--target", "pdp11"], "triple"),
        (&["--word", "16"], "32 or 64"),
        (&["--strategy", "magic"], "montgomery"),
        (&["--ops", "frobnicate"], "frobnicate"),
        (&["--ops", "divstep"], "divstep"),
        (&["--ops", ""], "carry_mul"),
        (&["--limbs", "0"], "limb"),
        (&["--limbs", "1"], "limb"),
        (&["--limbs", "4000000000"], "limb"),
        (&["p256", "--strategy", "montgomery", "--limbs", "7"], "limb"),
        (&["brainpoolp256r1", "--strategy", "solinas"], "montgomery"),
        (&["--name", "a*/b"], "letters, digits and _"),
        (&["--name", ""], "letters, digits and _"),
        (&["--json"], "--jit-bench"),
        (&["--jit-bench", "--emit", "obj"], "--emit"),
        (&["--jit-bench", "--backend", "c"], "cranelift"),
    ];
    for (args, cause) in refusals {
        assert_fails(args, 2, cause);
    }
}

#[test]
fn a_file_is_replaced_only_on_success() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field.c");
    let file = path.to_str().unwrap();
    fs::write(file, "old").unwrap();
    assert_fails(&["15", "-o", file], 2, "not prime");
    assert_eq!(fs::read_to_string(file).unwrap(), "old");

    let relative = fiatgen(&["--ops", "add", "-o", "field.c"]).current_dir(&folder).output();
    assert_eq!(quiet_success(relative.unwrap()), b"");
    assert_eq!(fs::read_to_string(file).unwrap(), stdout(&["--ops", "add"]));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

    let nowhere = folder.path().join("missing/field.c");
    assert_fails(&["--ops", "add", "-o", nowhere.to_str().unwrap()], 2, "missing/field.c");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("field.c"), folder.path().join("link.c"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("field.c", &link).unwrap();
    stdout(&["--ops", "add", "-o", link.to_str().unwrap()]);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), stdout(&["--ops", "add"]));
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_written_through() {
    use std::os::unix::fs::FileTypeExt;
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        move || fs::read_to_string(pipe).unwrap()
    });
    stdout(&["--ops", "add", "-o", pipe.to_str().unwrap()]);
    assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), stdout(&["--ops", "add"]));
}

#[cfg(unix)]
#[test]
fn a_file_that_the_shell_holds_open_is_appended_to() {
    let log = tempfile::NamedTempFile::new().unwrap();
    fs::write(&log, "old\n").unwrap();
    let held = fs::File::options().append(true).open(&log).unwrap();
    quiet_success(fiatgen(&["--ops", "add", "-o", "/dev/fd/1"]).stdout(held).output().unwrap());
    assert_eq!(fs::read_to_string(&log).unwrap(), format!("old\n{}", stdout(&["--ops", "add"])));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = fiatgen(&["--ops", "add"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write to standard output"));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    quiet_success(fiatgen(&[]).stdout(writer).stderr(Stdio::piped()).output().unwrap());
}

#[test]
fn jit_bench_prints_a_row_for_each_standard_field() {
    let table = stdout(&["--jit-bench", "--ops", "mul"]);
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(rows[0].contains(&"ns/call"));
    assert_eq!(rows[1][..2], ["curve25519", "carry_mul"]);
    assert_eq!(rows[2][..2], ["p256", "mul"]);
    assert!(
        rows[1..].iter().all(|row| row[4].parse::<f64>().unwrap() > 0.0 && row[5] == "dependent")
    );
}

#[test]
fn jit_bench_prints_json() {
    for backend in ["cranelift", "x86-64"] {
        let text = stdout(&[
            "2^64 - 2^32 + 1",
            "--jit-bench",
            "--json",
            "--backend",
            backend,
            "--strategy",
            "montgomery",
        ]);
        let rows: Vec<serde_json::Value> = serde_json::from_str(&text).unwrap();
        assert!(rows.iter().any(|row| row["operation"] == "divstep"));
        for row in rows {
            assert!(row["field"] == "2^64 - 2^32 + 1" && row["backend"] == backend, "{row}");
            for figure in ["generate_ms", "compile_ms", "ns_per_call"] {
                assert!(row[figure].as_f64().unwrap() > 0.0, "{row}");
            }
        }
    }
}
