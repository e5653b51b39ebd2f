//! Patterns of calls, such as `from().{insert,update}`. instrument/packages/profile.js matches the same globs.
//!
//! A call's *path* is the way to it from the package's exports: `.createClient().from().insert`. A pattern matches
//! the end of a path, or all of it after `^`. `*` stands for any part of a name, and `**` for any steps.

use super::row::Words;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;

pub type Lists = BTreeMap<String, Words>;

const MAX_GROUPS: usize = 3;
const MAX_WILDCARDS: usize = 8;

/// Refuses a pattern that could never match, or that would take long to.
pub fn check(pattern: &str, lists: &Lists) -> Result<()> {
    if let Some(name) = pattern.strip_prefix('@') {
        ensure!(lists.contains_key(name), "there is no list of patterns named `{pattern}`");
        return Ok(());
    }
    let is_simple = pattern.matches('{').count() <= MAX_GROUPS && pattern.matches('*').count() <= MAX_WILDCARDS;
    ensure!(is_simple, "`{pattern}` has more than {MAX_GROUPS} groups or {MAX_WILDCARDS} stars");
    let is_well_formed = |plain: &String| {
        let steps = plain.strip_prefix('^').unwrap_or(plain).replace("()", "").replace("(_)", "");
        steps.chars().all(|character| is_in_name(character) || matches!(character, '.' | '*'))
    };
    ensure!(
        alternatives(pattern).iter().all(is_well_formed),
        "`{pattern}` is not a pattern of calls; write one such as `send`, `track*` or `from().{{insert,update}}`"
    );
    Ok(())
}

/// The globs, each of a whole path, that a pattern stands for.
pub fn globs(pattern: &str, lists: &Lists) -> Vec<String> {
    if let Some(list) = pattern.strip_prefix('@').and_then(|name| lists.get(name)) {
        return list.iter().flat_map(|pattern| globs(pattern, lists)).collect();
    }
    let whole = |plain: String| match plain.strip_prefix('^') {
        Some(rest) => format!(".{rest}"),
        None if plain.starts_with('(') => format!("**{plain}"),
        None => format!("**.{plain}"),
    };
    alternatives(pattern).into_iter().map(whole).collect()
}

/// `a{b,c}` as `ab` and `ac`.
pub fn alternatives(pattern: &str) -> Vec<String> {
    let group = pattern.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    let Some((before, (choices, after))) = group else { return vec![pattern.to_owned()] };
    let endings = alternatives(after);
    choices.split(',').flat_map(|choice| endings.iter().map(move |end| format!("{before}{choice}{end}"))).collect()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Of two globs that match, the greater wins: one that names something, then the one with more steps, then letters.
pub fn specificity(glob: &str) -> (bool, usize, usize) {
    let letters = glob.chars().filter(|&character| is_in_name(character) && character != '_').count();
    let steps = glob.matches(['.', '(']).count() + usize::from(!glob.starts_with("**"));
    (letters > 0, steps, letters)
}

pub fn matches(glob: &str, path: &str) -> bool {
    let Some((literal, rest)) = glob.split_once('*') else { return glob == path };
    let Some(path) = path.strip_prefix(literal) else { return false };
    let (rest, reach) = match rest.strip_prefix('*') {
        Some(rest) => (rest, path.len()),
        None => (rest, path.find(|character| !is_in_name(character)).unwrap_or(path.len())),
    };
    (0..=reach).filter_map(|at| path.get(at..)).any(|tail| matches(rest, tail))
}

/// The glob of the last step alone.
pub fn last_step(glob: &str) -> &str {
    glob.rsplit_once('.').map_or(glob, |(_, last)| last)
}

/// `["createClient", "()", "from"]` as a path.
pub fn path(steps: &[&str]) -> String {
    let steps = steps.strip_prefix(&["default"]).unwrap_or(steps);
    let mut path = String::from(".");
    for (index, step) in steps.iter().enumerate() {
        if index > 0 && !step.starts_with('(') {
            path.push('.');
        }
        path.push_str(step);
    }
    path
}
