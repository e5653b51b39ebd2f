//! Plurals, lists and escaping.

/// `1 handler`, `2 handlers`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first `limit` items, and how many more there are.
pub fn some_of(items: &[impl AsRef<str>], limit: usize) -> String {
    let shown = items.iter().take(limit).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if items.len() > limit { format!("{shown} and {} more", items.len() - limit) } else { shown }
}

/// `text` with nothing in it that breaks a line, steers a terminal or reorders what is shown.
pub fn one_line(text: &str) -> String {
    let shown = |character: char| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(shown).collect()
}

pub fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// One line of text for HTML or SVG, as content or as a quoted attribute.
pub fn markup(text: &str) -> String {
    let text = one_line(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// `word` as one argument of a shell command.
pub fn shell_word(word: &str) -> String {
    let word = if word.starts_with(['-', '#']) { format!("./{word}") } else { word.to_owned() };
    if word.chars().all(|character| character.is_alphanumeric() || "/._-#@+".contains(character)) {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
