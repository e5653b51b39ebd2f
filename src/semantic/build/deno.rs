//! Deno's import maps, and its `npm:`, `jsr:` and `https:` specifiers.

use crate::base::{input, paths};
use regex::Regex;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const MAP_FILES: [&str; 3] = ["deno.json", "deno.jsonc", "import_map.json"];

#[derive(Default)]
pub struct ImportMap {
    /// Each name, what it stands for, and the folder of the map that says so. The first that matches wins.
    entries: Vec<(String, String, PathBuf)>,
    /// Those that it was read from.
    pub files: Vec<PathBuf>,
}

impl ImportMap {
    /// The map of a Supabase function's folder, or of the folder that holds them all.
    /// Shared code is loaded with the map of whichever function imports it, so it gets the maps of all.
    pub fn in_folder(dir: &Path) -> Option<Self> {
        let is_functions = |dir: &Path| dir.ends_with("supabase/functions");
        let functions = dir.ancestors().take(2).find(|dir| is_functions(dir))?;
        let supabase = functions.parent()?;
        let config = input::read_toml(&supabase.join("config.toml")).unwrap_or_default();
        let named = |function: &Path| {
            let map = config["functions"][function.file_name()?.to_str()?]["import_map"].as_str()?;
            Some(paths::absolute(&supabase.join(map)))
        };
        let mut others: Vec<_> = functions.read_dir().ok()?.flatten().map(|entry| entry.path()).collect();
        others.sort();
        let folders = [dir, functions, supabase].into_iter().chain(others.iter().map(PathBuf::as_path));
        let files = folders.flat_map(|dir| named(dir).into_iter().chain(MAP_FILES.map(|name| dir.join(name))));
        let mut map = Self { entries: Vec::new(), files: vec![supabase.join("config.toml")] };
        files.filter(|file| file.is_file()).for_each(|file| map.read(&file));
        Some(map)
    }

    fn read(&mut self, file: &Path) {
        let (map, dir) = (input::json::read_with_comments(file).unwrap_or_default(), file.with_file_name(""));
        let entries = map["imports"].as_object().into_iter().flatten();
        let mut entries: Vec<_> =
            entries.filter_map(|(name, target)| Some((name.clone(), target.as_str()?.into(), dir.clone()))).collect();
        entries.sort_by_key(|(name, ..)| std::cmp::Reverse(name.len()));
        self.entries.extend(entries);
        self.files.push(file.into());
    }

    pub fn apply(&self, specifier: &str, from: &Path) -> Option<String> {
        self.entries.iter().find_map(|(name, target, dir)| {
            let rest = specifier.strip_prefix(name)?;
            let mapped =
                (rest.is_empty() || name.ends_with('/') || rest.starts_with('/')).then(|| target.clone() + rest)?;
            let is_file = mapped.starts_with('.');
            Some(if is_file { paths::relative_specifier(&dir.join(mapped), &paths::absolute(from)) } else { mapped })
        })
    }
}

/// Where a specifier names its package, its version, and a path inside it.
static REMOTE: LazyLock<Regex> = LazyLock::new(|| {
    let registries = [
        r"(?:npm|jsr):/?",
        r"https://esm\.(?:sh|run)/(?:v\d+/|stable/|jsr/)?\*?",
        r"https://(?:cdn\.skypack\.dev|unpkg\.com|cdn\.jsdelivr\.net/npm|(?:ga\.)?jspm\.(?:dev|io)|deno\.land(?:/x)?)/",
    ];
    let pattern = format!(r"^(?:{})((?:@[^/]+/)?[^/@?]+)(?:@[^/?]*)?([^?]*)", registries.join("|"));
    Regex::new(&pattern).expect("the pattern is valid")
});

/// The specifier that Node would use for the same package: `zod` for `npm:zod@3` and `https://esm.sh/zod@3`.
/// Deno's standard library is `@std/…`, by whichever address it is imported.
pub fn package_of(specifier: &str) -> Option<String> {
    let (_, [package, path]) = REMOTE.captures(specifier)?.extract();
    let mut path = path.trim_end_matches("/+esm");
    if specifier.starts_with("https://deno.land/") {
        path = path.trim_end_matches(".ts").trim_end_matches(".js").trim_end_matches("/mod").trim_end_matches("/index");
    }
    Some(match (package, path.strip_prefix("/node/")) {
        ("std", Some(builtin)) => format!("node:{builtin}"),
        ("std", None) => format!("@std{path}"),
        ("@hono/hono", _) => format!("hono{path}"),
        ("@zod/zod", _) => format!("zod{path}"),
        ("@openai/openai", _) => format!("openai{path}"),
        ("@panva/jose", _) => format!("jose{path}"),
        _ => format!("{package}{path}"),
    })
}

#[cfg(test)]
mod tests {
    use super::package_of;

    #[test]
    fn each_address_of_a_package_gives_its_name() {
        for (specifier, package) in [
            ("npm:@supabase/supabase-js@2.120.1", "@supabase/supabase-js"),
            ("npm:drizzle-orm@^0.30/postgres-js", "drizzle-orm/postgres-js"),
            ("jsr:@std/http@0.224.0/server", "@std/http/server"),
            ("jsr:@hono/hono/cors", "hono/cors"),
            ("https://esm.sh/v135/stripe@14?target=deno", "stripe"),
            ("https://cdn.jsdelivr.net/npm/resend@2/+esm", "resend"),
            ("https://deno.land/std@0.168.0/http/server.ts", "@std/http/server"),
            ("https://deno.land/std@0.177.0/node/crypto.ts", "node:crypto"),
            ("https://deno.land/x/zod@v3.22.4/mod.ts", "zod"),
        ] {
            assert_eq!(package_of(specifier).as_deref(), Some(package));
        }
        assert_eq!(package_of("./npm:local"), None);
    }
}
