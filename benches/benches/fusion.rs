//! Counts the assignments that specialising Montgomery `mul` builds, with constant folding fused
//! into the traversal and with folding left for afterwards.

use std::error::Error;

use fiatgen_benches::chart::{self, Series};
use fiatgen_benches::exponent;
use fiatgen_fields::{Field, Modulus, Operation, Strategy};
use fiatgen_ir::{Arena, Program};
use fiatgen_rewrite::{Engine, RuleSet, Value};
use fiatgen_targets::{Target, Triple};

/// The assignments that one traversal builds, and the program that it leaves.
fn traverse(operation: &Operation, folds: bool) -> Result<(usize, Program), Box<dyn Error>> {
    let (arena, rules) = (Arena::default(), RuleSet::new(folds.then(fiatgen_fold::folding_rules)));
    let engine: Engine<'_> = fiatgen_fold::engine(&arena, &rules);
    let mut engine: Engine<'_> = if folds { engine } else { engine.rules_only() };
    let inputs: Vec<Vec<Value<'_>>> = (operation.contract.inputs.iter())
        .map(|param| param.limbs.iter().map(|limb| engine.input("a", Some(&limb.bounds))).collect())
        .collect();
    let constants = operation.constants.iter().map(|data| Value::from_data(&arena, data));
    let args: Vec<Value<'_>> = constants
        .chain(inputs.iter().map(|limbs| Value::list(&arena, limbs, Value::Nil)))
        .collect();
    let output: Vec<Value<'_>> = engine.call(&operation.entry, &args)?.elements().0;
    Ok((
        engine.residual().terms.len(),
        fiatgen_fold::flatten(engine.residual(), &inputs, &[output])?,
    ))
}

fn main() -> Result<(), Box<dyn Error>> {
    let target: Target = Target::x86_64(Triple::host(), 64);
    let mut series: [Series; 2] =
        ["folding fused", "folding after bounds analysis"].map(Series::new);
    println!("bits  fused  afterwards  (assignments built)");
    for bits in [128, 192, 256, 384, 512, 768, 1024, 1536, 2048] {
        // Counting needs no prime. This modulus has no special shape.
        let modulus: Modulus =
            Modulus::parse(&format!("0x{}", "d3a7b1e59c8f2467".repeat(bits / 64)))?;
        let operation: Operation =
            Field::new(&modulus, &target, Some(Strategy::Montgomery), None)?.operation("mul")?;
        let fused: usize = traverse(&operation, true)?.0;
        let (unfolded, program) = traverse(&operation, false)?;
        let afterwards: usize = unfolded
            + fiatgen_fold::replay(&program, &RuleSet::new([fiatgen_fold::folding_rules()]))?
                .body
                .len();
        println!("{bits:>4}  {fused:>5}  {afterwards:>10}");
        for (series, count) in series.iter_mut().zip([fused, afterwards]) {
            series.points.push((bits as f64, count as f64));
        }
    }
    for series in &mut series {
        // Below 512 bits the terms that grow linearly still show.
        series.name += &format!(", exponent {:.2}", exponent(&series.points[4..]));
        println!("{}", series.name);
    }
    chart::scatter(
        "fusion.svg",
        "Montgomery mul",
        ["bits in the modulus", "assignments built"],
        &series,
    )
}
