//! Measures bracket depth before the recursive parser sees a file.

const MAX_DEPTH: usize = 2000;

/// The offset at which brackets first nest past the limit. Strings and comments are skipped.
pub fn too_deep(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut depth, mut at) = (0usize, 0);
    while at < bytes.len() {
        match (bytes[at], bytes.get(at + 1)) {
            (b'(' | b'[' | b'{', _) if depth == MAX_DEPTH => return Some(at),
            (b'(' | b'[' | b'{', _) => depth += 1,
            (b')' | b']' | b'}', _) => depth = depth.saturating_sub(1),
            (b'\\', _) => at += 1,
            (b'/', Some(b'/')) => at += text[at..].find('\n')?,
            (b'/', Some(b'*')) => at += text[at..].find("*/").unwrap_or(0),
            (quote @ (b'"' | b'\''), _) => at = closing_quote(bytes, at, quote),
            _ => {}
        }
        at += 1;
    }
    None
}

/// The end of the string that opens at `start`; `start` itself for a quote in a regular expression.
fn closing_quote(bytes: &[u8], start: usize, quote: u8) -> usize {
    let mut at = start + 1;
    while at < bytes.len() && bytes[at] != b'\n' {
        match bytes[at] {
            b'\\' => at += 2,
            byte if byte == quote => return at,
            _ => at += 1,
        }
    }
    start
}
