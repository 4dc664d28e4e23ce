//! No form of output gets past the checker.

use fiatgen_api::{Backend, BackendError, testing};
use fiatgen_ir::{Assign, Interval, Op, Operand, Span, Stmt};
use fiatgen_x86_64::X86_64;

/// The backend tests the lowest bit of a select's condition, which is wrong for a whole byte.
#[test]
fn wrong_code_is_neither_printed_nor_loaded() {
    let mut unit = testing::random_unit(&X86_64.target(None, 64).unwrap(), 0..20);
    unit.functions.retain(|function| {
        let program = &function.program;
        program
            .inputs
            .first()
            .is_some_and(|limbs| !program.ranges[limbs[0].index()].fits_unsigned(1))
    });
    unit.functions.truncate(1);
    let program = &mut unit.functions[0].program;
    let result = program.new_value(Interval::unsigned(1));
    let condition = Operand::Value(program.inputs[0][0]);
    let args = vec![condition, Operand::Const(0.into()), Operand::Const(1.into())];
    let select =
        Assign { op: Op::Select, args, results: [result][..].into(), span: Span::default() };
    program.body.push(Stmt::Assign(select));
    program.outputs[0][0] = Operand::Value(result);

    let expected = format!(
        "the machine code of {} failed its proof: cannot prove that out1[0] gets the program's value",
        unit.functions[0].name
    );
    for error in
        [X86_64.emit(&unit, "c").err(), X86_64.emit(&unit, "asm").err(), X86_64.load(&unit).err()]
    {
        assert!(
            matches!(&error, Some(BackendError::Failed(text)) if *text == expected),
            "{error:?}"
        );
    }
}
