//! Reads a `.fg` file as editors and shells save it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Failure;

/// The parser's own limit. It also ends the reading of a device that never does.
const MAX_MEBIBYTES: u64 = 128;

/// The text of a file in UTF-8, or in UTF-16 with a byte-order mark.
pub fn read(path: &Path) -> Result<String, Failure> {
    let refuse = |cause: String| Failure::Input(format!("cannot read {}: {cause}", path.display()));
    let mut bytes: Vec<u8> = Vec::new();
    File::open(path)
        .and_then(|file| file.take((MAX_MEBIBYTES << 20) + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(format!("{error}; give the path of a .fg file")))?;
    if bytes.len() as u64 > MAX_MEBIBYTES << 20 {
        return Err(refuse(format!(
            "it is longer than the limit of {MAX_MEBIBYTES} MiB; compute repeated parts with `fold`"
        )));
    }
    decode(&bytes).map_err(|cause| refuse(format!("{cause}; save it as UTF-8")))
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let utf8: &[u8] = match bytes {
        [0xff, 0xfe, rest @ ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return decode_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => rest,
    };
    match std::str::from_utf8(utf8) {
        Ok(text) if text.contains('\0') => {
            Err("it has zero bytes, so it is binary, or UTF-16 without a byte-order mark".into())
        }
        Ok(text) => Ok(text.to_owned()),
        Err(error) => {
            let breaks = utf8[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n');
            Err(format!("line {} is not UTF-8", breaks.count() + 1))
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd): (&[[u8; 2]], &[u8]) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err("it starts as UTF-16 but is not".to_owned()),
    }
}
