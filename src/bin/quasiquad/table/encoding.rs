//! From a file's bytes to UTF-8. This comes before any splitting, since the second byte of a Chinese
//! or Japanese character can be that of a separator.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::source::require_room;
use super::text;
use crate::outcome::{Problem, Result};

/// The encoding is judged from this many lines that are not plain ASCII.
const SAMPLED_LINES: usize = 200;
/// The bytes of UTF-8 that one byte can turn into.
const MOST_GROWTH: usize = 3;

/// A file does not say which of these it is in.
const CODE_PAGES: [&Encoding; 11] = {
    use encoding_rs::*;
    [
        WINDOWS_1252,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1253,
        WINDOWS_1254,
        MACINTOSH,
        IBM866,
        SHIFT_JIS,
        GBK,
        BIG5,
        EUC_KR,
    ]
};

/// The text as UTF-8, without a byte-order mark. `names` are expected in it.
pub fn to_utf8(bytes: Vec<u8>, names: &[&str]) -> Result<Vec<u8>> {
    let bytes = from_wide(bytes)?;
    if str::from_utf8(&bytes).is_ok() {
        return Ok(bytes);
    }
    require_room(bytes.len() * MOST_GROWTH)?;
    Ok(code_page(&bytes, names).decode_without_bom_handling(&bytes).0.into_owned().into_bytes())
}

/// The code page in which the most `names` occur, and among those the likeliest.
fn code_page(bytes: &[u8], names: &[&str]) -> &'static Encoding {
    let telling = text::lines(bytes).filter(|line| !line.is_ascii()).take(SAMPLED_LINES);
    let sample = telling.collect::<Vec<_>>().join(&b'\n');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let found = |encoding: &&'static Encoding| {
        let text = text::folded(&encoding.decode_without_bom_handling(&sample).0);
        let parts = names.iter().flat_map(|name| name.trim_start_matches("name:").split(','));
        parts.filter(|name| !name.is_ascii() && text.contains(&text::folded(name))).count()
    };
    // A lone sign such as µ or ° says too little for a guess.
    let is_sign = |byte: &u8| byte.is_ascii() || b"\xA0\xB0\xB1\xB2\xB3\xB5\xB7".contains(byte);
    let likeliest = if sample.iter().all(is_sign) {
        CODE_PAGES[0]
    } else {
        detector.guess(None, Utf8Detection::Deny)
    };
    [likeliest, UTF_8].into_iter().chain(CODE_PAGES).rev().max_by_key(found).unwrap_or(likeliest)
}

/// Decodes UTF-16 and UTF-32, and leaves other text as it is.
fn from_wide(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| {
        head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len()
    };
    if head.contains(&0) {
        require_room(bytes.len() * MOST_GROWTH)?;
    }
    let wide = |bytes: &[u8], read: fn([u8; 4]) -> u32| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&unit| char::from_u32(read(unit)))
            .collect::<Option<String>>()
    };
    let narrow = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
    };
    let decoded = match (head, Encoding::for_bom(head)) {
        ([0xFF, 0xFE, 0, 0, ..], _) => wide(&bytes[4..], u32::from_le_bytes),
        ([0, 0, 0xFE, 0xFF, ..], _) => wide(&bytes[4..], u32::from_be_bytes),
        (_, Some((encoding, mark))) if encoding != UTF_8 => narrow(encoding, &bytes[mark..]),
        _ if zeros(0) != zeros(1) => narrow(if zeros(0) { UTF_16BE } else { UTF_16LE }, &bytes),
        _ if head.contains(&0) => None,
        _ => {
            while bytes.starts_with(b"\xEF\xBB\xBF") {
                bytes.drain(..3);
            }
            // DOS ended text with this byte.
            bytes.pop_if(|last| *last == 0x1A);
            return Ok(bytes);
        }
    };
    decoded.map(String::into_bytes).ok_or_else(|| {
        Problem::input("this is not a text file, or it is damaged; save the table as CSV or .xlsx")
    })
}
