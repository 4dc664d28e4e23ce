//! The ways from a backend to running code, and the one check that they all must pass.

use fiatgen::Generator;
use fiatgen::internal::{Plan, Reference};
use fiatgen_api::call::{self, Arguments};
use fiatgen_api::testing::{self, Emulated};
use fiatgen_api::{Definition, Loaded, Unit};
use fiatgen_ir::{Contract, Function, Int, Routine};

const CALLS_PER_FUNCTION: usize = 100;
/// Beyond the four where every limb is at one extreme. Each is hundreds of products.
const CALLS_PER_POWER: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Route {
    Memory,
    /// The accelerator's simulator, which is that backend's only route.
    Simulator,
    /// A kind of output, a compiler and its flags. Any warning fails.
    File(&'static str, &'static str, &'static [&'static str]),
    /// The same with a cross compiler, and then the emulator that runs what it builds.
    Emulated(&'static str, &'static str, &'static [&'static str], &'static str),
}

/// Makes each call of the function with that index.
type Runner = Box<dyn Fn(usize, &mut [Arguments])>;

/// A backend and some of its routes.
pub type Routes = (&'static str, &'static [Route]);

pub const STRICT_C: &[&str] = &["-std=c99", "-Wall", "-Wextra", "-O2"];

pub const EVERY_ROUTE: &[Routes] = &[
    ("c", &[Route::File("c", "gcc", STRICT_C), Route::File("c", "clang", STRICT_C)]),
    ("x86-64", &[Route::Memory, Route::File("asm", "gcc", &[]), Route::File("c", "gcc", STRICT_C)]),
    ("aarch64", &[Route::Emulated("asm", "aarch64-linux-gnu-gcc", &[], "qemu-aarch64")]),
    ("cranelift", &[Route::Memory, Route::File("obj", "gcc", &[])]),
    #[cfg(feature = "llvm")]
    ("llvm", &[Route::Memory, Route::File("obj", "gcc", &[])]),
];

/// One field, generated for one backend.
pub struct Generated {
    pub plan: Plan,
    pub unit: Unit,
}

/// The limbs of each input and each output of one call.
pub struct Call {
    pub inputs: Vec<Vec<Int>>,
    pub outputs: Vec<Vec<Int>>,
}

impl Generated {
    /// Every operation, with the multiplications by a constant that only come when asked for.
    pub fn new(request: &Generator, backend: &str) -> Generated {
        let plan = Plan::new(&request.clone().backend(backend))
            .unwrap_or_else(|error| panic!("{request:?}: {error}"));
        let mut operations = plan.operations.clone();
        if operations.iter().any(|name| name == "carry_mul") {
            operations.extend(["carry_scmul3", "carry_scmul121666"].map(String::from));
        }
        let unit = plan.unit(&operations).unwrap_or_else(|e| panic!("{request:?} {backend}: {e}"));
        Generated { plan, unit }
    }

    /// The command that generates it.
    pub fn label(&self) -> &str {
        self.unit.header[1].split(" --ops").next().unwrap().trim()
    }

    pub fn load(&self, route: Route) -> Loaded {
        for feature in self.plan.target.features {
            assert!(feature.on_host(), "this test needs a CPU with {}", feature.name());
        }
        // A failing test shows this, and the compiler's own message does not name the field.
        println!("{}: {route:?}", self.label());
        let Route::File(kind, compiler, flags) = route else {
            return self.plan.backend.load(&self.unit).unwrap();
        };
        let file = self.plan.backend.emit(&self.unit, kind).unwrap();
        testing::compile(&self.unit, compiler, flags, extension(kind), &file)
    }

    fn runner(&self, route: Route) -> Runner {
        let Route::Emulated(kind, compiler, flags, emulator) = route else {
            let loaded = self.load(route);
            return Box::new(move |index, calls| {
                calls.iter_mut().for_each(|arguments| arguments.call(&loaded, index));
            });
        };
        println!("{}: {route:?}", self.label());
        let file = self.plan.backend.emit(&self.unit, kind).unwrap();
        let program =
            Emulated::build(&self.unit, compiler, flags, extension(kind), &file, emulator);
        Box::new(move |index, calls| program.call_each(index, calls))
    }

    /// Calls of one function in the interpreter, each held to `num-bigint` and to the contract.
    pub fn right_calls(&self, Function { name, contract, program }: &Function) -> Vec<Call> {
        let reference = Reference::new(&self.plan);
        // Large fields are slow to interpret, and each call of theirs tries many more limbs.
        let count = if self.plan.modulus.bits() > 1024 { 24 } else { CALLS_PER_FUNCTION };
        let call = |inputs: Vec<Vec<Int>>| {
            let fail = |cause: &str| -> ! { panic!("{}: {name}{inputs:?}: {cause}", self.label()) };
            if !contract.admits(&inputs) {
                fail("the contract refuses inputs that the interface allows");
            }
            let outputs = program.run(&inputs).unwrap_or_else(|error| fail(&error.to_string()));
            reference.check(name, &inputs, &outputs).unwrap_or_else(|error| fail(&error));
            if let Some(promise) = contract.broken_promise(&inputs, &outputs) {
                fail(&promise);
            }
            Call { inputs, outputs }
        };
        reference.inputs(name, count).unwrap().into_iter().map(call).collect()
    }

    /// The same for the routine that is export `index`. The interpreter would be slow, so the
    /// results are those of `run`.
    fn right_routine_calls(&self, routine: &Routine, index: usize, run: &Runner) -> Vec<Call> {
        let (Routine { name, contract, .. }, reference) = (routine, Reference::new(&self.plan));
        let mut all = reference.inputs(name, CALLS_PER_FUNCTION).unwrap();
        if matches!(name.as_str(), "inv" | "sqrt") {
            all.drain(4..16);
            all.truncate(4 + CALLS_PER_POWER);
        }
        let mut batch: Vec<_> = all.iter().map(|x| Arguments::new(contract, x).unwrap()).collect();
        run(index, &mut batch);
        let call = |(inputs, arguments): (Vec<Vec<Int>>, Arguments)| {
            let outputs = arguments.outputs().unwrap();
            let context = format!("{}: {name}{inputs:?}", self.label());
            assert!(contract.admits(&inputs), "{context}");
            assert_eq!(reference.check(name, &inputs, &outputs), Ok(()), "{context}");
            assert_eq!(contract.broken_promise(&inputs, &outputs), None, "{context}");
            Call { inputs, outputs }
        };
        all.into_iter().zip(batch).map(call).collect()
    }
}

fn extension(kind: &str) -> &str {
    match kind {
        "asm" => "S",
        "obj" => "o",
        "rust" => "rs",
        _ => kind,
    }
}

/// Every operation gives right results in the interpreter and on each route, however its outputs
/// overlay its inputs.
pub fn assert_conforms(request: &Generator, backends: &[Routes]) {
    for &(backend, routes) in backends {
        let generated = Generated::new(request, backend);
        if let [Route::Simulator] = routes {
            crate::accel::assert_simulated(&generated);
            continue;
        }
        assert_runs_right(&generated, routes);
    }
}

/// The same, for one field that has been generated.
pub fn assert_runs_right(generated: &Generated, routes: &[Route]) {
    let runners: Vec<_> = routes.iter().map(|&route| generated.runner(route)).collect();
    for (index, export) in generated.unit.exports().into_iter().enumerate() {
        let overlays = overlay_choices(export.contract());
        let calls = match export {
            Definition::Function(function) => generated.right_calls(function),
            Definition::Routine(routine) => {
                generated.right_routine_calls(routine, index, &runners[0])
            }
        };
        let cases =
            || calls.iter().flat_map(|call| overlays.iter().map(move |pairs| (call, pairs)));
        let lay_out = |(call, pairs): (&Call, &Vec<(usize, usize)>)| {
            let mut arguments = Arguments::new(export.contract(), &call.inputs).unwrap();
            for &(output, input) in pairs {
                arguments.overlay(output, input).unwrap();
            }
            arguments
        };
        for (route, run) in routes.iter().zip(&runners) {
            let mut batch: Vec<_> = cases().map(lay_out).collect();
            run(index, &mut batch);
            for ((Call { inputs, outputs }, pairs), arguments) in cases().zip(&batch) {
                assert_eq!(
                    arguments.outputs().as_ref(),
                    Ok(outputs),
                    "{}: {}{inputs:?} by {route:?}, overlaying {pairs:?}",
                    generated.label(),
                    export.name(),
                );
            }
        }
    }
}

/// No overlay, each one alone, and every output over the input in the same place.
fn overlay_choices(contract: &Contract) -> Vec<Vec<(usize, usize)>> {
    let pairs = call::overlays(contract);
    let in_place: Vec<_> = pairs.iter().copied().filter(|(out, input)| out == input).collect();
    let mut choices = vec![vec![]];
    choices.extend(pairs.into_iter().map(|pair| vec![pair]));
    choices.extend((in_place.len() > 1).then_some(in_place));
    choices
}
