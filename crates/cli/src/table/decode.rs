//! From a file to its text.

use crate::output::{shown, tell};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

const MOST_BYTES: u64 = 1 << 30;
const TOO_LARGE: &str = "it is larger than 1 GiB, the limit";

/// How files begin that are not text, and what to do about each.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a spreadsheet or a zip archive; save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed; pipe it through gunzip, and give - as the file"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        std::io::stdin().lock().take(MOST_BYTES + 1).read_to_end(&mut bytes)
    } else if path.metadata().is_ok_and(|found| found.len() > MOST_BYTES) {
        return Err(TOO_LARGE.into());
    } else {
        std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
    };
    if read.map_err(|error| error.to_string())? as u64 > MOST_BYTES {
        Err(TOO_LARGE.into())
    } else {
        Ok(bytes)
    }
}

pub fn text(bytes: Vec<u8>, label: Option<&str>, source: &str) -> Result<String, String> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(format!("it is {what}"));
    }
    let given = label.map(|label| {
        Encoding::for_label(label.as_bytes())
            .ok_or(format!("--encoding {} is not known", shown(label)))
    });
    let marked = Encoding::for_bom(&bytes).map(|found| found.0);
    let encoding = marked.or(given.transpose()?).or_else(|| unmarked_utf16(&bytes)).unwrap_or_else(|| {
        if std::str::from_utf8(&bytes).is_ok() {
            return UTF_8;
        }
        // Numbers are the same in every code page, so a wrong guess can only garble names.
        tell("note", format!("{source} is not UTF-8, and was read as windows-1252; if names look wrong, give --encoding"));
        WINDOWS_1252
    });
    match encoding.decode_with_bom_removal(&bytes) {
        (text, _) if text.trim_end_matches('\0').contains('\0') => {
            Err("it is not text; save it as CSV".into())
        }
        (_, true) => Err(format!("it is not valid {}; give --encoding", encoding.name())),
        (text, false) => Ok(text.trim_end_matches(['\0', '\x1a']).to_owned()),
    }
}

/// Digits in UTF-16 have a zero byte, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let zeros =
        |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| 3 * zeros(side) > pairs.len())
        .map(|found| found.1)
}
