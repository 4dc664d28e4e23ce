//! Addition chains as calls.

use fiatgen_ir::{Callee, Int, Place};

use super::{Body, Builder};
use crate::FieldError;
use crate::chain::addition_chain;

impl Builder<'_> {
    /// Sets `to` to a power of `base`. Only the last call writes `to`.
    pub(crate) fn power(
        &mut self,
        body: &mut Body,
        to: Place,
        base: Place,
        exponent: &Int,
    ) -> Result<(), FieldError> {
        if exponent.is_zero() {
            body.call(&self.one()?, &[to], &[]);
            return Ok(());
        }
        let mul: Callee = self.operation("mul")?;
        if exponent.is_one() {
            // A copy would not do where `mul` gives tighter limbs than it takes.
            let one: Place = body.result(&self.one()?, &[]);
            body.call(&mul, &[to], &[base, one]);
            return Ok(());
        }
        let square: Callee = self.operation("square")?;
        let chain: Vec<(usize, usize)> = addition_chain(exponent);
        let mut last_use: Vec<usize> = vec![0; chain.len() + 1];
        for (step, &(a, b)) in chain.iter().enumerate() {
            (last_use[a], last_use[b]) = (step, step);
        }

        let mut places: Vec<Place> = vec![base];
        let mut spare: Vec<Place> = Vec::new();
        while let Some(&(a, b)) = chain.get(places.len() - 1) {
            let step: usize = places.len() - 1;
            let (x, y): (Place, Place) = (places[a], places[b]);
            for value in [b, a] {
                if value > 0 && last_use[value] == step && !spare.contains(&places[value]) {
                    spare.push(places[value]);
                }
            }
            let result: Place = if step + 1 == chain.len() {
                to
            } else {
                spare.pop().unwrap_or_else(|| body.local(&self.element))
            };
            let mut count: usize = 1;
            if a == b {
                // A run goes on while each square is needed for the next alone.
                let continues =
                    |&next: &usize| chain[next] == (next, next) && last_use[next] == next;
                count += (step + 1..chain.len() - 1).take_while(continues).count();
                body.iterate(&square, count as u32, result, x);
            } else {
                body.call(&mul, &[result], &[x, y]);
            }
            places.resize(places.len() + count, result);
        }
        Ok(())
    }
}
