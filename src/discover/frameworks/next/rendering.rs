//! Whether a page or layout is rendered in a function, or only during the build.

use crate::base::paths;
use crate::discover::code::Modules;
use crate::discover::frameworks::source::SourceFile;
use crate::discover::walk;
use crate::semantic::build::directives::{is_client_module, is_server_module};
use crate::semantic::resolve::sources;
use regex::Regex;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// What makes a page depend on its request, or has it revalidated, in the page or in a module that it imports.
static PER_REQUEST: LazyLock<Regex> = LazyLock::new(|| {
    let signs = [
        r"next/headers|\bconnection\(\)|noStore\b|no-store|force-dynamic|\brevalidate\s*[:=]\s*[^\sf]|\bcacheLife\(",
        // These read the request's cookies.
        r#"from ['"](?:next-auth|@clerk/nextjs/server|@auth0/nextjs-auth0|@kinde-oss/|@workos-inc/authkit-nextjs)"#,
    ];
    Regex::new(&signs.join("|")).expect("the pattern is valid")
});

/// `app` is the folder of routes. A layout runs whenever a page inside it does.
pub fn runs_on_request(source: &SourceFile, app: &Path) -> bool {
    if is_client_module(source.text()) {
        return false;
    }
    let is_page = |file: &PathBuf| paths::stem(file) == "page" && paths::is_code(file);
    let pages: Vec<_> = match source.stem() {
        "layout" => {
            walk::under(paths::folder(source.path), &mut Vec::new()).into_iter().map(|file| file.path).collect()
        }
        _ => vec![source.path.to_owned()],
    };
    let mut seen = FxHashSet::default();
    pages.into_iter().filter(is_page).any(|page| is_dynamic(&SourceFile::at(&page, source.modules), app, &mut seen))
}

fn is_dynamic(page: &SourceFile, app: &Path, seen: &mut FxHashSet<PathBuf>) -> bool {
    let folders = || page.path.ancestors().skip(1).take_while(|dir| dir.starts_with(app));
    let layouts = folders().filter_map(|dir| sources::with_any_extension(&dir.join("layout")));
    // A path that the build did not list is rendered when it is first asked for.
    let has_parameters = folders().any(|dir| paths::name(dir).starts_with('['));
    let is_listed = page.flag("dynamicParams") == Some(false);
    (has_parameters && !is_listed)
        || (!page.text().contains("force-static")
            && (page.text().contains("searchParams")
                || layouts.chain([page.path.into()]).any(|file| reads_request(file, page.modules, seen))))
}

/// Whether `file` or a module that it imports depends on the request. `seen` holds those that are known not to.
fn reads_request(file: PathBuf, modules: &Modules, seen: &mut FxHashSet<PathBuf>) -> bool {
    let mut open = vec![file];
    while let Some(file) = open.pop() {
        if !paths::is_code(&file) || !seen.insert(file.clone()) {
            continue;
        }
        let Ok(module) = modules.outline(&file) else { return true };
        if is_client_module(module.text) || is_server_module(module.text) {
            continue;
        }
        if PER_REQUEST.is_match(module.text) {
            return true;
        }
        open.extend(module.imported_files().map(PathBuf::from));
    }
    false
}
