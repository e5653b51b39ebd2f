//! The `exports` and `imports` of a package.json, for targets that may not have been built.

use serde_json::Value;

/// The values whose key matches, the most exact first, each with the text that the key's `*` stands for.
pub fn matching<'m, 's>(
    patterns: impl Iterator<Item = (&'m String, &'m Value)>,
    specifier: &'s str,
) -> impl Iterator<Item = (&'m Value, &'s str)> {
    let star = |pattern: &str| match pattern.split_once('*') {
        Some((before, after)) => specifier.strip_prefix(before)?.strip_suffix(after),
        None => (pattern == specifier).then_some(""),
    };
    let mut found: Vec<_> = patterns.filter_map(|(pattern, value)| Some((value, star(pattern)?))).collect();
    found.sort_by_key(|(_, star)| star.len());
    found.into_iter()
}

/// The paths that `map` gives for `key`, which is `.`, `./sub` or `#name`. Those that `conditions` select come first,
/// then those of any other, such as `types`, as these may lead to the same source.
pub fn targets(map: &Value, key: &str, conditions: &[&str]) -> Vec<String> {
    let patterns = map.as_object().filter(|map| map.keys().any(|key| key.starts_with(['.', '#'])));
    let entry = match patterns {
        Some(patterns) => matching(patterns.iter(), key).next(),
        None => (key == ".").then_some((map, "")),
    };
    let Some((entry, star)) = entry else { return Vec::new() };
    let mut found = Vec::new();
    collect(entry, &|condition| condition == "default" || conditions.contains(&condition), &mut found);
    collect(entry, &|condition| NEUTRAL_CONDITIONS.contains(&condition) || condition.contains("source"), &mut found);
    found.into_iter().map(|target| target.replace('*', star)).collect()
}

/// These name the same code in another form. A condition for another runtime names other code.
const NEUTRAL_CONDITIONS: [&str; 6] = ["default", "import", "require", "module", "types", "development"];

fn collect<'m>(entry: &'m Value, applies: &dyn Fn(&str) -> bool, found: &mut Vec<&'m str>) {
    match entry {
        Value::String(target) => found.push(target),
        Value::Array(targets) => targets.iter().for_each(|target| collect(target, applies, found)),
        Value::Object(branches) => {
            branches.iter().filter(|(name, _)| applies(name)).for_each(|(_, target)| collect(target, applies, found));
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn the_most_exact_pattern_and_the_runtimes_condition_come_first() {
        let map = json!({
            "./*": "./dist/*.js",
            "./db/*": { "types": "./types/*.d.ts", "browser": "./web/*.js", "node": { "import": "./esm/*.js" } },
        });
        let targets = |key| super::targets(&map, key, &["node", "import"]);
        assert_eq!(targets("./db/users"), ["./esm/users.js", "./types/users.d.ts"]);
        assert_eq!(targets("./mail")[0], "./dist/mail.js");
        assert!(targets(".").is_empty());
    }
}
