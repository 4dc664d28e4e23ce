//! The values of number and string tokens.

use fiatgen_ir::{Int, Literal, MAX_INT_BITS, int};

use crate::error::{Outcome, fault, quoted};
use crate::lexer::Token;

pub(crate) fn number(token: Token<'_>) -> Outcome<Literal> {
    let (radix, digits): (u32, &str) = match token.text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &token.text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &token.text[2..]),
        _ => (10, token.text),
    };
    if let Ok(small) = u64::from_str_radix(digits, radix) {
        return Ok(Literal::Int(small.into()));
    }
    let too_long = || {
        let cause: String = format!("this number is longer than the limit of {MAX_INT_BITS} bits");
        fault(token.at, cause, "use a smaller number")
    };
    let digits: String = digits.replace('_', "");
    // Conversion takes more than linear time, so what is surely too long is refused unread.
    let significant: usize = digits.trim_start_matches('0').len();
    if significant > (MAX_INT_BITS / radix.ilog2()) as usize {
        return Err(too_long());
    }
    let value: Int = Int::from_str_radix(&digits, radix).map_err(|_| {
        let help: &str = "write decimal digits, or hex after `0x`, or binary after `0b`";
        fault(token.at, format!("{} is not a number", quoted(token.text)), help)
    })?;
    if int::bit_len(&value) > MAX_INT_BITS { Err(too_long()) } else { Ok(Literal::Int(value)) }
}

pub(crate) fn string(token: Token<'_>) -> Outcome<Literal> {
    let end: usize = token.text.len() - 1;
    let mut rest: &str = &token.text[1..end];
    let mut value: String = String::new();
    while let Some(special) = rest.find(['\\', '\r']) {
        value.push_str(&rest[..special]);
        rest = &rest[special..];
        let (c, length): (char, usize) = escape(rest).ok_or_else(|| {
            let help: &str = r#"the escapes are \n, \r, \t, \0, \\, \", \' and \u{…}"#;
            fault(token.at + (end - rest.len()) as u32, "unknown escape", help)
        })?;
        value.push(c);
        rest = &rest[length..];
    }
    value.push_str(rest);
    Ok(Literal::Str(value.into()))
}

/// The character that the start of the text stands for, and the length of its spelling.
fn escape(text: &str) -> Option<(char, usize)> {
    Some(match text.as_bytes() {
        // A file means the same whichever line endings it was saved with.
        [b'\r', b'\n', ..] => ('\n', 2),
        [b'\r', ..] => ('\n', 1),
        [_, b'n', ..] => ('\n', 2),
        [_, b'r', ..] => ('\r', 2),
        [_, b't', ..] => ('\t', 2),
        [_, b'0', ..] => ('\0', 2),
        [_, same @ (b'\\' | b'"' | b'\''), ..] => (char::from(*same), 2),
        [_, b'u', b'{', digit, ..] if digit.is_ascii_hexdigit() => {
            let close: usize = text.find('}')?;
            (char::from_u32(u32::from_str_radix(&text[3..close], 16).ok()?)?, close + 1)
        }
        _ => return None,
    })
}
