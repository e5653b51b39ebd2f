//! Measures how deep a file nests before the recursive parser sees it.

const MAX_BRACKETS: usize = 2000;
/// Each operator in an expression, and each `else`, is a level of the tree too, though a far cheaper one.
const MAX_OPERATORS: usize = 40_000;
/// A link of a chain such as `a.b().c` is as costly as a bracket.
const LINK: usize = MAX_OPERATORS / MAX_BRACKETS;

/// The offset at which the text first nests past a limit. Strings and comments are skipped.
pub fn too_deep(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    // For each open bracket: the operators around it, and whether it is the `${` of a template.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let (mut operators, mut at) = (0, 0);
    while at < bytes.len() {
        let outer = open.last().map_or(0, |bracket| bracket.0);
        let mut in_template = false;
        match (bytes[at], bytes.get(at + 1)) {
            (b'(' | b'[' | b'{', _) => open.push((operators, false)),
            (b')' | b']' | b'}', _) => {
                (operators, in_template) = open.pop().unwrap_or_default();
                operators += usize::from(bytes[at] != b'}');
            }
            (b'`', _) => in_template = true,
            (b'\\', _) => at += 1,
            (b'/', Some(b'/')) => at += text[at..].find('\n')? - 1,
            (b'/', Some(b'*')) => at += text[at..].find("*/")?,
            (quote @ (b'"' | b'\''), _) => at = closing_quote(bytes, at, quote),
            (b'.', _) if continues_chain(&bytes[at.saturating_sub(64)..at]) => operators += LINK,
            (b',', _) => operators = outer,
            (b';' | b'\n', _) if ends_statement(bytes, at) => operators = outer,
            (byte, _) => operators += usize::from(b"!.+-*/%?:<>=|&~^".contains(&byte)),
        }
        if in_template {
            at = end_of_text(bytes, at);
            open.extend((bytes.get(at) == Some(&b'{')).then_some((operators, true)));
        }
        if open.len() > MAX_BRACKETS || operators > MAX_OPERATORS {
            return Some(at);
        }
        at += 1;
    }
    None
}

/// Whether the `.` after this text follows an earlier link, as in `a.b.` and `f().`.
fn continues_chain(before: &[u8]) -> bool {
    let last = before.iter().rev().find(|byte| !byte.is_ascii_alphanumeric() && !byte.is_ascii_whitespace());
    matches!(last, Some(b'.' | b')' | b']'))
}

/// Whether a new statement begins after the `;` or line break at `at`.
fn ends_statement(bytes: &[u8], at: usize) -> bool {
    let near = |range: std::ops::Range<usize>| &bytes[range.start..range.end.min(bytes.len())];
    let (before, after) = (near(at.saturating_sub(64)..at).trim_ascii_end(), near(at + 1..at + 64).trim_ascii_start());
    let goes_on = |byte: Option<&u8>| byte.is_some_and(|byte| b"!.+-*?:<>=|&".contains(byte));
    !after.starts_with(b"else") && (bytes[at] == b';' || !goes_on(before.last()) && !goes_on(after.first()))
}

/// The backtick or the `{` of the `${` at which the text of a template that goes on after `start` stops.
fn end_of_text(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    loop {
        match (bytes.get(at), bytes.get(at + 1)) {
            (Some(b'\\'), _) => at += 2,
            (Some(b'$'), Some(b'{')) => return at + 1,
            (Some(b'`') | None, _) => return at,
            _ => at += 1,
        }
    }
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
