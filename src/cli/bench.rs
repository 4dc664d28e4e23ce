//! `--jit-bench`: generate, load, check, then time.

use std::time::{Duration, Instant};

use fiatgen::internal::{Compilation, Plan, Reference};
use fiatgen::{Error, Generator};
use fiatgen_api::call::{self, Arguments, CallError};
use fiatgen_api::{Backend, Definition, Loaded, Unit};
use fiatgen_fields::Modulus;
use fiatgen_ir::{Contract, Int};
use fiatgen_targets::{CpuFeature, Target, Triple};
use serde_json::{Value, json};

use super::args::Args;
use super::{Failure, table};

pub const DEFAULT_BACKEND: &str = "cranelift";

const STANDARD_FIELDS: [&str; 5] = ["curve25519", "p256", "p384", "secp256k1", "bls12-381"];
const CHECKED_CALLS: usize = 64;

/// The fastest of many short rounds is the one that nothing else on the machine disturbed.
const ROUNDS: usize = 20;
const ROUND_TIME: Duration = Duration::from_micros(300);

/// The figures of one function.
struct Row {
    field: String,
    operation: String,
    backend: &'static str,
    generate_ms: f64,
    compile_ms: f64,
    ns_per_call: f64,
    /// Whether each call read the result of the one before.
    dependent: bool,
}

/// A function that has been checked, and whose row lacks only its time.
struct Ready {
    row: Row,
    arguments: Arguments,
    loaded: Loaded,
}

/// The table, or the JSON.
pub fn report(args: &Args) -> Result<String, Failure> {
    let fields: Vec<&str> = args.field.as_deref().map_or(STANDARD_FIELDS.to_vec(), |one| vec![one]);
    let mut backends: Vec<&str> = Vec::new();
    for name in &args.backend {
        backends.extend((!backends.contains(&name.as_str())).then_some(name.as_str()));
    }
    backends.extend(backends.is_empty().then_some(DEFAULT_BACKEND));
    let plans_of =
        |field: &&str| backends.iter().map(|name| host_plan(args, field, name)).collect();
    let plans: Vec<Vec<Plan>> = fields.iter().map(plans_of).collect::<Result<_, Failure>>()?;
    // The first function pays for reading the library and the rules, so it runs once untimed.
    for plan in &plans[0] {
        prepare(plan, &plan.operations[0])?;
    }
    let mut rows: Vec<Row> = Vec::new();
    for rivals in &plans {
        for operation in &rivals[0].operations {
            let ready = rivals.iter().map(|plan| prepare(plan, operation));
            rows.extend(time_in_turns(ready.collect::<Result<_, Failure>>()?));
        }
    }
    Ok(match backends[..] {
        _ if args.json => as_json(&rows),
        [_] => as_table(&rows),
        _ => side_by_side(&rows, &backends),
    })
}

/// The same for a user's function, which is held to the interpreter.
pub fn report_on_file(compilation: &Compilation, json: bool) -> Result<String, Failure> {
    require_features(compilation.backend, &compilation.target, CpuFeature::on_host)?;
    let rows: Vec<Row> = time_in_turns(vec![prepare_unit(
        compilation.backend,
        compilation.modulus().map_or("none".to_owned(), field_name),
        || compilation.unit(),
        |_| compilation.inputs(CHECKED_CALLS),
        |_, inputs, outputs| compilation.check(inputs, outputs),
    )?]);
    Ok(if json { as_json(&rows) } else { as_table(&rows) })
}

fn field_name(modulus: &Modulus) -> String {
    modulus.name().map_or(modulus.to_string(), str::to_owned)
}

fn host_plan(args: &Args, field: &str, backend: &str) -> Result<Plan, Failure> {
    let request: Generator =
        args.generator(field).backend(backend).target(Triple::host().to_string());
    let plan: Plan = Plan::new(&request)?;
    require_features(plan.backend, &plan.target, CpuFeature::on_host)?;
    Ok(plan)
}

fn require_features(
    backend: &dyn Backend,
    target: &Target,
    is_present: fn(CpuFeature) -> bool,
) -> Result<(), Failure> {
    let features = target.features.iter();
    let missing: Vec<&str> = features.filter(|&&f| !is_present(f)).map(|f| f.name()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    Err(Failure::Input(format!(
        "this CPU lacks {}, which code from the {} backend needs; use --backend cranelift",
        missing.join(" and "),
        backend.name()
    )))
}

fn prepare(plan: &Plan, operation: &str) -> Result<Ready, Failure> {
    let reference: Reference = Reference::new(plan);
    prepare_unit(
        plan.backend,
        field_name(&plan.modulus),
        || plan.unit(&[operation.to_owned()]),
        |name| reference.inputs(name, CHECKED_CALLS),
        |name, inputs, outputs| reference.check(name, inputs, outputs),
    )
}

/// Generates a unit of one function, and holds it to `check` on each of `calls`.
fn prepare_unit(
    backend: &dyn Backend,
    field: String,
    generate: impl FnOnce() -> Result<Unit, Error>,
    calls: impl FnOnce(&str) -> Result<Vec<Vec<Vec<Int>>>, String>,
    check: impl Fn(&str, &[Vec<Int>], &[Vec<Int>]) -> Result<(), String>,
) -> Result<Ready, Failure> {
    let start: Instant = Instant::now();
    let unit: Unit = generate()?;
    let generated: Instant = Instant::now();
    let loaded: Loaded = backend.load(&unit).map_err(Error::from)?;
    let compiled: Instant = Instant::now();

    let export: Definition<'_> = unit.exports()[0];
    let (name, contract): (&str, &Contract) = (export.name(), export.contract());
    let failed = |cause: String| Failure::Run(format!("{name} (field: {field}) failed: {cause}"));
    let calls: Vec<Vec<Vec<Int>>> = calls(name).map_err(failed)?;
    for inputs in &calls {
        let outputs: Vec<Vec<Int>> =
            call_once(contract, &loaded, inputs).map_err(|error| failed(error.to_string()))?;
        check(name, inputs, &outputs).map_err(failed)?;
    }

    let mut arguments: Arguments = Arguments::new(contract, &calls[calls.len() - 1])
        .map_err(|error| failed(error.to_string()))?;
    let dependent: bool = feed_back(contract, &mut arguments);
    let row: Row = Row {
        operation: name.to_owned(),
        field,
        backend: backend.name(),
        generate_ms: (generated - start).as_secs_f64() * 1e3,
        compile_ms: (compiled - generated).as_secs_f64() * 1e3,
        ns_per_call: f64::INFINITY,
        dependent,
    };
    Ok(Ready { row, arguments, loaded })
}

fn call_once(
    contract: &Contract,
    loaded: &Loaded,
    inputs: &[Vec<Int>],
) -> Result<Vec<Vec<Int>>, CallError> {
    let mut arguments: Arguments = Arguments::new(contract, inputs)?;
    arguments.call(loaded, 0);
    arguments.outputs()
}

/// Lays each output over the first free input whose bounds allow it. Returns whether any fitted.
fn feed_back(contract: &Contract, arguments: &mut Arguments) -> bool {
    let mut fed: Vec<usize> = Vec::new();
    for (output, input) in call::overlays(contract) {
        let mut limbs = contract.outputs[output].limbs.iter().zip(&contract.inputs[input].limbs);
        if contract.outputs[output].is_array
            && !fed.contains(&output)
            && limbs.all(|(from, to)| from.bounds.is_within(&to.bounds))
            && arguments.overlay(output, input).is_ok()
        {
            fed.push(output);
        }
    }
    !fed.is_empty()
}

/// The functions take turns, so that a change in the machine's speed reaches them all.
fn time_in_turns(mut functions: Vec<Ready>) -> Vec<Row> {
    let time = |ready: &mut Ready, count: u64| -> Duration {
        let start: Instant = Instant::now();
        ready.arguments.call_repeatedly(&ready.loaded, 0, count);
        start.elapsed()
    };
    let calls_in_a_round = |ready: &mut Ready| -> u64 {
        let mut count: u64 = 1;
        // Two tries, so that one interruption does not end the search early.
        while time(ready, count).min(time(ready, count)) < ROUND_TIME {
            count *= 2;
        }
        count
    };
    let counts: Vec<u64> = functions.iter_mut().map(calls_in_a_round).collect();
    for _ in 0..ROUNDS {
        for (ready, &count) in functions.iter_mut().zip(&counts) {
            let ns: f64 = time(ready, count).as_secs_f64() * 1e9 / count as f64;
            ready.row.ns_per_call = ready.row.ns_per_call.min(ns);
        }
    }
    functions.into_iter().map(|ready| ready.row).collect()
}

/// A line for each function, with a column for each backend.
fn side_by_side(rows: &[Row], backends: &[&str]) -> String {
    let mut titles: Vec<String> = vec!["field".to_owned(), "operation".to_owned()];
    titles.extend(backends.iter().map(|name| format!("{name} ns")));
    titles.push("calls".to_owned());
    let line = |rivals: &[Row]| -> Vec<String> {
        let mut cells: Vec<String> = vec![rivals[0].field.clone(), rivals[0].operation.clone()];
        cells.extend(rivals.iter().map(|row| format!("{:.1}", row.ns_per_call)));
        cells.push(kind_of_calls(&rivals[0]));
        cells
    };
    let is_number: Vec<bool> = titles.iter().map(|title| title.ends_with(" ns")).collect();
    let lines: Vec<Vec<String>> =
        [titles].into_iter().chain(rows.chunks(backends.len()).map(line)).collect();
    table::render(&lines, is_number)
}

fn kind_of_calls(row: &Row) -> String {
    if row.dependent { "dependent" } else { "independent" }.to_owned()
}

fn as_table(rows: &[Row]) -> String {
    let titles: [&str; 6] = ["field", "operation", "generate ms", "compile ms", "ns/call", "calls"];
    let mut lines: Vec<[String; 6]> = vec![titles.map(str::to_owned)];
    lines.extend(rows.iter().map(|row| {
        [
            row.field.clone(),
            row.operation.clone(),
            format!("{:.2}", row.generate_ms),
            format!("{:.2}", row.compile_ms),
            format!("{:.1}", row.ns_per_call),
            kind_of_calls(row),
        ]
    }));
    table::render(&lines, [false, false, true, true, true, false])
}

fn as_json(rows: &[Row]) -> String {
    let object = |row: &Row| -> Value {
        json!({
            "field": row.field,
            "operation": row.operation,
            "backend": row.backend,
            "generate_ms": row.generate_ms,
            "compile_ms": row.compile_ms,
            "ns_per_call": row.ns_per_call,
            "dependent": row.dependent,
        })
    };
    format!("{:#}\n", rows.iter().map(object).collect::<Value>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_cpu_feature_is_named() {
        let plan = Plan::new(&Generator::new("p256").backend("x86-64")).unwrap();
        assert!(require_features(plan.backend, &plan.target, |_| true).is_ok());
        let failure =
            require_features(plan.backend, &plan.target, |feature| feature != CpuFeature::Adx)
                .unwrap_err();
        assert!(failure.to_string().starts_with("this CPU lacks adx, which"), "{failure}");
    }
}
