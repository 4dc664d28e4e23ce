//! Inputs for a user's function, and the interpreter's word on its results.

use fiatgen_ir::{Contract, Data, Int, Interval, Param, interpret};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Compilation;

/// How many candidates may fail `requires` for each input that is wanted.
const TRIES: usize = 200;

impl Compilation {
    /// Up to `count` seeded inputs that the contract admits: all least, all greatest, then a mix of
    /// extreme and random limbs. At least one.
    pub fn inputs(&self, count: usize) -> Result<Vec<Vec<Vec<Int>>>, String> {
        let contract: &Contract = &self.entry.contract;
        let mut rng: ChaCha8Rng = ChaCha8Rng::seed_from_u64(0);
        let candidates = (0..count * TRIES).map(|round| {
            contract.inputs.iter().map(|param| limbs(&mut rng, round, param)).collect::<Vec<_>>()
        });
        let found: Vec<_> =
            candidates.filter(|inputs| contract.admits(inputs)).take(count).collect();
        if found.is_empty() {
            return Err(
                "no input that was tried meets `requires`; state bounds in the types".into()
            );
        }
        Ok(found)
    }

    /// Whether these are the outputs of the source function, and keep its promises.
    pub fn check(&self, inputs: &[Vec<Int>], outputs: &[Vec<Int>]) -> Result<(), String> {
        let contract: &Contract = &self.entry.contract;
        let expected: Data =
            interpret(&self.module.global(self.entry.id), &data(&contract.inputs, inputs))
                .map_err(|error| format!("the interpreter stopped: {error}"))?;
        let mut parts: Vec<Data> = data(&contract.outputs, outputs);
        let found: Data = if parts.len() == 1 { parts.remove(0) } else { Data::Tuple(parts) };
        let call = || Data::List(data(&contract.inputs, inputs));
        if found != expected {
            return Err(format!("on {} it gives {found}, but the source gives {expected}", call()));
        }
        match contract.broken_promise(inputs, outputs) {
            Some(promise) => Err(format!("on {} it is false that {promise}", call())),
            None => Ok(()),
        }
    }
}

fn limbs(rng: &mut ChaCha8Rng, round: usize, param: &Param) -> Vec<Int> {
    // A `requires` clause is mostly an upper bound, so some arguments end in small limbs.
    let count: usize = param.limbs.len();
    let full: usize = if round < 2 || rng.random() { count } else { rng.random_range(0..count) };
    let limb = |(index, Interval { lo, hi }): (usize, &Interval)| {
        let random: Int = Int::from(rng.random::<u64>()) % (hi - lo + Int::ONE);
        match if round < 2 { round } else { rng.random_range(0..4) } {
            _ if index > full => lo.clone(),
            _ if index == full => lo + (random >> rng.random_range(0..64)),
            0 => lo.clone(),
            1 => hi.clone(),
            _ => lo + random,
        }
    };
    param.limbs.iter().map(|limb| &limb.bounds).enumerate().map(limb).collect()
}

fn data(params: &[Param], values: &[Vec<Int>]) -> Vec<Data> {
    let one = |(param, limbs): (&Param, &Vec<Int>)| match param.is_array {
        true => Data::List(limbs.iter().cloned().map(Data::Int).collect()),
        false => Data::Int(limbs[0].clone()),
    };
    params.iter().zip(values).map(one).collect()
}
