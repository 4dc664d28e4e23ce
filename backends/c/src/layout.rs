//! Breaks long statements into lines.

use fiatgen_api::comment::MAX_COLUMNS;

const INDENT: &str = "    ";
const CONTINUATION: &str = "        ";

/// Appends an indented statement, broken where it binds least tightly if it is too long.
pub fn push_statement(out: &mut String, statement: &str) {
    let (mut rest, mut indent): (&str, &str) = (statement, INDENT);
    while let Some(end) = best_break(rest, MAX_COLUMNS - indent.len()) {
        out.extend([indent, &rest[..end], "\n"]);
        (rest, indent) = (rest[end..].trim_start(), CONTINUATION);
    }
    out.extend([indent, rest, "\n"]);
}

/// Where to end the first line, or `None` if the text fits or cannot be broken.
fn best_break(text: &str, width: usize) -> Option<usize> {
    if text.len() <= width {
        return None;
    }
    let mut depth: i32 = 0;
    let mut best: Option<((i32, u8), usize)> = None;
    for (end, window) in (1..).zip(text.as_bytes().windows(3)) {
        if end > width && best.is_some() {
            break;
        }
        depth += i32::from(window[0] == b'(') - i32::from(window[0] == b')');
        let rank: (i32, u8) = match window {
            [b'=', b' ', _] => (depth, 0),
            [b',', b' ', _] => (depth, 1),
            [_, b' ', b'+' | b'-' | b'&' | b'|' | b'^' | b'<' | b'>'] => (depth, 2),
            [_, b' ', b'*'] => (depth, 3),
            // A last resort, for casts and calls with long names.
            [b'(', b'(', _] | [b')', b'(' | b'a'..=b'z', _] => (i32::MAX, 0),
            _ => continue,
        };
        if best.is_none_or(|(best_rank, _)| rank <= best_rank) {
            best = Some((rank, end));
        }
    }
    best.map(|(_, end)| end)
}
