// Calls every constant-time method on bytes that valgrind holds to be undefined.

use std::hint::black_box;

use field::FieldElement as F;

unsafe extern "C" {
    fn malloc(size: usize) -> *const [u8; 80];
}

fn main() {
    // SAFETY: the memory has that size, and a volatile read assumes nothing of its contents.
    let secret: [u8; 80] = unsafe { black_box(malloc(80)).read_volatile() };
    let (a, b) = (F::from_le_bytes_wide(&secret), F::from_be_bytes_wide(&secret));
    let word = u64::from_le_bytes(secret[..8].try_into().unwrap());
    let mut batch = [a, b, a - b];
    F::batch_invert(&mut batch, &mut [F::ZERO; 2]);
    black_box((batch, a + b, a * b, -a, a.square(), a.invert(), a.sqrt(), a.pow([word])));
    black_box((F::select(a == b, &a, &b), F::from(word), a.to_le_bytes(), a.to_be_bytes()));
    if std::env::args().len() > 1 && a == b {
        println!("the planted branch");
    }
}
