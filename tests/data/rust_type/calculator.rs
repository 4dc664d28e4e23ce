// For each line of big-endian byte strings `a b wide`, prints what the type makes of them.

use field::FieldElement as F;

const MINUS_ONE: F = F::from_hex(env!("MINUS_ONE"));

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|i| u8::from_str_radix(&hex[i..i + 2], 16).unwrap()).collect()
}

fn reversed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().rev().copied().collect()
}

fn decode(hex: &str) -> Option<F> {
    let big: [u8; F::BYTES] = bytes(hex).try_into().unwrap();
    let little: [u8; F::BYTES] = reversed(&big).try_into().unwrap();
    let element = F::from_be_bytes(&big);
    assert_eq!(element, F::from_le_bytes(&little));
    let element = element?;
    assert_eq!((element.to_be_bytes(), element.to_le_bytes()), (big, little));
    assert_eq!(element, F::from_hex(hex));
    Some(element)
}

fn main() {
    for line in std::io::stdin().lines() {
        let line = line.unwrap();
        let words: Vec<&str> = line.split(' ').collect();
        let (Some(a), Some(b)) = (decode(words[0]), decode(words[1])) else {
            println!("refused");
            continue;
        };
        let wide = bytes(words[2]);
        let low = words[1].len().saturating_sub(16);
        let word = u64::from_str_radix(&words[1][low..], 16).unwrap();

        // Without a product in between, this would pile up carries if any were left.
        let mut piled = a;
        for _ in 0..70 {
            piled += piled;
            piled -= &b;
        }
        piled *= b;
        let (root, is_square) = a.sqrt();
        let mut batch = [a, F::ZERO, b, a - b, a + MINUS_ONE];
        F::batch_invert(&mut batch, &mut [F::ZERO; 3]);
        let results = [
            a + b,
            &a - b,
            &a * &b,
            -a,
            a.square(),
            a.invert(),
            root.square(),
            F::from(u64::from(is_square)),
            F::from(u64::from(a + b == b + b)),
            F::select(word % 2 == 1, &a, &b),
            a.pow([word, 1]),
            F::from(word),
            piled,
            [a, b, F::ONE].iter().sum(),
            [a, b, a].into_iter().product(),
            F::from_be_bytes_wide(&wide),
            F::from_le_bytes_wide(&reversed(&wide)),
        ];
        let printed: Vec<String> = results.iter().chain(&batch).map(|x| format!("{x:?}")).collect();
        println!("{}", printed.join(" "));
    }
}
