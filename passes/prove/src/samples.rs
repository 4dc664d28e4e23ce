//! Values on which a false rule is likely to fail: small ones, extremes and its own constants.

use std::fmt;

use fiatgen_ir::{Data, Int, Literal, Module, Node, Pattern, Rule, Type, int};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A value of a variable. Type parameters stand for `Int`.
#[derive(Clone, Debug)]
pub enum Sample {
    Data(Data),
    /// A function of that many parameters.
    Function(usize, Body),
}

#[derive(Clone, Debug)]
pub enum Body {
    Constant(Data),
    Parameter(usize),
    /// A constant plus multiples of the parameters at some indices.
    Linear(Int, Vec<(usize, Int)>),
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (arity, body) = match self {
            Sample::Data(data) => return write!(f, "{data}"),
            Sample::Function(arity, body) => (*arity, body),
        };
        write!(f, "|{}| ", (0..arity).map(|i| format!("x{i}")).collect::<Vec<_>>().join(", "))?;
        match body {
            Body::Constant(data) => write!(f, "{data}"),
            Body::Parameter(index) => write!(f, "x{index}"),
            Body::Linear(constant, terms) => {
                write!(f, "{constant}")?;
                terms.iter().try_for_each(|(index, factor)| write!(f, " + x{index} * {factor}"))
            }
        }
    }
}

pub struct Sampler {
    pub rng: ChaCha8Rng,
    /// Whether to keep to values that are easy to read.
    pub small: bool,
    constants: Vec<Int>,
}

impl Sampler {
    pub fn new(module: &Module, rule: &Rule) -> Sampler {
        let mut constants: Vec<Int> = [8, 32, 64].map(Int::from).into();
        let mut patterns: Vec<&Pattern> = vec![&rule.pattern];
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Literal(Literal::Int(x)) => constants.push(x.clone()),
                Pattern::App(_, args) => patterns.extend(args),
                _ => {}
            }
        }
        let parts = rule.condition.into_iter().chain([rule.result]);
        let mut nodes: Vec<_> = parts.map(|id| module.global(id).definition().lambda).collect();
        while let Some(id) = nodes.pop() {
            match module.node(id) {
                Node::Literal(Literal::Int(x)) => constants.push(x.clone()),
                Node::App { args, .. } => nodes.extend(args),
                Node::Lambda { body, .. } => nodes.push(*body),
                Node::Let { value, body, .. } => nodes.extend([value, body]),
                _ => {}
            }
        }
        Sampler { rng: ChaCha8Rng::seed_from_u64(0), small: true, constants }
    }

    /// A value of that type, unless it has functions inside other values.
    pub fn sample(&mut self, ty: &Type) -> Option<Sample> {
        let Type::Function(params, result) = ty else { return self.data(ty).map(Sample::Data) };
        let fitting: Vec<usize> = (0..params.len()).filter(|&i| params[i] == **result).collect();
        let body: Body = match fitting.choose(&mut self.rng) {
            Some(&index) if self.rng.random() => Body::Parameter(index),
            _ if is_integer(result) => {
                let integers = (0..params.len()).filter(|&index| is_integer(&params[index]));
                let terms = integers.map(|i| (i, self.rng.random_range(1..4u8).into())).collect();
                Body::Linear(self.rng.random_range(0..3u8).into(), terms)
            }
            _ => Body::Constant(self.data(result)?),
        };
        Some(Sample::Function(params.len(), body))
    }

    pub fn data(&mut self, ty: &Type) -> Option<Data> {
        Some(match ty {
            Type::Int | Type::Param(_) => Data::Int(self.integer()),
            Type::Nat => Data::Int(self.integer().max(Int::ZERO)),
            Type::Bool => Data::Bool(self.rng.random()),
            Type::Str => Data::Str(["", "a", "b"][self.rng.random_range(0..3usize)].to_owned()),
            Type::Tuple(parts) => {
                Data::Tuple(parts.iter().map(|part| self.data(part)).collect::<Option<_>>()?)
            }
            Type::List(element) => {
                let length: u8 = self.rng.random_range(0..4);
                Data::List((0..length).map(|_| self.data(element)).collect::<Option<_>>()?)
            }
            Type::Option(_) if self.rng.random_ratio(1, 3) => Data::Option(None),
            Type::Option(inner) => Data::Option(Some(self.data(inner)?.into())),
            Type::Function(..) => return None,
        })
    }

    fn integer(&mut self) -> Int {
        let constant: Int = self.constants[self.rng.random_range(0..self.constants.len())].clone();
        let nudge: Int = self.rng.random_range(-1..=1i8).into();
        match self.rng.random_range(0..if self.small { 1 } else { 6u8 }) {
            0 | 1 => self.rng.random_range(-2..=4i8).into(),
            2 => constant + nudge,
            3 => int::pow2(u8::try_from(constant).map_or(256, u32::from)) + nudge,
            4 => int::pow2(self.rng.random_range(0..10)) + nudge,
            _ => (self.rng.random::<i128>() >> self.rng.random_range(0..128u32)).into(),
        }
    }
}

pub fn is_integer(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Nat | Type::Param(_))
}
