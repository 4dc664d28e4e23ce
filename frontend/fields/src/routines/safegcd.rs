//! Inversion by batches of divsteps: the calls around the kernels of `library/safegcd.fg`.

use fiatgen_ir::{Callee, Contract, Data, Divsteps, Int, Param, Place, int};

use super::{Body, Builder};
use crate::{FieldError, Operation, Strategy, library};

/// A new variable for each of the first outputs of `callee`.
fn locals_for<const N: usize>(body: &mut Body, callee: &Callee) -> [Place; N] {
    std::array::from_fn(|i| body.local(&callee.contract().outputs[i]))
}

impl Builder<'_> {
    fn scheme(&self) -> Divsteps {
        Divsteps { p: self.contracts.p.clone(), word_bits: self.contracts.word_bits }
    }

    /// The fewest batches that reach the bound on the steps which `docs/trust.md` cites.
    fn batches(&self) -> u32 {
        (9437 * int::bit_len(&self.contracts.p) + 1).div_ceil(4096 * self.scheme().batch_steps())
    }

    /// Whether divsteps can invert here, and take less time than an addition chain.
    pub(super) fn prefers_divsteps(&self) -> bool {
        // They need unsigned words and canonical values, and their updates are not compact.
        let is_possible: bool = self.field.target.has_unsigned
            && self.field.strategy() != Strategy::Dettman
            && !self.field.is_compact;
        // Rough cycles, fitted on x86-64. A chain takes a little over one product for each bit of
        // p, and a product is cheaper where the shape of p does the reducing.
        let words: u32 = self.contracts.word_count() as u32;
        let batch: u32 = 5 * self.scheme().batch_steps() + 100 + 36 * words;
        let product: u32 =
            16 + if self.is_reduced { 2 * words * words } else { 2 * words * words / 3 };
        is_possible && self.batches() * batch < int::bit_len(&self.contracts.p) * product * 9 / 8
    }

    pub(super) fn inv_by_divsteps(&mut self) -> Result<Callee, FieldError> {
        let scheme: Divsteps = self.scheme();
        let mut body: Body = Body::default();
        // Elements that are not plain words below p pass through their bytes.
        let (mut input, mut layout): (Place, Param) = (Place::Input(0), self.element.clone());
        let mut ends: [&str; 2] = ["start", "finish"];
        if !self.is_reduced {
            if self.operand.limbs != self.element.limbs {
                input = body.result(&self.operation("carry")?, &[input]);
            }
            let to_bytes: Callee = self.operation("to_bytes")?;
            input = body.result(&to_bytes, &[input]);
            layout = to_bytes.contract().outputs[0].clone();
            ends = ["start_from_bytes", "finish_to_bytes"];
        }

        // Each batch divides the cofactors by a whole word, but f and g by a little less.
        let excess: u32 = self.batches() * (scheme.word_bits - scheme.batch_steps());
        let product: Int = self.scale().constant().expect("the scale is a constant").pow(2);
        let scale: Int = (product << excess as usize) % &scheme.p;
        let mut start: Operation = self.divsteps_operation(ends[0], scheme.start(&layout, &scale));
        start.constants.push(Data::Int(scale));
        let start: Callee = self.prover.function(start)?;
        let open: Callee = self.divsteps_kernel("open", scheme.open())?;
        let round: Callee = self.round()?;
        let update_fg: Callee = self.divsteps_kernel("update_fg", scheme.update_fg())?;
        let update_cofactors: Callee =
            self.divsteps_kernel("update_cofactors", scheme.update_cofactors())?;
        let finish: Callee = self.divsteps_kernel(ends[1], scheme.finish(&layout))?;

        let state @ [window, f, g, d, e] = locals_for(&mut body, &start);
        let shifted_out: Place = body.local(&update_fg.contract().outputs[2]);
        body.call(&start, &state, &[input]);
        body.repeat(self.batches(), |body| {
            body.call(&open, &[window], &[window, f, g]);
            body.iterate(&round, Divsteps::ROUNDS, window, window);
            body.call(&update_fg, &[f, g, shifted_out], &[window, f, g]);
            // No step waits for the cofactors, so they come last and overlap the next batch.
            body.call(&update_cofactors, &[d, e], &[window, d, e]);
        });
        if self.is_reduced {
            body.call(&finish, &[Place::Output(0)], &[f, d]);
        } else {
            body.call(&finish, &[input], &[f, d]);
            body.call(&self.operation("from_bytes")?, &[Place::Output(0)], &[input]);
        }
        self.prover.routine_inlining(body.finish("inv", self.inv_contract()), round.name())
    }

    fn round(&mut self) -> Result<Callee, FieldError> {
        let scheme: Divsteps = self.scheme();
        let pack: Callee = self.divsteps_kernel("pack", scheme.pack())?;
        let step: Callee = self.divsteps_kernel("step", scheme.step())?;
        let unpack: Callee = self.divsteps_kernel("unpack", scheme.unpack())?;
        let absorb: Callee = self.divsteps_kernel("absorb", scheme.absorb())?;

        let (mut body, window): (Body, Place) = (Body::default(), Place::Input(0));
        let state @ [delta, f, g] = locals_for(&mut body, &step);
        body.call(&pack, &state, &[window]);
        body.repeat(scheme.round_steps(), |body| body.call(&step, &state, &state));
        let [f_fields, g_fields] = [f, g].map(|packed| body.result(&unpack, &[packed]));
        let shifted_out: Place = body.local(&absorb.contract().outputs[1]);
        body.call(&absorb, &[Place::Output(0), shifted_out], &[window, delta, f_fields, g_fields]);
        self.prover.routine(body.finish("inv_round", scheme.round()))
    }

    fn divsteps_kernel(&mut self, name: &str, contract: Contract) -> Result<Callee, FieldError> {
        self.prover.function(self.divsteps_operation(name, contract))
    }

    fn divsteps_operation(&self, name: &str, contract: Contract) -> Operation {
        let scheme: Divsteps = self.scheme();
        let parameters: Data = Data::Tuple(vec![
            library::field(&scheme.p, &self.field.target),
            Data::Int(scheme.round_steps().into()),
            Data::Int(scheme.batch_steps().into()),
        ]);
        let (name, definition) = (format!("inv_{name}"), format!("safegcd_{name}"));
        Operation::new(&name, contract, &library::SAFEGCD, &definition, vec![parameters])
    }
}
