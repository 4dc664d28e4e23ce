//! Real work on generated code.

mod p256;
mod x25519;

use fiatgen::Generator;
use fiatgen_api::Loaded;

use crate::routes::{EVERY_ROUTE, Generated, Route};

/// Room for a 256-bit element in any layout here, or for its 32 bytes.
type Element = [u64; 8];

/// The functions of one field, called as a C program would call them.
struct Field<'a> {
    generated: &'a Generated,
    loaded: Loaded,
}

/// Runs the work on both word sizes and on every route.
fn on_every_route(request: Generator, work: impl Fn(&Field)) {
    for word in [32, 64] {
        // Each call here waits for the last, which would start an emulator for every one.
        let is_native = |routes: &[Route]| !matches!(routes, [Route::Emulated(..), ..]);
        for &(backend, routes) in EVERY_ROUTE.iter().filter(|(_, routes)| is_native(routes)) {
            let generated = Generated::new(&request.clone().word_bits(word), backend);
            for &route in routes {
                work(&Field { generated: &generated, loaded: generated.load(route) });
            }
        }
    }
}

#[allow(unsafe_code)]
impl Field<'_> {
    /// The address of a function with one output, whose arguments all fit an [`Element`].
    fn entry(&self, name: &str, inputs_are_arrays: &[bool]) -> *const u8 {
        let functions = &self.generated.unit.functions;
        let index = functions.iter().position(|function| function.name == name).unwrap();
        let contract = &functions[index].contract;
        assert_eq!(contract.outputs.len(), 1);
        assert!(contract.inputs.iter().map(|input| &input.is_array).eq(inputs_are_arrays));
        for param in contract.inputs.iter().chain(&contract.outputs) {
            let bytes = contract.storage_bits(param) as usize / 8 * param.limbs.len();
            assert!(bytes <= size_of::<Element>());
        }
        self.loaded.entry(index)
    }

    fn unary(&self, name: &str) -> impl Fn(Element) -> Element {
        type Entry = extern "C" fn(&mut Element, &Element);
        // SAFETY: `entry` checked the signature, and the closure borrows the code's owner.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(self.entry(name, &[true])) };
        move |a| result_of(|out| entry(out, &a))
    }

    fn binary(&self, name: &str) -> impl Fn(Element, Element) -> Element {
        type Entry = extern "C" fn(&mut Element, &Element, &Element);
        let address = self.entry(name, &[true, true]);
        // SAFETY: as in `unary`.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
        move |a, b| result_of(|out| entry(out, &a, &b))
    }

    fn select(&self) -> impl Fn(bool, Element, Element) -> Element {
        type Entry = extern "C" fn(&mut Element, u8, &Element, &Element);
        let address = self.entry("selectznz", &[false, true, true]);
        // SAFETY: as in `unary`.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
        move |bit, a, b| result_of(|out| entry(out, bit.into(), &a, &b))
    }

    fn decode(&self, little_endian: [u8; 32]) -> Element {
        let mut bytes = Element::default();
        for (word, chunk) in bytes.iter_mut().zip(little_endian.as_chunks().0) {
            *word = u64::from_ne_bytes(*chunk);
        }
        self.unary("from_bytes")(bytes)
    }

    fn encode(&self, element: Element) -> [u8; 32] {
        let bytes = self.unary("to_bytes")(element);
        std::array::from_fn(|i| bytes[i / 8].to_ne_bytes()[i % 8])
    }

    /// x^(p − 2), with the field's own names for its products.
    fn invert(&self, x: Element, mul: &str, square: &str) -> Element {
        let (mul, square) = (self.binary(mul), self.unary(square));
        let exponent = fiatgen::internal::to_big(self.generated.plan.modulus.value()) - 2u8;
        (0..exponent.bits() - 1).rev().fold(x, |power, bit| {
            if exponent.bit(bit) { mul(square(power), x) } else { square(power) }
        })
    }
}

fn result_of(call: impl FnOnce(&mut Element)) -> Element {
    let mut out = Element::default();
    call(&mut out);
    out
}

fn hex(digits: &str) -> [u8; 32] {
    std::array::from_fn(|i| u8::from_str_radix(&digits[2 * i..2 * i + 2], 16).unwrap())
}

/// A small number as little-endian bytes.
fn small(x: u8) -> [u8; 32] {
    std::array::from_fn(|i| if i == 0 { x } else { 0 })
}
