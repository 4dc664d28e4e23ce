//! What generating costs: whole processes of the release build, proof included.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use fiatgen_benches::chart::{self, Series};
use fiatgen_benches::{exponent, geometric_mean};
use fiatgen_fields::Modulus;
use wait4::Wait4;

const RUNS: usize = 5;

/// CPU seconds, user and system, and peak resident megabytes.
type Cost = (f64, f64);

fn build() -> Result<PathBuf, Box<dyn Error>> {
    let root: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut cargo: Command = Command::new(env!("CARGO"));
    let built: bool = cargo
        .args(["build", "--release", "--target-dir", "target"])
        .current_dir(&root)
        .status()?
        .success();
    built
        .then(|| root.join("target/release/fiatgen"))
        .ok_or_else(|| "fiatgen does not build".into())
}

/// The median run, or `None` if the command is refused.
fn cost(program: &Path, args: &[String]) -> Result<Option<Cost>, Box<dyn Error>> {
    let mut costs: Vec<Cost> = Vec::new();
    for _ in 0..RUNS {
        let end = Command::new(program)
            .args(args)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?
            .wait4()?;
        if !end.status.success() {
            return Ok(None);
        }
        costs.push((
            (end.rusage.utime + end.rusage.stime).as_secs_f64(),
            end.rusage.maxrss as f64 / 1e6,
        ));
    }
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(Some(costs[RUNS / 2]))
}

/// The cells of each row of a table, without its comments and its heading.
fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .skip(1)
        .map(|line| line.split('\t').collect())
}

/// Splits at spaces outside single quotes.
fn words(command: &str) -> Vec<String> {
    let parts = command.split('\'').enumerate();
    let words =
        parts.flat_map(
            |(i, part)| if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        );
    words.map(str::to_owned).collect()
}

fn beside_fiat(program: &Path) -> Result<(), Box<dyn Error>> {
    let (mut gains, mut memory_shares): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
    for row in rows(include_str!("../../tests/data/fiat-commands.tsv")) {
        let (fiat_seconds, fiat_megabytes): (f64, f64) = (row[1].parse()?, row[2].parse()?);
        let (seconds, megabytes): Cost =
            cost(program, &words(row[3]))?.ok_or(format!("{} failed", row[0]))?;
        println!(
            "{:<36}{:>7.1} ms  1/{:<5.0}{megabytes:>5.1} MB",
            row[0],
            seconds * 1e3,
            fiat_seconds / seconds
        );
        gains.push(fiat_seconds / seconds);
        memory_shares.push(megabytes / fiat_megabytes);
    }
    println!(
        "CPU time is 1/{:.0} of Fiat's by geometric mean and 1/{:.0} at worst; memory is {:.2} of Fiat's at worst",
        geometric_mean(&gains),
        gains.iter().copied().fold(f64::INFINITY, f64::min),
        memory_shares.iter().copied().fold(0.0, f64::max),
    );
    for command in ["p256", "p256 --backend x86-64", "'2^511 + 111' --word 32"] {
        let (seconds, megabytes): Cost =
            cost(program, &words(command))?.ok_or(format!("{command} failed"))?;
        println!("fiatgen {command}: {:.1} ms, {megabytes:.1} MB", seconds * 1e3);
    }
    Ok(())
}

fn by_size(program: &Path) -> Result<(), Box<dyn Error>> {
    let mut all: Vec<Series> = Vec::new();
    for (name, subcommand, limbs) in [
        ("Montgomery", "word-by-word-montgomery", ""),
        ("Solinas", "unsaturated-solinas", "(auto)"),
    ] {
        for word in [32, 64] {
            let mut series: Series = Series::new(&format!("{name}, {word}-bit words"));
            for row in rows(include_str!("../../tests/data/fiat-primes.tsv")) {
                if let Some((seconds, _)) =
                    cost(program, &words(&format!("{subcommand} fe {word} {limbs} '{}'", row[0])))?
                {
                    series.points.push((Modulus::parse(row[0])?.bits().into(), seconds * 1e3));
                }
            }
            println!(
                "{}: {} moduli, exponent {:.2}",
                series.name,
                series.points.len(),
                exponent(&series.points)
            );
            all.push(series);
        }
    }
    chart::scatter(
        "generation.svg",
        "Generating and proving every operation",
        ["bits in the modulus", "CPU time in ms"],
        &all,
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    let program: PathBuf = build()?;
    beside_fiat(&program)?;
    by_size(&program)
}
